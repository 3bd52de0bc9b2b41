"""What a caller may ask of a simulation."""

from typing import TYPE_CHECKING, Annotated, Literal, Self, TypeAlias

from pydantic import Field, model_validator

from solvers.model.fields import LARGEST_COUNT, WHOLE, Count, Time, TimeOrZero, one_of, refuse
from solvers.model.request import ModelRequest, Questions

# Seeds stay below this, so that a caller who reads JSON numbers as doubles can send one back.
SEEDS = 2**53
MOST_REPLICATIONS = 100_000

if TYPE_CHECKING:
    Warmup: TypeAlias = float | Literal["auto"]
else:
    Warmup = one_of(
        {"length": TimeOrZero, "word": Literal["auto"]},
        lambda value: "word" if isinstance(value, str) and not value.isdigit() else "length",
    )


class SimulationOptions(Questions):
    """How to simulate, whatever the model."""

    seed: Annotated[int, Field(ge=0, lt=SEEDS), WHOLE] | None = None
    """The same request and seed give the same numbers. By default one is drawn, and returned."""
    replications: Annotated[int, Field(ge=1, le=MOST_REPLICATIONS), WHOLE] = 10
    """How many independent runs to make. Confidence intervals need at least 2."""
    customers: Count = 100_000
    """Arrivals to measure in each replication, after the warm-up. Give this or `duration`."""
    duration: Time | None = None
    """The time to measure in each replication, after the warm-up."""
    warmup: Warmup = "auto"
    """What to leave out at the start, in the unit of the run length. 0 gives the finite horizon."""
    confidence: Annotated[float, Field(gt=0, lt=1)] = 0.95
    """The level of the confidence intervals."""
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


class SimulateRequest(SimulationOptions, ModelRequest):
    """A request for a simulation."""
