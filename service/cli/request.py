"""A request that remembers which file or flag each of its parts came from."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from service.cli.errors import Failure
from service.cli.flags import flag_of
from service.cli.reading.source import Source, pointer_to

_ROUTE = re.compile(r"/v1/(?:logs/)?(solve|simulate|compare|replay|sweep|plan|fit|methods)\b")
_LOG_FIELD = "servers|arrival|start|end|service|date|time_unit|date_order|timezone"
_LOG_OPTION = re.compile(rf"`({_LOG_FIELD})`(?: in the query)|(?<=[ (])({_LOG_FIELD})=")
_LOG_NAME = re.compile(r"(?<=with )`(arrival|service)`|`(start|end|date_order|timezone|time_unit)`")


@dataclass
class Request:
    operation: str
    body: dict[str, Any]
    origins: dict[str, Source | str] = field(default_factory=dict)
    """By pointer: the file whose top lies there, or the flag that sets it."""
    notes: list[str] = field(default_factory=list)
    """What the user should hear about how it was put together."""

    def put(self, path: Sequence[str], value: Any, flag: str) -> None:
        """Set a field from a flag. If the file has another value there, a note says so."""
        holder = self.body
        for depth, key in enumerate(path[:-1], 1):
            holder = holder.setdefault(key, {})
            if not isinstance(holder, dict):
                raise Failure(f"{self.where(pointer_to(path[:depth]))}: Must be an object.")
        pointer, key = pointer_to(path), path[-1]
        if value is True and isinstance(holder.get(key), dict):
            return  # The file asks for the same, and says how.
        if holder.get(key, value) != value:
            self.notes.append(f"{flag} replaces {self.where(pointer)}.")
        holder[key], self.origins[pointer] = value, flag

    def where(self, pointer: str) -> str:
        """A pointer into the request, as a place in what the user wrote."""
        holders = [at for at in self.origins if f"{pointer}/".startswith(f"{at}/")]
        if not holders:
            return pointer
        at = max(holders, key=len)
        origin = self.origins[at]
        return origin if isinstance(origin, str) else origin.place(pointer.removeprefix(at))

    def reword(self, text: str) -> str:
        """A message for callers of the API, in the terms of the command line."""
        text = _ROUTE.sub(r"`sojourn \1`", text)
        if self.operation == "solve":
            text = re.sub(r'(?<=[Aa]dd )"(verify|curve)": true', r"--\1", text)
        if self.operation.startswith("logs/"):
            for option in (_LOG_OPTION, _LOG_NAME):
                text = option.sub(lambda found: flag_of(found[1] or found[2]), text)
            text = text.replace("in the query", "by flag").replace("The body", "The file")
            return text.replace(" as the body itself", "")
        if self.operation in ("solve", "simulate") and "/model" not in self.origins:
            return text
        return re.sub(r"(?<![\w/])(/solve|/simulate)?/model(?=/)", "", text)

    @property
    def options(self) -> dict[str, Any]:
        """The request to solve or simulate that a sweep or a plan wraps, or else this one."""
        return self.body.get("solve") or self.body.get("simulate") or self.body

    @property
    def time_unit(self) -> str | None:
        """The unit of the result's times, if all have the same. For an accepted request."""
        if {"/time_unit", "/slotted", "/time"} & set(self.body.get("vary", ())):
            return None
        models = self.options.get("models", {}).values() or [self.options.get("model", self.body)]
        units = {_unit_of(model) for model in models}
        return units.pop() if len(units) == 1 else None


def _unit_of(model: dict[str, Any]) -> str | None:
    if model.get("slotted"):
        return "slot"
    return "step" if model.get("time") == "discrete" else model.get("time_unit")
