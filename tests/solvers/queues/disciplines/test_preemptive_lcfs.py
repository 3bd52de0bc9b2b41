import numpy as np
import pytest
from scipy.linalg import expm
from scipy.special import gammaln

from tests.support import close, queue, solve


def answer(rate, service, **options):
    model = queue(arrivals={"rate": rate}, service=service, discipline="lcfs_preemptive")
    return solve(model, **options)


def tail(found, name):
    return [point["probability"] for point in found["system"][f"{name}_tail"]]


def test_exponential_delays_agree_with_a_chain():
    times, size = [0, 0.5, 5, 20], 120
    moves = 0.6 * np.eye(size, k=1) + np.eye(size, k=-1) - 1.6 * np.eye(size)
    found = answer(0.6, {"mean": 1}, thresholds=times)
    assert tail(found, "response_time") == close([expm(moves * t)[0].sum() for t in times])
    # The wait's clock stops in service, after which 0.6 of 1.6 are interrupted again.
    moves[0, 0] += 0.6 / 1.6
    assert tail(found, "wait") == close([0.6 / 1.6 * expm(moves * t)[0].sum() for t in times], 1e-7)


def test_constant_service_gives_borels_distribution():
    served = np.arange(1, 5000)
    chances = np.exp((served - 1) * np.log(0.8 * served) - 0.8 * served - gammaln(served + 1))
    constant = {"type": "deterministic", "mean": 0.1}
    found = answer(8, constant, thresholds=[0.05, 0.1, 0.3, 7.01], percentiles=[40, 99])
    assert tail(found, "response_time") == close([chances[k:].sum() for k in (0, 1, 3, 70)])
    assert tail(found, "wait") == close([chances[k + 1 :].sum() for k in (0, 1, 3, 70)])
    times = [point["time"] for point in found["system"]["response_time_percentiles"]]
    assert times == close((served[np.searchsorted(chances.cumsum(), [0.4, 0.99])] / 10).tolist())
    assert found["method"] == {"name": "preemptive_lcfs", "accuracy": "exact"}


@pytest.mark.parametrize(
    ("service", "draw"),
    [
        ({"type": "uniform", "min": 0.5, "max": 1.5}, lambda g, n: g.uniform(0.5, 1.5, n)),
        ({"type": "empirical", "values": [0, 1, 2.5]}, lambda g, n: g.choice([0, 1, 2.5], n)),
        ({"type": "geometric", "mean": 1.25}, lambda g, n: g.geometric(0.8, n)),
        (
            {"type": "generalized_exponential", "mean": 1, "scv": 3},
            lambda g, n: g.exponential(2, n) * g.integers(2, size=n),
        ),
    ],
)
def test_delays_agree_with_a_simulation(service, draw):
    generator, count, times = np.random.default_rng(3), 2_000_000, [0, 1, 3]
    demands = draw(generator, count).astype(float)
    waits, owners, latest = np.zeros(count), np.arange(count), demands
    while len(owners):
        owners = np.repeat(owners, generator.poisson(0.3 * latest))
        latest = draw(generator, len(owners)).astype(float)
        np.add.at(waits, owners, latest)
    found = answer(0.3, service, thresholds=times)
    for name, sample in (("wait", waits), ("response_time", waits + demands)):
        assert tail(found, name) == close([np.mean(sample > time) for time in times], 0.02)
        assert found["system"][f"{name}_variance"] == close(sample.var(), 0.04)


def test_atoms_with_no_common_step_give_no_tails():
    found = answer(0.3, {"type": "empirical", "values": [1, np.pi]}, thresholds=[2])
    assert "wait_tail" not in found["system"]
    assert "thresholds" in found["warnings"][0]
