"""Something that changes at given times: the servers on duty, or a rate of arrivals."""

import itertools
import math
import operator
from collections.abc import Sequence
from typing import Annotated, Self

from pydantic import Field, model_validator

from solvers.model.fields import CountOrZero, Schema, Time, TimeOrZero, refuse


class Timetable(Schema):
    starts: Annotated[list[TimeOrZero], Field(min_length=1)]
    """When each stretch begins, rising from 0."""
    period: Time | None = None
    """After this long it all repeats. By default the last stretch lasts for ever."""

    @property
    def lengths(self) -> list[float]:
        ends = [*self.starts, self.period or math.inf]
        return [end - start for start, end in itertools.pairwise(ends)]

    def long_run_mean(self, levels: Sequence[float]) -> float:
        if self.period is None:
            return levels[-1]
        return math.fsum(map(operator.mul, levels, self.lengths)) / self.period

    def require_sound(self, levels: Sequence[float], field: str) -> None:
        if self.starts[0] != 0:
            refuse("The first stretch begins at 0. Add one, or shift the times.", "starts", 0)
        for index, length in enumerate(self.lengths, 1):
            if length <= 0 and index == len(self.starts):
                refuse(f"Must be above the last start, {self.starts[-1]:g}.", "period")
            if length <= 0:
                refuse("Must be above the start before it.", "starts", index)
        if len(levels) != len(self.starts):
            refuse(f"Give one for each of the {len(self.starts)} starts.", field)
        if not any(levels):
            refuse("Make at least one of these above 0.", field)


class ShiftPlan(Timetable):
    """A number of servers that changes. One whose shift ends finishes its customer first."""

    counts: list[CountOrZero]
    """The servers on duty in each stretch."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.require_sound(self.counts, "counts")
        return self
