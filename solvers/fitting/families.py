"""Maximum likelihood within each named family of distributions."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import special

from solvers.fitting.likelihood import (
    Candidate,
    from_survival,
    gamma_tails,
    likeliest,
    log_likelihood,
)
from solvers.fitting.sample import Sample
from solvers.model.fields import Floats

# A model needs a finite variance, which a Pareto time has only above shape 2.
_LEAST_PARETO_SHAPE = 2.05
# No triangle has an scv above 0.5; this leaves room for chance.
_MOST_BOUNDED_SCV = 0.8


def named_fits(sample: Sample) -> Iterator[Candidate]:
    """The likeliest member of each family that could have given the samples."""
    mean, scv, cells = sample.mean, sample.scv, sample.cells
    width = min(1, math.sqrt(scv))

    def scale(shift: float) -> float:
        return float(mean * np.exp(shift * width))

    yield likeliest(lambda a: _exponential(mean * np.exp(a)), cells, [0])
    gamma = likeliest(lambda a, b: _gamma(scale(a), scv * np.exp(b)), cells, [0, 0])
    yield gamma
    shape = 1 / gamma.distribution["scv"]
    if 1.4 < shape < 1e6:
        nearest = {max(2, math.floor(shape)), math.ceil(shape)}
        erlangs = [_likeliest_erlang(sample, phases) for phases in sorted(nearest)]
        yield max(erlangs, key=lambda erlang: log_likelihood(erlang, cells))
    spread = math.sqrt(math.log1p(scv))
    yield likeliest(lambda a, b: _lognormal(scale(a), spread * np.exp(b)), cells, [0, 0])
    yield likeliest(lambda a, b: _weibull(scale(a), np.exp(b) / spread), cells, [0, 0])
    if sample.ordered[0] == 0:
        start = [0, float(special.logit(np.mean(sample.ordered > 0)))]
        yield likeliest(lambda a, b: _with_zeros(scale(a), special.expit(b)), cells, start)
    else:
        yield _likeliest_pareto(sample)
        if sample.resolution == 1:
            yield _geometric(mean)
    if scv < _MOST_BOUNDED_SCV:
        yield from _bounded_fits(sample)


def _exponential(mean: float) -> Candidate:
    return Candidate({"type": "exponential", "mean": mean}, lambda t: from_survival(-t / mean), 1)


def _gamma(mean: float, scv: float) -> Candidate:
    fields = {"type": "gamma", "mean": mean, "scv": scv}
    return Candidate(fields, lambda t: gamma_tails(1 / scv, t / (mean * scv)), 2)


def _likeliest_erlang(sample: Sample, phases: int) -> Candidate:
    def build(shift: float) -> Candidate:
        mean = sample.mean * np.exp(shift / math.sqrt(phases))
        fields = {"type": "erlang", "mean": mean, "phases": phases}
        return _gamma(mean, 1 / phases)._replace(distribution=fields)

    return likeliest(build, sample.cells, [0])


def _lognormal(median: float, spread: float) -> Candidate:
    def tails(t: Floats) -> tuple[Floats, Floats]:
        score = np.log(t / median) / spread
        return special.log_ndtr(score), special.log_ndtr(-score)

    mean, scv = median * np.exp(spread**2 / 2), np.expm1(spread**2)
    return Candidate({"type": "lognormal", "mean": mean, "scv": scv}, tails, 2)


def _weibull(scale: float, shape: float) -> Candidate:
    first, second = special.gammaln(1 + 1 / shape), special.gammaln(1 + 2 / shape)
    fields = {"type": "weibull", "mean": scale * np.exp(first), "scv": np.expm1(second - 2 * first)}
    return Candidate(fields, lambda t: from_survival(-((t / scale) ** shape)), 2)


def _with_zeros(mean: float, positive: float) -> Candidate:
    def tails(t: Floats) -> tuple[Floats, Floats]:
        return from_survival(np.where(t > 0, np.log(positive) - t * positive / mean, 0))

    fields = {"type": "generalized_exponential", "mean": mean, "scv": 2 / positive - 1}
    return Candidate(fields, tails, 2)


def _geometric(mean: float) -> Candidate:
    def tails(t: Floats) -> tuple[Floats, Floats]:
        return from_survival(np.maximum(np.ceil(t) - 1, 0) * np.log1p(-1 / mean))

    return Candidate({"type": "geometric", "mean": mean}, tails, 1)


def _likeliest_pareto(sample: Sample) -> Candidate:
    lower, upper, counts = sample.cells

    def build(place: float, log_shape: float) -> Candidate:
        least, shape = lower[0] + place * (upper[0] - lower[0]), np.exp(log_shape)
        mean, scv = least * shape / (shape - 1), 1 / (shape * (shape - 2))
        fields = {"type": "pareto", "mean": mean, "scv": scv}
        return Candidate(fields, lambda t: from_survival(shape * np.log(least / t).clip(max=0)), 2)

    floor = math.log(_LEAST_PARETO_SHAPE)
    guess = -math.log(np.average(np.log((lower + upper) / 2 / lower[0]), weights=counts))
    return likeliest(build, sample.cells, [0, max(guess, floor)], [(0, 1), (floor, 30)])


def _bounded_fits(sample: Sample) -> Iterator[Candidate]:
    lower, upper, _ = sample.cells
    span = upper[-1] - lower[0]

    def uniform(start: float, end: float) -> Candidate:
        least = lower[0] + start * (upper[0] - lower[0])
        return _uniform(least, upper[-1] - end * (upper[-1] - lower[-1]))

    def triangular(before: float, after: float, peak: float) -> Candidate:
        least, most = max(upper[0] - span * before**2, 0), lower[-1] + span * after**2
        return _triangular(least, min(least + (most - least) * np.sin(peak) ** 2, most), most)

    yield likeliest(uniform, sample.cells, [0, 0], [(0, 1), (0, 1)])
    place = np.clip(3 * (sample.mean - lower[0]) / span - 1, 0.05, 0.95)
    yield likeliest(triangular, sample.cells, [0.2, 0.2, math.asin(math.sqrt(place))])


def _uniform(least: float, most: float) -> Candidate:
    def tails(t: Floats) -> tuple[Floats, Floats]:
        inside = t.clip(least, most)
        return np.log((inside - least) / (most - least)), np.log((most - inside) / (most - least))

    return Candidate({"type": "uniform", "min": least, "max": most}, tails, 2)


def _triangular(least: float, mode: float, most: float) -> Candidate:
    rise, fall, width = (mode - least) or 1, (most - mode) or 1, most - least

    def tails(t: Floats) -> tuple[Floats, Floats]:
        early, late = t.clip(least, mode), t.clip(mode, most)
        below = (early - least) ** 2 / rise + (late - mode) * (2 - (late - mode) / fall)
        above = (most - late) ** 2 / fall + (mode - early) * (2 - (mode - early) / rise)
        return np.log(below / width), np.log(above / width)

    return Candidate({"type": "triangular", "min": least, "mode": mode, "max": most}, tails, 3)
