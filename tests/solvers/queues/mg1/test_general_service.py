import math

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import close, queue, solve

CONSTANT = {"type": "deterministic", "mean": 1}
SERVICES = [
    CONSTANT,
    {"type": "gamma", "mean": 1, "scv": 3},
    {"type": "uniform", "min": 0.5, "max": 1.5},
    {"type": "empirical", "values": [0, 0.7, 2.3]},
    {"type": "hyperexponential", "mean": 1, "scv": 2},
    {"type": "weibull", "mean": 1, "scv": 0.5},
    {"type": "generalized_exponential", "mean": 1, "scv": 2},
]


def ask(rate, service, fields=(), **options):
    model = queue(arrivals={"rate": rate}, service=service, **dict(fields))
    method = "mg1_vacations" if {"batch", "vacation"} & set(model) else "pollaczek_khinchine"
    return solve(model, method=method, **options)


def tail(result, name="wait_tail"):
    return [point["probability"] for point in result["system"][name]]


def erlangs_tail(load, time):
    with mpmath.workdps(600):
        load, time = mpmath.mpf(load), mpmath.mpf(time)
        terms = (
            (load * (k - time)) ** k / mpmath.factorial(k) * mpmath.exp(load * (time - k))
            for k in range(int(time) + 1)
        )
        return float(1 - (1 - load) * mpmath.fsum(terms))


@pytest.mark.parametrize("load", [1e-6, 0.3, 0.9, 0.9999])
def test_md1_keeps_its_digits_far_out(load):
    times = [0, 0.3, 1, 2.5, 30] + [250.5] * (load > 0.1)
    exact = [erlangs_tail(load, time) for time in times]
    assert tail(ask(load, CONSTANT, thresholds=times)) == close(exact)


def test_inversion_holds_at_and_beside_kinks_and_jumps():
    times = [0.5, 0.9999, 1, 1 + 1e-6, 1.01, 2, 2.0001, 3, 20]
    result = ask(0.7, CONSTANT, {"batch": {"size": CONSTANT}}, thresholds=times)
    responses = [1 if time < 1 else erlangs_tail(0.7, time - 1) for time in times]
    assert result["method"]["accuracy"] == "exact"
    assert tail(result) == pytest.approx([erlangs_tail(0.7, time) for time in times], abs=1e-6)
    assert tail(result, "response_time_tail") == pytest.approx(responses, abs=1e-6)


def test_a_batch_of_constant_services_waits_in_steps():
    batch = {"batch": {"size": {"type": "deterministic", "mean": 4}}}
    service = {"type": "deterministic", "mean": 0.1}
    result = ask(1e-9, service, batch, thresholds=[0, 0.1, 0.25, 0.3], percentiles=[60])
    assert tail(result) == pytest.approx([0.75, 0.5, 0.25, 0], abs=1e-8)
    assert result["system"]["wait_percentiles"][0]["time"] == close(0.2)


def test_last_come_with_constant_service_follows_the_ballot_theorem():
    def within(time):
        def cleared(left):
            return sum(
                left
                / (left + n)
                * mpmath.exp(-0.8 * (left + n))
                * (0.8 * (left + n)) ** n
                / math.factorial(n)
                for n in range(int(time - left) + 1)
            )

        return float(mpmath.quad(cleared, [0, time % 1 or 0.5, 1], method="gauss-legendre"))

    times = [1, 2, 2.01, 7.5, 40]
    result = ask(0.8, CONSTANT, {"discipline": "lcfs"}, thresholds=times)
    assert tail(result) == pytest.approx([0.8 * (1 - within(time)) for time in times], abs=1e-7)


def test_far_states_keep_their_digits():
    states = ask(0.3, {"mean": 1}, state_probabilities=400)["system"]["state_probabilities"]
    assert states == close((0.7 * 0.3 ** np.arange(400)).tolist())


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    st.floats(0.02, 0.25),
    st.sampled_from(SERVICES),
    st.sampled_from(["multiple", "single", "setup"]),
    st.fixed_dictionaries(
        {},
        optional={
            "first_service": st.sampled_from(SERVICES),
            "batch": st.just({"size": {"type": "empirical", "values": [1, 3]}}),
        },
    ),
    st.sampled_from(SERVICES),
)
def test_states_agree_with_the_mean_wait(rate, service, policy, fields, duration):
    fields["vacation"] = {"policy": policy, "duration": duration}
    system = ask(rate, service, fields, state_probabilities=250)["system"]
    states = np.array(system["state_probabilities"])
    assert states.sum() == close(1)
    assert states @ np.arange(250) == close(system["mean_in_system"], 1e-7)


def test_infinite_moments_are_left_out_with_a_warning():
    result = ask(0.5, {"type": "pareto", "mean": 1, "scv": 2})
    assert "wait_variance" not in result["system"]
    assert result["system"]["wait_moments"] == close([1.5])
    assert len(result["system"]["busy_period_moments"]) == 2
    assert "infinite" in result["warnings"][0]


def test_higher_moments_of_a_general_time_own_the_gamma_assumption():
    assert "gamma" in ask(0.5, {"mean": 1, "scv": 2})["warnings"][0]


def takacs_term(rate, count, work, time):
    """P(wait <= time) is the idle chance times the mean of this over the work of each count."""
    gap = rate * (time - work)
    return (-gap) ** count / math.factorial(count) * mpmath.exp(gap) if gap >= 0 else 0


def test_empirical_service_beside_its_kinks():
    def within(time):
        return 0.4 * sum(
            math.comb(n, k) / 2**n * takacs_term(0.4, n, 0.7 * k + 2.3 * (n - k), time)
            for n in range(10)
            for k in range(n + 1)
        )

    times = [0.7, 0.70001, 1.4, 2.2999, 2.3, 2.300001, 3, 4.6, 5]
    result = ask(0.4, {"type": "empirical", "values": [0.7, 2.3]}, thresholds=times)
    responses = [1 - float(within(time - 0.7) + within(time - 2.3)) / 2 for time in times]
    assert result["method"]["accuracy"] == "exact"
    assert tail(result) == pytest.approx([1 - float(within(time)) for time in times], abs=1e-6)
    assert tail(result, "response_time_tail") == pytest.approx(responses, abs=1e-6)


def test_uniform_service_beside_its_kinks():
    def within(time):
        one = mpmath.quad(lambda work: takacs_term(0.6, 1, work, time), [0.5, time])
        two = mpmath.quad(lambda work: (work - 1) * takacs_term(0.6, 2, work, time), [1, time])
        return 0.4 * float(takacs_term(0.6, 0, 0, time) + one + two)

    times = [0.4999, 0.5, 0.5001, 1, 1.4999, 1.5]
    result = ask(0.6, {"type": "uniform", "min": 0.5, "max": 1.5}, thresholds=times)
    assert result["method"]["accuracy"] == "exact"
    assert tail(result) == pytest.approx([1 - within(time) for time in times], abs=1e-6)


def test_a_batch_opens_a_busy_period_as_one_long_service_would():
    batch = {"batch": {"size": {"type": "geometric", "mean": 3}}}
    exact = ask(0.2, {"mean": 3})["system"]["busy_period_moments"]
    assert ask(0.2, {"mean": 1}, batch)["system"]["busy_period_moments"] == close(exact)
