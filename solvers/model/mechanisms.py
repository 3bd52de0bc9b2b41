"""The fields of a station that are objects of their own: batches, vacations and balking."""

from typing import TYPE_CHECKING, Annotated, Literal, Self, TypeAlias

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from solvers.model.distributions import AnyDistribution, Distribution, Geometric
from solvers.model.features import Feature
from solvers.model.fields import Count, Probability, Schema, one_of, refuse


def is_whole(distribution: Distribution) -> bool:
    """Whether every value is a whole number, from 1 up."""
    if isinstance(distribution, Geometric):
        return True
    if not distribution.is_discrete:
        return False
    values, _ = distribution.atoms
    return bool(values[0] >= 1 and np.all(values == np.round(values)))


WHOLE_TYPES = 'Use "type": "geometric", or "deterministic" or "empirical" with whole values from 1.'


class Batch(Schema):
    """Customers come in groups, and `arrivals` is the time between groups."""

    size: AnyDistribution
    """How many come at once, such as {"type": "geometric", "mean": 3}."""
    acceptance: Literal["partial", "whole"] = "partial"
    """Of a batch that does not fit, `partial` admits as many as do, and `whole` admits none."""

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        if not is_whole(self.size):
            refuse(f"A batch holds a whole number of customers. {WHOLE_TYPES}", "size")
        return self


class Vacation(Schema):
    """What a server does when it has no one to serve."""

    policy: Literal["multiple", "single", "setup", "threshold"]
    """`multiple`: vacations until someone waits. `single`: one. `setup`: a cold start before each
    busy period. `threshold`: it starts once `customers` wait."""
    duration: AnyDistribution | None = None
    """The length of a vacation or a setup."""
    customers: Count | None = None
    """The threshold."""

    @model_validator(mode="after")
    def _check_policy(self) -> Self:
        needed, unused = "duration", "customers"
        if self.policy == "threshold":
            needed, unused = unused, needed
        if getattr(self, needed) is None:
            refuse(f"Add this field: the `{self.policy}` policy needs it.", needed)
        if getattr(self, unused) is not None:
            refuse(f"The `{self.policy}` policy takes `{needed}` alone. Leave this out.", unused)
        return self

    @property
    def feature(self) -> Feature:
        return {
            "multiple": Feature.MULTIPLE_VACATIONS,
            "single": Feature.SINGLE_VACATION,
            "setup": Feature.SETUP,
            "threshold": Feature.THRESHOLD,
        }[self.policy]


def _someone_joins(probabilities: list[float]) -> list[float]:
    if probabilities[0] == 0:
        refuse("No one would join an empty station. Make the first probability above 0.", 0)
    return probabilities


if TYPE_CHECKING:
    Balking: TypeAlias = Literal["discouraged"] | list[float]
else:
    Balking = one_of(
        {
            "word": Literal["discouraged"],
            "list": Annotated[
                list[Probability], Field(min_length=1), AfterValidator(_someone_joins)
            ],
        },
        lambda value: "word" if isinstance(value, str) else "list",
    )
