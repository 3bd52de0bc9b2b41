"""What a caller may ask of a simulation."""

from typing import TYPE_CHECKING, Annotated, Literal, Self, TypeAlias

from pydantic import Field, model_validator

from solvers.model.fields import (
    LARGEST_COUNT,
    WHOLE,
    Count,
    Pointer,
    Schema,
    Time,
    TimeOrZero,
    one_of,
    refuse,
)
from solvers.model.request import ModelRequest, Questions

# Seeds stay below this, so that a caller who reads JSON numbers as doubles can send one back.
SEEDS = 2**53
MOST_REPLICATIONS = 100_000

if TYPE_CHECKING:
    Warmup: TypeAlias = float | Literal["auto"]
else:
    Warmup = one_of(
        {"length": TimeOrZero, "word": Literal["auto"]},
        lambda value: "word" if isinstance(value, str) and value[:1].isalpha() else "length",
    )


Seed = Annotated[int, Field(ge=0, lt=SEEDS), WHOLE]
Replications = Annotated[int, Field(ge=1, le=MOST_REPLICATIONS), WHOLE]
Width = Annotated[float, Field(gt=0, allow_inf_nan=False)]


class Precision(Schema):
    """How narrow one measure's interval must be."""

    measure: Pointer
    """A JSON Pointer into the result, such as "/system/mean_wait"."""
    relative: Width | None = None
    """The half-width to reach, as a share of the estimate."""
    absolute: Width | None = None
    """The half-width to reach, in the measure's unit. With both, either is enough."""
    max_replications: Replications | None = None
    """The budget. By default, about a minute of work or ten times `replications`, if more."""

    @model_validator(mode="after")
    def _check_target(self) -> Self:
        if self.relative is None and self.absolute is None:
            refuse("Give the half-width to reach, such as 0.01, or `absolute`.", "relative")
        return self

    def half_width_for(self, value: float) -> float:
        return max((self.relative or 0) * abs(value), self.absolute or 0)


class SimulationOptions(Questions):
    """How to simulate, whatever the model."""

    seed: Seed | None = None
    """The same request and seed give the same numbers. By default one is drawn, and returned."""
    replications: Replications = 10
    """How many independent runs to make. Confidence intervals need at least 2."""
    customers: Count = 100_000
    """Arrivals or cycles to measure in each replication, after the warm-up. Or give `duration`."""
    duration: Time | None = None
    """The time to measure in each replication, after the warm-up."""
    warmup: Warmup = "auto"
    """What to leave out at the start, in the unit of the run length. 0 gives the finite horizon."""
    confidence: Annotated[float, Field(gt=0, lt=1)] = 0.95
    """The level of the confidence intervals."""
    analysis: Literal["replications", "batch_means", "regenerative"] = "replications"
    """What the intervals rest on: whole runs, batches within them, or regenerative cycles."""
    precision: Precision | None = None
    """Add replications until one measure's half-width is this small, or a budget ends."""
    antithetic: bool = False
    """Make the replications in pairs, the second on the mirror image of the first's numbers."""
    engine: Literal["auto", "recursion", "events"] = "auto"
    """`auto` takes the fastest engine that covers the model."""
    gradients: bool = False
    """Also estimate how each mean changes with each rate and mean of the model."""

    @model_validator(mode="after")
    def _check_lengths(self) -> Self:
        if self.duration is not None and "customers" in self.model_fields_set:
            refuse("Give `customers` or `duration`, not both: each sets the length.", "duration")
        counted = self.duration is None and self.warmup != "auto"
        if counted and (float(self.warmup) % 1 or float(self.warmup) > LARGEST_COUNT):
            refuse(
                f"With `customers`, this counts customers: give a whole number up to "
                f"{LARGEST_COUNT:g}. For a warm-up in time, give `duration`.",
                "warmup",
            )
        return self

    @model_validator(mode="after")
    def _check_replications(self) -> Self:
        if self.antithetic and self.replications % 2:
            refuse("Antithetic runs come in pairs. Give an even number.", "replications")
        if self.antithetic and self.analysis != "replications":
            refuse("This pairs whole runs. Leave it out, or leave out `analysis`.", "antithetic")
        budget = self.precision.max_replications if self.precision else None
        if budget and budget < self.replications:
            refuse(
                f"Must be at least `replications`, {self.replications}.",
                *("precision", "max_replications"),
            )
        return self

    @property
    def finite_horizon(self) -> bool:
        """Whether the start is part of what is measured. Batches and cycles seek the long run."""
        return self.warmup == 0 and self.analysis == "replications"


class SimulateRequest(SimulationOptions, ModelRequest):
    """A request for a simulation."""
