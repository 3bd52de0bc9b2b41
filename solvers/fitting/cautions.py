"""Signs that the samples are not independent draws from the distribution fitted to them."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import special

from solvers.fitting.result import DistributionFit
from solvers.fitting.sample import Sample
from solvers.model.fields import Floats

FEW_SAMPLES = 50
_STRETCHES = 10
_FALSE_ALARMS = 1e-3


def autocorrelation(samples: Floats) -> float:
    """At lag 1, of samples that vary."""
    centred = samples / samples.mean() - 1
    return float(centred[:-1] @ centred[1:] / (centred @ centred))


def about_samples(samples: Floats, sample: Sample, correlation: float) -> Iterator[str]:
    count = len(samples)
    if count < FEW_SAMPLES:
        yield (
            f"{count} samples are too few to tell distributions apart. The standard error of "
            f"their mean is {math.sqrt(sample.scv / count):.0%} of it."
        )
    if abs(correlation) > max(0.05, -special.ndtri(_FALSE_ALARMS / 2) / math.sqrt(count)):
        yield (
            f"Successive samples are correlated (autocorrelation {correlation:.2f}), but a model "
            "draws them independently. Positive correlation makes real waits longer than its own."
        )
    if count >= FEW_SAMPLES:
        yield from _drift(samples / sample.mean, sample)
    if zeros := int(np.count_nonzero(samples == 0)):
        yield (
            f"{zeros:,} of the samples are zero. They were taken as times under "
            f"{sample.distinct.upper[0]:.3g}. If they stand for missing values, leave them out."
        )
    if sample.resolution and sample.resolution > 0.1 * sample.mean * math.sqrt(sample.scv):
        yield (
            f"The samples look rounded to the nearest {sample.resolution:g}, and the continuous "
            "fits describe the times before rounding. If the values are exact, use `empirical`."
        )


def _drift(scaled: Floats, sample: Sample) -> Iterator[str]:
    """An analysis of variance between consecutive stretches."""
    means = np.array([stretch.mean() for stretch in np.array_split(scaled, _STRETCHES)])
    statistic = len(scaled) * means.var() / sample.scv
    if special.chdtrc(_STRETCHES - 1, statistic) < _FALSE_ALARMS and np.ptp(means) > 0.05:
        yield (
            f"The samples drift: over {_STRETCHES} consecutive stretches their mean ranges from "
            f"{means.min() * sample.mean:.4g} to {means.max() * sample.mean:.4g}. Unless they "
            "were sorted, fit each steady period by itself."
        )


def about_best(best: DistributionFit, sample: Sample) -> Iterator[str]:
    count = len(sample.ordered)
    if best["ks_statistic"] > max(0.02, 1.36 / math.sqrt(count)):
        yield (
            f"Even the best fit is poor: its ks_statistic is {best['ks_statistic']:.3f}. "
            "Prefer `empirical`."
        )
    if abs(best["mean"] / sample.mean - 1) > 0.02:
        yield (
            f"The best fit has a mean of {best['mean']:.4g}, and the samples {sample.mean:.4g}. "
            "The load of a queue follows the mean: `empirical` keeps that of the samples."
        )
    if sample.scv > 0.1 and not 2 / 3 < best["scv"] / sample.scv < 3 / 2:
        yield (
            f"The best fit has an scv of {best['scv']:.3g}, and the samples {sample.scv:.3g}. "
            "Waits grow with the scv: compare with `empirical`."
        )
