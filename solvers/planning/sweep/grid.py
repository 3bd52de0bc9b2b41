"""The points of a sweep, each made when it is wanted."""

import math
import random
from collections.abc import Mapping
from typing import Any

from solvers.model.limits import Limits
from solvers.planning.fields import Path, locate, steps, with_field, written_at
from solvers.planning.wrapped import validated, work_of
from solvers.work import Work

Point = Mapping[str, Any]


class Grid:
    def __init__(
        self, verb: str, wrapped: Mapping[str, Any], vary: Mapping[str, list[Any]], limits: Limits
    ) -> None:
        self.verb, self.wrapped, self.vary, self._limits = verb, wrapped, vary, limits
        self.size = math.prod(map(len, vary.values()))
        self.steps = {pointer: steps(pointer, written_at(pointer)) for pointer in vary}
        # An object is set before its fields, and a name once nothing more is found by it.
        self._order = sorted(vary, key=lambda at: (at.endswith("/name"), len(self.steps[at])))

    def point(self, number: int) -> dict[str, Any]:
        backwards = {}
        for pointer, values in reversed(list(self.vary.items())):
            number, index = divmod(number, len(values))
            backwards[pointer] = values[index]
        return dict(reversed(backwards.items()))

    def sample(self, count: int) -> list[Point]:
        """All the points, or else a fixed Latin hypercube that reaches both ends of each list."""
        if self.size <= count:
            return [self.point(number) for number in range(self.size)]
        points: list[dict[str, Any]] = [{} for _ in range(count)]
        shuffler = random.Random(0)
        for pointer, values in self.vary.items():
            for point, rank in zip(points, shuffler.sample(range(count), count), strict=True):
                point[pointer] = values[round(rank * (len(values) - 1) / (count - 1))]
        return list(points)

    def paths(self, point: Point) -> dict[str, Path]:
        """Where each pointer leads, with indices for names."""
        model, paths = self.wrapped["model"], {}
        for pointer in self._order:
            paths[pointer] = locate(model, pointer, written_at(pointer))
            model = with_field(model, pointer, point[pointer])
        return paths

    def document(self, point: Point) -> dict[str, Any]:
        model = self.wrapped["model"]
        for pointer in self._order:
            model = with_field(model, pointer, point[pointer], written_at(pointer))
        return {**self.wrapped, "model": model}

    def work(self, point: Point) -> Work:
        return work_of(validated(self.verb, self.document(point)), self._limits)
