"""A problem document in words, with each fault at its place in what the user wrote."""

import re
from collections.abc import Mapping
from typing import Any

from service.cli.request import Request

_MORE = re.compile(r" \((\d+) more: see `errors`\.\)$")


def complaint(problem: Mapping[str, Any], request: Request) -> list[str]:
    """A title, and the lines below it."""
    detail, faults = problem.get("detail", ""), problem.get("errors", [])
    lines = [
        ": ".join(filter(None, (request.where(fault["pointer"]), request.reword(fault["detail"]))))
        for fault in faults
    ]
    if (more := _MORE.search(detail)) and (unlisted := int(more[1]) + 1 - len(faults)) > 0:
        lines.append(f"And {unlisted:,} more.")
    if not (faults and _only_repeats(_MORE.sub("", detail), faults[0])):
        lines.insert(0, request.reword(detail))
    if problem.get("code") == "unauthorized":
        lines = ["Set SOJOURN_API_KEY to a key that this server knows."]
    return [f"{problem.get('title', 'Refused')}.", *lines]


def _only_repeats(detail: str, fault: Mapping[str, str]) -> bool:
    place = fault["pointer"] or "The request"
    return detail in (fault["detail"], f"{place}: {fault['detail']}")
