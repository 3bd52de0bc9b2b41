"""Erlang's formulas and Poisson tails against integrals in 40 digits."""

import mpmath as mp
import pytest

from solvers.queues.birth_death import poisson
from solvers.queues.birth_death.erlang import erlang_b, erlang_c
from tests.support import close

SIZES = [1, 7, 199, 200, 49_999, 50_000, 10**6, 10**10, 10**15]
DEVIATIONS = [-30, -4.6, -0.01, 0, 3.9, 4.1, 30]


def tail_over_term(count, mean, upper):
    """P(N >= count) or P(N < count), over P(N = count), from the gamma integral."""
    root = mp.sqrt(count)
    step = mean / max(root, abs(count - mean))
    cuts = [mean + (-step if upper else step) * k for k in (0, 3, 10, 30, 100)]
    cuts = sorted({max(cut, 0) for cut in cuts})
    area = mp.quad(
        lambda x: mp.exp((count - 1) * mp.log(x / mean) + mean - x),
        cuts,
        method="gauss-legendre",
        maxdegree=4,
    )
    return area * count / mean


@pytest.mark.parametrize("servers", SIZES)
@pytest.mark.parametrize("deviations", DEVIATIONS)
def test_formulas_and_tails_hold_at_any_size(servers, deviations):
    with mp.workdps(40):
        load = float(servers * mp.exp(deviations / mp.sqrt(servers)))
        mean, spare = mp.mpf(load), servers - load
        term = mp.exp(servers * mp.log(mean) - mean - mp.loggamma(servers + 1))
        ratio = tail_over_term(servers, mean, upper=spare > 0)
        odds = 1 / term - ratio if spare > 0 else ratio
        waits = 1 / (1 + odds * (servers - mean) / servers) if spare > 0 else 1
        assert erlang_b(servers, load) == close(float(1 / (1 + odds)), 1e-11)
        assert erlang_c(servers, load) == close(float(waits), 1e-11)
        assert poisson.below(servers, load, spare) == close(float(odds * term), 1e-11)
        if spare > 0:
            assert poisson.at_least(servers, load, spare) == close(float(ratio * term), 1e-11)
            assert poisson.tail_over_term(servers, load, spare) == close(float(ratio), 1e-11)


def test_no_load_and_no_servers():
    assert (erlang_b(3, 0), erlang_c(3, 0), erlang_b(0, 2), erlang_c(0, 2)) == (0, 0, 1, 1)
