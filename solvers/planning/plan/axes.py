"""Each field that varies, as whole steps from the end of its range that the goal prefers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from pydantic import ValidationError

from solvers.model.errors import InvalidRequest
from solvers.model.fields import LARGEST_COUNT
from solvers.model.request import ModelRequest
from solvers.model.validation import echo
from solvers.planning import fields
from solvers.planning.plan.request import PlanRequest

# A real field moves by this share of its value in a step. From zero or less, steps are even.
RESOLUTION = 1e-9
EVEN_STEPS = 2**52

# The steps taken along each axis.
Point = tuple[int, ...]


@dataclass(frozen=True)
class Axis:
    pointer: str
    path: fields.Path
    whole: bool
    cheap: float
    """The end of the range that the goal prefers."""
    dear: float
    weight: float
    """What one unit adds to the sum that the search makes least."""
    steps: int

    def value(self, step: int) -> float:
        if self.whole:
            return int(self.cheap) + (step if self.dear > self.cheap else -step)
        if step in (0, self.steps):
            return self.dear if step else self.cheap
        share = step / self.steps
        if min(self.cheap, self.dear) > 0:
            return self.cheap * math.exp(share * math.log(self.dear / self.cheap))
        return self.cheap * (1 - share) + self.dear * share

    def price(self, step: int) -> float:
        """It never falls as the steps go up."""
        return self.weight * self.value(step)


def price(axes: Sequence[Axis], point: Point) -> float:
    return math.fsum(axis.price(step) for axis, step in zip(axes, point, strict=True))


def moved(point: Point, index: int, step: int) -> Point:
    return (*point[:index], step, *point[index + 1 :])


def last_step_under(axes: Sequence[Axis], point: Point, index: int, limit: float) -> int:
    """The highest step on one axis at which the point's price is below `limit`, or -1."""
    axis, rest = axes[index], price(axes, moved(point, index, 0)) - axes[index].price(0)
    low, high = -1, axis.steps + 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if rest + axis.price(middle) < limit else (low, middle)
    return low


def price_to_beat(axes: Sequence[Axis], point: Point) -> float:
    """What counts as cheaper than a point by more than rounding."""
    size = sum(abs(axis.price(step)) for axis, step in zip(axes, point, strict=True))
    return price(axes, point) - 1e-14 * size


def axes_of(request: PlanRequest) -> list[Axis]:
    axes = [_axis(request, pointer) for pointer in request.vary]
    for pointer, earlier in fields.clashes({axis.pointer: axis.path for axis in axes}):
        raise InvalidRequest(
            f"{echo(earlier)} and {echo(pointer)} set the same field. Keep one.",
            pointer=fields.written_at(pointer),
        )
    return axes


def _axis(request: PlanRequest, pointer: str) -> Axis:
    bounds, blame = request.vary[pointer], fields.written_at(pointer)
    path = fields.locate(request.wrapped["model"], pointer, blame)
    low, high = bounds.min, bounds.max
    if whole := _takes_whole_numbers(request, pointer):
        low, high = math.ceil(low), math.floor(high)
        if high < low or max(-low, high) > LARGEST_COUNT:
            raise InvalidRequest(
                f"{echo(pointer)} is a count. Give a range that holds a whole number, and ends "
                f"at {LARGEST_COUNT:g} or below.",
                pointer=blame,
            )
        steps = int(high - low)
    elif low > 0:
        steps = math.ceil(min(math.log(high / low), 700) / RESOLUTION)
    else:
        steps = EVEN_STEPS * (high > low)
    sign = 1 if request.goal == "minimize" else -1
    ends = (low, high) if (sign > 0) == (bounds.cost >= 0) else (high, low)
    return Axis(pointer, path, whole, *ends, sign * bounds.cost, steps)


def _takes_whole_numbers(request: PlanRequest, pointer: str) -> bool:
    """The schema says, by how it answers a fraction."""
    fraction = 1.4375
    model = fields.with_field(request.wrapped["model"], pointer, fraction)
    try:
        ModelRequest.model_validate({"model": model})
    except ValidationError as failure:
        return any(e["type"] == "int_type" and e["input"] == fraction for e in failure.errors())
    return False
