"""A sweep as CSV: a line for each point, and a column for each number."""

from collections.abc import Iterator, Mapping
from typing import Any

from solvers.model.errors import pointer_to
from solvers.tables import to_csv

_REMARKS = ("warnings", "error/code", "error/detail")


def table(swept: Mapping[str, Any]) -> str:
    """Only the columns of fields begin with a slash, so that no measure is taken for one."""
    lines = [_line(row) for row in swept["rows"]]
    columns = dict.fromkeys(key for line in lines for key in line if key not in _REMARKS)
    return to_csv(lines, [*columns, *_REMARKS])


def _line(row: Mapping[str, Any]) -> dict[str, Any]:
    if error := row.get("error"):
        return {**row["values"], "error/code": error["code"], "error/detail": error["detail"]}
    result = {**row["result"], "warnings": " ".join(row["result"]["warnings"])}
    return {**row["values"], **{at[1:]: value for at, value in _leaves(result, "")}}


def _leaves(holder: Any, place: str) -> Iterator[tuple[str, Any]]:
    for key, value in holder.items() if isinstance(holder, dict) else enumerate(holder):
        at = place + pointer_to((key,))
        if isinstance(value, dict | list):
            yield from _leaves(value, at)
        else:
            yield at, value
