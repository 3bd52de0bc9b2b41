"""A request that remembers which file or flag each of its parts came from."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from service.cli import wording
from service.cli.errors import Failure
from service.cli.reading.source import Source, pointer_to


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
        text = wording.of_commands(text, self.operation)
        is_whole = self.operation in ("solve", "simulate") and "/model" not in self.origins
        return text if is_whole else wording.of_bare_model(text)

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
