"""What a caller may ask of a plan, and what comes back."""

import re
from typing import Annotated, Any, Literal, NotRequired, Self

from pydantic import Field, WithJsonSchema, model_validator
from typing_extensions import TypedDict

from solvers.model.fields import LARGEST, Pointer, Schema, refuse
from solvers.model.result import Result, documented
from solvers.planning.plan.quantities import in_model_units

Amount = Annotated[float, Field(ge=-LARGEST, le=LARGEST)]
# With the model's `time_unit`, a time or a rate may be a string such as "250ms".
Quantity = Annotated[Amount, WithJsonSchema({"anyOf": [{"type": "number"}, {"type": "string"}]})]
Proof = Literal["monotone", "separable", "exhaustive"]

_SHARE = re.compile(r"/(prob_\w+|probability|utilization|blocked_share|state_probabilities/\d+)$")


class PlanRange(Schema):
    """The values that one field may take."""

    min: Quantity
    """The least value to consider."""
    max: Quantity
    """The greatest value to consider."""
    cost: Amount = 1.0
    """The cost of one unit or, with `maximize`, its worth."""

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.max < self.min:
            refuse(f"Must be at least `min`, {self.min:g}.", "max")
        return self


class PlanTarget(Schema):
    """A limit on one measure."""

    measure: Pointer
    """A JSON Pointer into the result, such as "/system/mean_wait"."""
    min: Quantity | None = None
    """The least that the measure may be."""
    max: Quantity | None = None
    """The most that the measure may be."""

    @model_validator(mode="after")
    def _check_limits(self) -> Self:
        if self.min is None and self.max is None:
            refuse("Give the most that the measure may be, or `min` for the least.", "max")
        if self.min is not None and self.max is not None and self.max < self.min:
            refuse(f"Must be at least `min`, {self.min:g}.", "max")
        for end, limit in (("min", self.min), ("max", self.max)):
            if limit is not None and not 0 <= limit <= 1 and _SHARE.search(self.measure):
                refuse("A share lies from 0 to 1. Write 20% as 0.2.", end)
        return self


class PlanRequest(Schema):
    """A request for the best values of some fields that meet targets."""

    solve: dict[str, Any] | None = None
    """A whole request to /v1/solve. Its model may be unstable, or lack the fields that vary."""
    simulate: dict[str, Any] | None = None
    """In place of `solve`: a whole request to /v1/simulate. Every trial has the same seed."""
    vary: Annotated[dict[Pointer, PlanRange], Field(min_length=1, max_length=100)]
    """By JSON Pointer into the model, such as {"/servers": {"min": 1, "max": 100}}."""
    goal: Literal["minimize", "maximize"] = "minimize"
    """What to do with the sum of each field's value times its `cost`."""
    targets: Annotated[list[PlanTarget], Field(min_length=1, max_length=200)]
    """What must hold, such as [{"measure": "/system/mean_wait", "max": 0.1}]."""

    @model_validator(mode="before")
    @classmethod
    def _convert_units(cls, request: Any) -> Any:
        return in_model_units(request)

    @model_validator(mode="after")
    def _check_wrapped(self) -> Self:
        if (self.solve is None) == (self.simulate is None):
            refuse("Give a whole request under one of `solve` and `simulate`.", "solve")
        if not isinstance(self.wrapped.get("model"), dict):
            refuse("Give the system to study, as an object.", self.verb, "model")
        if self.solve and self.solve.get("verify"):
            refuse("Leave this out, and verify the plan through /v1/solve.", "solve", "verify")
        return self

    @property
    def verb(self) -> str:
        return "simulate" if self.solve is None else "solve"

    @property
    def wrapped(self) -> dict[str, Any]:
        return self.solve or self.simulate or {}


@documented
class PlanReading(TypedDict):
    """How a plan stands against one target."""

    measure: str
    """The target's pointer."""
    value: float
    """The measure under the plan."""
    half_width: NotRequired[float]
    """Of a simulation: half the width of the interval, all of which meets the target."""


@documented
class Plan(TypedDict):
    """The best values found that meet every target."""

    values: dict[str, int | float]
    """The value of each field, by its pointer in `vary`."""
    cost: float
    """The sum of each value times its `cost`."""
    optimal: bool
    """True only if exact results prove that nothing better within the bounds meets the targets."""
    proof: NotRequired[Proof]
    """How the better choices were ruled out, if `optimal`."""
    targets: list[PlanReading]
    """The measure of each target, in order."""
    trials: int
    """How many choices were tried."""
    result: Result
    """The answer of `solve` or `simulate` for these values."""
    warnings: list[str]
    """Why the plan is not proven optimal, and the like. Those of the model are in `result`."""
