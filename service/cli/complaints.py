"""A problem document in words, with each fault at its place in what the user wrote."""

import re
from collections.abc import Mapping
from typing import Any

from service.cli.request import Request

_MORE = re.compile(r" \((\d+) more: see `errors`\.\)$")


def complaint(problem: Mapping[str, Any], request: Request) -> list[str]:
    """A title, and the lines below it."""
    detail, faults = problem.get("detail", ""), problem.get("errors", [])
    if problem.get("code") == "unauthorized":
        return ["The server needs an API key that it knows. Put one in SOJOURN_API_KEY."]
    if faults and _only_repeats(_MORE.sub("", detail), faults[0]):
        lines = [_at_its_place(fault, request) for fault in faults]
    else:
        lines = [request.reword(detail)] + [
            f"See {request.where(fault['pointer'])}."
            if fault["detail"] in detail
            else _at_its_place(fault, request)
            for fault in faults
        ]
    if (more := _MORE.search(detail)) and (unlisted := int(more[1]) + 1 - len(faults)) > 0:
        lines.append(f"And {unlisted:,} more.")
    title = problem.get("title", "")
    return lines if lines[0].startswith(title) else [f"{title}.", *lines]


def _at_its_place(fault: Mapping[str, str], request: Request) -> str:
    place, detail = request.where(fault["pointer"]), request.reword(fault["detail"])
    return f"{place}: {detail}" if place else detail


def _only_repeats(detail: str, fault: Mapping[str, str]) -> bool:
    place = fault["pointer"] or "The request"
    return detail in (fault["detail"], f"{place}: {fault['detail']}")
