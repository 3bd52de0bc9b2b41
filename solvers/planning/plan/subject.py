"""What a plan studies: the wrapped request, with the values of any point."""

from collections.abc import Mapping, Sequence
from typing import Any

from solvers.model.errors import SojournError, pointer_to
from solvers.model.limits import Limits
from solvers.planning import fields
from solvers.planning.plan.axes import Axis, Point
from solvers.planning.plan.request import PlanRequest
from solvers.planning.wrapped import Inner, validated

# Seconds to build, validate and check one trial, more for a network, and for each of its stations.
OVERHEAD, NETWORK_OVERHEAD, STATION_OVERHEAD = 2e-4, 6e-4, 6e-5


class Subject:
    def __init__(
        self, request: PlanRequest, wrapped: Mapping[str, Any], axes: Sequence[Axis], limits: Limits
    ) -> None:
        self.request, self.wrapped, self.axes, self.limits = request, wrapped, axes, limits
        self.cheapest: Point = (0,) * len(axes)
        self.dearest: Point = tuple(axis.steps for axis in axes)
        self.whole = all(axis.whole or not axis.steps for axis in axes)
        stations = wrapped["model"].get("stations")
        count = len(stations) if isinstance(stations, list) else 0
        self.overhead = OVERHEAD + NETWORK_OVERHEAD * bool(count) + STATION_OVERHEAD * count

    def values(self, point: Point) -> dict[str, float]:
        return {axis.pointer: axis.value(step) for axis, step in zip(self.axes, point, strict=True)}

    def diagonal(self, numerator: int, denominator: int) -> Point:
        return tuple(steps * numerator // denominator for steps in self.dearest)

    def at(self, point: Point) -> Inner:
        model = self.wrapped["model"]
        for pointer, value in self.values(point).items():
            model = fields.with_field(model, pointer, value, fields.written_at(pointer))
        return validated(self.request.verb, {**self.wrapped, "model": model})

    def relocated(self, error: SojournError) -> SojournError:
        """A refusal of the wrapped request, pointing into the plan's own."""
        varied = {pointer_to(("model", *axis.path)): axis.pointer for axis in self.axes}
        faults, detail = [], error.detail
        for fault in error.faults:
            old = fault["pointer"]
            new = fields.written_at(varied[old]) if old in varied else f"/{self.request.verb}{old}"
            faults.append(fault | {"pointer": new})
            if detail.startswith(f"{old}: "):
                detail = new + detail.removeprefix(old)
        return type(error)(detail, faults=faults)
