"""What a response means: a document, or an error and when to try again."""

import re
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Any

import httpx

from sojourn_client import errors
from sojourn_client.errors import SojournError

_CLASSES = {
    found.code: found
    for found in vars(errors).values()
    if isinstance(found, type) and issubclass(found, SojournError)
}


def media_type(response: httpx.Response) -> str:
    return response.headers.get("content-type", "").partition(";")[0].strip().lower()


def json_object(response: httpx.Response) -> dict[str, Any] | None:
    try:
        document = response.json()
    except ValueError:
        return None
    return document if isinstance(document, dict) else None


def is_problem(document: dict[str, Any]) -> bool:
    return all(isinstance(document.get(name), str) for name in ("code", "detail"))


def error_of(problem: dict[str, Any]) -> SojournError:
    return _CLASSES.get(problem["code"], SojournError)(problem["detail"], problem)


def gist(page: str) -> str:
    """A line from a body that is not Sojourn's: the title of a page, or else its start."""
    title = re.search(r"<title>([^<]*)", page[:10_000], re.IGNORECASE)
    words = (title[1] if title else page[:1000]).split()
    return "".join(filter(str.isprintable, " ".join(words)))[:200]


def retry_after(response: httpx.Response) -> float | None:
    """`Retry-After` in seconds. A date is read against the sender's clock, which may differ."""
    value = response.headers.get("retry-after", "").strip()
    if re.fullmatch(r"[0-9]+(\.[0-9]+)?", value):
        return float(value)
    if not (then := _date(value)):
        return None
    now = _date(response.headers.get("date", "")) or datetime.now(UTC)
    return max((then - now).total_seconds(), 0.0)


def _date(text: str) -> datetime | None:
    try:
        moment = parsedate_to_datetime(text)
    except (ValueError, OverflowError):
        return None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)
