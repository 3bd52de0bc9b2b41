"""How each distribution fills a buffer.

A variate falls as its uniform rises, whatever the distribution. So mirrored uniforms give
antithetic variates, and models on common random numbers move together.
"""

import math
from collections.abc import Callable
from functools import cache, partial, singledispatch
from typing import NamedTuple

import numpy as np

from solvers.model import distributions as types
from solvers.model.distributions.gamma import GammaFamily
from solvers.model.distributions.phases import Phased
from solvers.model.errors import TooLarge
from solvers.model.fields import Floats
from solvers.simulation.sampling import gamma_inverse, normal, phase_walk, schedule_walk
from solvers.simulation.sampling.streams import BLOCK, Stream

# A block must end soon enough for a job to be cancelled.
LONGEST_BLOCK_SECONDS = 1.0


class Sampler(NamedTuple):
    fill: Callable[[Stream, Floats], object]
    seconds: float
    """What one variate costs."""
    discrete: bool = False
    """Whether it takes separate values, so that events can coincide."""

    def require_quick(self, pointer: str) -> None:
        if not 0 < self.seconds * BLOCK <= LONGEST_BLOCK_SECONDS:
            raise TooLarge(
                "A time passes through too many phases to be sampled. Give one with fewer changes "
                "of phase, or use /v1/solve.",
                pointer=pointer,
            )


@singledispatch
def sampler(distribution: types.Distribution) -> Sampler:
    raise TypeError(f"No sampler is registered for {type(distribution).__name__}.")


@sampler.register
def _gamma(distribution: GammaFamily) -> Sampler:
    mean, shape = float(distribution.mean), distribution.shape
    if shape == math.inf:
        return Sampler(lambda _, out: out.fill(mean), 3e-10, discrete=True)
    if shape == 1:
        return Sampler(lambda stream, out: stream.exponential(out, mean), 2.2e-9)
    # Inversion needs a table that takes milliseconds to build, so only pairs use it.
    table = cache(partial(gamma_inverse.table, shape))

    def fill(stream: Stream, out: Floats) -> None:
        if stream.paired:
            normal.to_normal(stream.uniform(out), 0.0, 1.0)
            gamma_inverse.to_logarithms(table(), out)
            normal.exponentiate(out)
            out *= mean
        else:
            stream.generator.standard_gamma(shape, out=out)
            out *= mean / shape

    return Sampler(fill, 2e-8 if shape > 1 else 4e-8)


@sampler.register
def _lognormal(distribution: types.Lognormal) -> Sampler:
    log_mean, log_std = distribution.log_mean, distribution.log_std

    def fill(stream: Stream, out: Floats) -> None:
        normal.to_normal(stream.uniform(out), log_mean, log_std)
        normal.exponentiate(out)

    return Sampler(fill, 9e-9)


@sampler.register
def _weibull(distribution: types.Weibull) -> Sampler:
    def fill(stream: Stream, out: Floats) -> None:
        np.power(stream.exponential(out), 1 / distribution.shape, out=out)
        out *= distribution.scale

    return Sampler(fill, 1.7e-8)


@sampler.register
def _pareto(distribution: types.Pareto) -> Sampler:
    def fill(stream: Stream, out: Floats) -> None:
        normal.exponentiate(stream.exponential(out, 1 / distribution.shape))
        out *= distribution.minimum

    return Sampler(fill, 5e-9)


@sampler.register
def _generalized_exponential(distribution: types.GeneralizedExponential) -> Sampler:
    share = distribution.prob_positive
    mean = distribution.mean / share

    def fill(stream: Stream, out: Floats) -> None:
        # An exponential passes this level with the right chance, and its excess is exponential.
        np.maximum(stream.exponential(out, mean) + mean * math.log(share), 0, out=out)

    return Sampler(fill, 4e-9)


@sampler.register
def _uniform(distribution: types.Uniform) -> Sampler:
    def fill(stream: Stream, out: Floats) -> None:
        np.multiply(stream.uniform(out), distribution.min - distribution.max, out=out)
        out += distribution.max

    return Sampler(fill, 1.5e-9)


@sampler.register
def _triangular(distribution: types.Triangular) -> Sampler:
    least, width = distribution.min, distribution.max - distribution.min
    peak = (distribution.mode - least) / width

    def fill(stream: Stream, out: Floats) -> None:
        chances = 1 - stream.uniform(out)
        rising, falling = np.sqrt(chances * peak), 1 - np.sqrt((1 - chances) * (1 - peak))
        out[:] = least + width * np.where(chances < peak, rising, falling)

    return Sampler(fill, 1.2e-8)


@sampler.register
def _geometric(distribution: types.Geometric) -> Sampler:
    scale = -1 / math.log1p(-distribution.rate) if distribution.rate < 1 else 0.0

    def fill(stream: Stream, out: Floats) -> None:
        np.floor(stream.exponential(out, scale), out=out)
        out += 1

    return Sampler(fill, 3e-9, discrete=True)


@sampler.register
def _empirical(distribution: types.Empirical) -> Sampler:
    if distribution.probabilities:
        return _choice(*distribution.atoms)
    values = -np.sort(-np.array(distribution.values, float))

    def fill(stream: Stream, out: Floats) -> None:
        values.take((stream.uniform(out) * len(values)).astype(np.intp), out=out, mode="clip")

    return Sampler(fill, 4e-9, discrete=True)


@sampler.register(types.Hyperexponential)
@sampler.register(types.BalancedHyperexponential)
def _hyperexponential(distribution: Phased) -> Sampler:
    initial, _, rates = distribution.representation
    branch = _choice(1 / rates, initial)

    def fill(stream: Stream, out: Floats) -> None:
        branch.fill(stream, out)
        out *= stream.exponential(np.empty_like(out))

    return Sampler(fill, branch.seconds + 3e-9)


@sampler.register
def _phased(distribution: Phased) -> Sampler:
    initial, _, exits = distribution.representation
    return _chain(distribution, np.outer(exits, initial))


@sampler.register
def _markovian(process: types.Markovian) -> Sampler:
    return _chain(process, process.arriving)


@sampler.register
def _schedule(schedule: types.Schedule) -> Sampler:
    plan = schedule_walk.stretches(schedule.starts, schedule.rates, schedule.period)

    def fill(stream: Stream, out: Floats) -> None:
        place = stream.phase or 0, stream.elapsed
        stream.phase, stream.elapsed = schedule_walk.walk(plan, *place, stream.exponential(out))

    crossings = min(1.0, len(plan.rates) / float(plan.expected[-1]))
    return Sampler(fill, 8e-9 + 5e-8 * crossings)


def _chain(distribution: Phased, marked: Floats) -> Sampler:
    """`marked` holds the rates of the jumps that end one time and begin the next."""
    initial, generator, _ = distribution.representation
    means = -1 / np.diag(generator)
    onward = np.cumsum(np.hstack([np.maximum(generator, 0), marked]), axis=1)
    onward = onward / onward[:, -1:]

    def fill(stream: Stream, out: Floats) -> None:
        draws = stream.generator
        phase = int(draws.choice(len(means), p=initial)) if stream.phase is None else stream.phase
        stream.phase = phase_walk.walk(draws, means, onward, phase, stream.exponential(out))

    visits = initial @ np.linalg.solve(-generator, 1 / means)
    return Sampler(fill, float(visits) * (1.5e-8 + 3e-9 * math.log2(len(means))))


def _choice(values: Floats, probabilities: Floats) -> Sampler:
    falling = np.argsort(-values, kind="stable")
    values, bounds = values[falling], np.cumsum(probabilities[falling][:-1])

    def fill(stream: Stream, out: Floats) -> None:
        values.take(bounds.searchsorted(stream.uniform(out), side="right"), out=out, mode="clip")

    return Sampler(fill, 5e-9 + 7e-9 * math.log2(len(values)), discrete=True)
