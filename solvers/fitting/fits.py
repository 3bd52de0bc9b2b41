"""From samples to ranked distributions."""

import math
from itertools import chain

import numpy as np

from solvers.fitting import cautions
from solvers.fitting.empirical import resampling
from solvers.fitting.families import named_fits
from solvers.fitting.goodness import ks_statistic, qq_points
from solvers.fitting.likelihood import Candidate, log_likelihood
from solvers.fitting.mixtures import mixture_fits
from solvers.fitting.result import DistributionFit, Fitted, QuantilePair
from solvers.fitting.sample import MOST_CELLS, Sample, summarise
from solvers.model.distributions import AnyDistribution
from solvers.model.distributions.base import LEAST_SCV
from solvers.model.errors import SojournError
from solvers.model.fields import SMALLEST, Floats, Schema
from solvers.model.validation import validate
from solvers.work import Progress, unwatched

__all__ = ["Fitted", "fit_cost", "fit_samples"]

_MOST_CANDIDATES = 11
# With so many samples to a value, their frequencies are a model that can be ranked.
_REPEATS = 5


class _Pasted(Schema):
    distribution: AnyDistribution


def fit_cost(count: int) -> float:
    """Estimated seconds of one core."""
    return 0.04 + 4e-5 * min(count, 2000) + 4e-7 * count


def fit_samples(samples: Floats, progress: Progress = unwatched) -> Fitted:
    """Fit finite samples of at least 0, in the order observed. None, or all zero, give no fits."""
    count = len(samples)
    mean = float(samples.mean()) if count else 0.0
    result = Fitted(
        count=count, mean=mean, scv=0.0, autocorrelation=0.0, resolution=None, fits=[], warnings=[]
    )
    if mean < SMALLEST:
        result["warnings"] = ["No distribution can be fitted without samples above zero."]
        return result
    sample = summarise(samples)
    if sample.scv < LEAST_SCV:
        reason = "One sample is too few to show" if count == 1 else "Equal samples do not show"
        result["fits"] = [_constant(float(sample.ordered[count // 2]))]
        result["warnings"] = [f"{reason} how the time varies, so it is taken as constant."]
        return result
    # Logarithms of 0, and overflow at a wild trial point, end as a likelihood of 0.
    with np.errstate(all="ignore"):
        fits = _ranked(sample, progress)
    correlation = cautions.autocorrelation(samples)
    warnings = [
        *cautions.about_samples(samples, sample, correlation),
        *cautions.about_best(fits[0], sample),
    ]
    return result | {
        "scv": sample.scv,
        "autocorrelation": correlation,
        "resolution": sample.resolution,
        "fits": fits,
        "warnings": warnings,
    }


def _constant(value: float) -> DistributionFit:
    return DistributionFit(
        distribution={"type": "deterministic", "mean": value},
        mean=value,
        scv=0.0,
        parameters=1,
        log_likelihood=0.0,
        aic=2.0,
        ks_statistic=0.0,
        qq=[QuantilePair(probability=0.5, observed=value, fitted=value)],
    )


def _ranked(sample: Sample, progress: Progress) -> list[DistributionFit]:
    fits: dict[str, DistributionFit] = {}
    for done, candidate in enumerate(chain(named_fits(sample), mixture_fits(sample))):
        progress(min(done / _MOST_CANDIDATES, 1))
        height = log_likelihood(candidate, sample.cells)
        if math.isfinite(height) and (fit := _described(candidate, sample, height)):
            kind = fit["distribution"]["type"]
            fits[kind] = min(fit, fits.get(kind, fit), key=_aic)
    kept = _without_overfits(list(fits.values()), len(sample.ordered))
    observed = resampling(sample)
    comparable = len(sample.distinct.counts) <= min(len(sample.ordered) / _REPEATS, MOST_CELLS)
    score = log_likelihood(observed, sample.cells) if comparable else math.nan
    if fit := _described(observed, sample, score if math.isfinite(score) else None):
        kept.append(fit)
    return sorted(kept, key=_aic)


def _aic(fit: DistributionFit) -> float:
    return math.inf if fit["aic"] is None else fit["aic"]


def _without_overfits(fits: list[DistributionFit], count: int) -> list[DistributionFit]:
    """AIC flatters mixtures, so drop any that beats the choice of BIC on AIC alone."""
    surcharge = math.log(count) - 2
    bar = _aic(min(fits, key=lambda fit: _aic(fit) + surcharge * fit["parameters"])) if fits else 0
    mixtures = ("hyperexponential", "phase_type")
    return [fit for fit in fits if fit["distribution"]["type"] not in mixtures or _aic(fit) >= bar]


def _described(
    candidate: Candidate, sample: Sample, height: float | None
) -> DistributionFit | None:
    """None if the parameters are beyond what a model takes."""
    fields = {
        name: float(value) if isinstance(value, float) else value
        for name, value in candidate.distribution.items()
    }
    try:
        distribution = validate(_Pasted, {"distribution": fields}).distribution
    except SojournError:
        return None
    return DistributionFit(
        distribution=fields,
        mean=float(distribution.mean),
        scv=float(distribution.scv),
        parameters=candidate.parameters,
        log_likelihood=height,
        aic=None if height is None else 2 * (candidate.parameters - height),
        ks_statistic=ks_statistic(candidate.tails, sample),
        qq=qq_points(candidate.tails, sample),
    )
