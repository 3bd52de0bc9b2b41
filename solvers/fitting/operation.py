"""The request for a fit, and its work."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from solvers.analysis import INSTANT_SECONDS
from solvers.fitting.fits import Fitted, fit_cost, fit_samples
from solvers.model.fields import LARGEST, SMALLEST, Schema, refuse
from solvers.model.limits import Limits
from solvers.work import Part, Progress

# The request has no `time_unit`, so these are plain numbers.
Observed = Annotated[float, Field(ge=0, le=LARGEST)]


class FitRequest(Schema):
    """Samples to which to fit distributions."""

    samples: Annotated[list[Observed], Field(min_length=1, fail_fast=True)]
    """Service times, or times between arrivals, in the order in which they were observed."""

    @model_validator(mode="after")
    def _check_mean(self) -> Self:
        if sum(self.samples) / len(self.samples) < SMALLEST:
            refuse("The samples are all zero, or nearly. Measure in a finer unit.", "samples")
        return self


class Fitting:
    """The work of one fit."""

    compiled = False
    parts = 1

    def __init__(self, request: FitRequest, limits: Limits) -> None:
        self._samples = request.samples
        self.cost = fit_cost(len(request.samples))
        self.instant = self.cost < INSTANT_SECONDS
        self.drawn: Mapping[str, Any] = {}
        limits.require_affordable(self.cost, "Send fewer samples.")

    def run(self, part: Part, progress: Progress) -> Fitted:
        return fit_samples(np.array(self._samples, dtype=float), progress)

    def merge(self, outcomes: Sequence[Fitted]) -> Fitted:
        return outcomes[0]
