import numpy as np
import pytest
from pydantic import TypeAdapter
from scipy import linalg, stats

from solvers.model.distributions import TYPES, AnyDistribution
from solvers.simulation.sampling import lanes
from solvers.simulation.sampling.samplers import sampler
from solvers.simulation.sampling.streams import BLOCK, Streams

LOOP = [[-3, 2, 0.5], [1, -2, 0], [0.2, 0.3, -1]]


def phase_cdf(initial, generator):
    return np.vectorize(lambda t: 1 - (initial @ linalg.expm(np.array(generator) * t)).sum())


def steps(values, probabilities):
    return stats.rv_discrete(values=(values, probabilities)).cdf


SHAPES = [
    ({"type": "exponential", "rate": 4}, stats.expon(scale=0.25).cdf),
    ({"type": "deterministic", "mean": 3}, steps([3], [1])),
    ({"type": "erlang", "mean": 2, "phases": 4}, stats.gamma(4, scale=0.5).cdf),
    ({"type": "gamma", "mean": 2, "scv": 4}, stats.gamma(0.25, scale=8).cdf),
    ({"type": "general", "mean": 2, "std": 1}, stats.gamma(4, scale=0.5).cdf),
    ({"type": "lognormal", "mean": 2, "scv": 3}, stats.lognorm(np.log(4) ** 0.5).cdf),
    ({"type": "weibull", "mean": 2, "scv": 5}, stats.weibull_min(0.5).cdf),
    ({"type": "pareto", "mean": 1.2, "scv": 1 / 24}, stats.pareto(6).cdf),
    ({"type": "generalized_exponential", "mean": 1, "scv": 3}, lambda t: 1 - np.exp(-t / 2) / 2),
    (
        {"type": "hyperexponential", "probabilities": [0.3, 0, 0.7], "means": [5, 9, 1]},
        phase_cdf([0.3, 0.7], np.diag([-0.2, -1])),
    ),
    (
        {"type": "hyperexponential", "mean": 3, "scv": 5 / 3},
        phase_cdf([0.75, 0.25], np.diag([-1 / 2, -1 / 6])),
    ),
    (
        {"type": "coxian", "means": [1, 4], "continue_probabilities": [0.25]},
        phase_cdf([1, 0], [[-1, 0.25], [0, -0.25]]),
    ),
    (
        {"type": "phase_type", "initial": [0.5, 0, 0.5], "generator": LOOP},
        phase_cdf([0.5, 0, 0.5], LOOP),
    ),
    ({"type": "uniform", "min": 1, "max": 4}, stats.uniform(1, 3).cdf),
    ({"type": "triangular", "min": 1, "mode": 2, "max": 5}, stats.triang(0.25, 1, 4).cdf),
    ({"type": "triangular", "min": 0, "mode": 0, "max": 5}, stats.triang(0, 0, 5).cdf),
    ({"type": "empirical", "values": [4, 0, 4, 9]}, steps([0, 4, 9], [0.25, 0.5, 0.25])),
    (
        {"type": "empirical", "values": [4, 1, 7], "probabilities": [0.9, 0.1, 0]},
        steps([1, 4], [0.1, 0.9]),
    ),
    ({"type": "geometric", "mean": 4}, stats.geom(0.25).cdf),
    ({"type": "geometric", "mean": 1}, steps([1], [1])),
]


NAMES = [fields["type"] for fields, _ in SHAPES]


@pytest.mark.parametrize("mirrored", [None, True])
@pytest.mark.parametrize(("fields", "cdf"), SHAPES, ids=NAMES)
def test_variates_have_the_right_moments_and_shape(fields, cdf, mirrored):
    distribution = TypeAdapter(AnyDistribution).validate_python(fields)
    fill, stream = sampler(distribution).fill, Streams(1, 0, mirrored).named("service")
    blocks = np.empty((100, 768) if mirrored else (50, BLOCK))
    for block in blocks:
        fill(stream, block)
    drawn = np.sort(blocks.ravel())
    for order in 1, 2:
        moment = distribution.moment(order)
        error = np.sqrt(abs(distribution.moment(2 * order) - moment**2) / drawn.size)
        assert abs(np.mean(drawn**order) - moment) <= 4 * error
    points = drawn[:: drawn.size // 50]
    shares = drawn.searchsorted(points, side="right") / drawn.size
    # The 0.1% point of the Kolmogorov-Smirnov statistic.
    assert np.abs(shares - cdf(points)).max() < 1.95 / np.sqrt(drawn.size)


@pytest.mark.parametrize("fields", [fields for fields, _ in SHAPES], ids=NAMES)
def test_the_halves_of_a_pair_move_against_each_other(fields):
    fill = sampler(TypeAdapter(AnyDistribution).validate_python(fields)).fill
    first, second = np.empty((2, BLOCK))
    fill(Streams(1, 0, mirrored=False).named("service"), first)
    fill(Streams(1, 0, mirrored=True).named("service"), second)
    if fields["type"] in ("hyperexponential", "coxian", "phase_type"):
        assert stats.spearmanr(first, second).statistic < -0.05
    else:
        order = Streams(1, 0).named("service").uniform(np.empty(BLOCK)).argsort()
        assert (np.diff(first[order]) <= 0).all()
        assert (np.diff(second[order]) >= 0).all()


def test_every_type_is_tried():
    assert {fields["type"] for fields, _ in SHAPES} == set(TYPES)


def test_each_lane_is_numpys_sfc64():
    state = lanes.seeded(np.random.SeedSequence(5))
    words = state.reshape(4, lanes.LANES).T.copy()
    drawn = np.empty((100, lanes.LANES))
    lanes.fill_uniform(state, drawn.ravel())
    for lane, start in enumerate(words):
        reference = np.random.SFC64()
        reference.state = reference.state | {"state": {"state": start}}
        assert (drawn[:, lane] == ((reference.random_raw(100) >> 12) + 0.5) / 2**52).all()


def test_the_logarithm_is_right_to_the_last_digits():
    small = np.geomspace(2.0**-53, 0.5, 50_000)
    chances = np.concatenate([small, 1 - small, np.linspace(0.01, 0.99, 50_000)])
    values = chances.copy()
    lanes.to_exponential(values, 1.0)
    np.testing.assert_allclose(values, -np.log(chances), rtol=1e-15)


def test_lanes_sources_replications_and_seeds_are_uncorrelated():
    keys = [(1, 0, "arrivals"), (1, 0, "service"), (1, 1, "arrivals"), (0, 1, "arrivals")]
    drawn = [Streams(*key).named(name).uniform(np.empty((4 * BLOCK,))) for *key, name in keys]
    shifted = [np.roll(drawn[0], lag) for lag in (1, 2, lanes.LANES, lanes.LANES + 1)]
    correlations = np.corrcoef(drawn + shifted)[np.triu_indices(8, 1)]
    assert np.abs(correlations).max() < 4 / np.sqrt(4 * BLOCK)


def test_a_new_source_shifts_no_other():
    alone, streams = Streams(1, 3).named("service"), Streams(1, 3)
    streams.named("patience").uniform(np.empty(BLOCK))
    beside = streams.named("service")
    assert (alone.uniform(np.empty(BLOCK)) == beside.uniform(np.empty(BLOCK))).all()
