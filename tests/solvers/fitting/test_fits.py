import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import TypeAdapter
from scipy import stats

from solvers import operations
from solvers.fitting.fits import fit_samples
from solvers.model.distributions import AnyDistribution
from solvers.model.errors import SojournError
from tests.support import close, queue, solve

read = TypeAdapter(AnyDistribution).validate_python


@pytest.fixture
def random():
    return np.random.default_rng(7)


def of_type(result, kind):
    return next(fit for fit in result["fits"] if fit["distribution"]["type"] == kind)


def warns(result, words):
    return any(words in warning for warning in result["warnings"])


@pytest.mark.parametrize(
    ("kind", "truth"),
    [
        ("gamma", stats.gamma(2.5, scale=3)),
        ("lognormal", stats.lognorm(0.8, scale=1e-6)),
        ("weibull", stats.weibull_min(0.7, scale=1e6)),
        ("pareto", stats.pareto(5)),
        ("uniform", stats.uniform(1, 2)),
        ("triangular", stats.triang(0.25, 1, 4)),
    ],
)
def test_a_known_distribution_comes_first(kind, truth, random):
    result = fit_samples(truth.rvs(20_000, random_state=random))
    best = result["fits"][0]
    assert best["distribution"]["type"] == kind
    assert best["mean"] == close(truth.mean(), 0.03)
    assert best["scv"] == close(truth.var() / truth.mean() ** 2, 0.08)
    assert result["warnings"] == []


def test_agrees_with_scipy(random):
    samples = random.gamma(2.5, 3, 300)
    result = fit_samples(samples)
    peers = {"exponential": stats.expon, "gamma": stats.gamma}
    for kind, family in (
        peers | {"lognormal": stats.lognorm, "weibull": stats.weibull_min}
    ).items():
        fit, peer = of_type(result, kind), family(*family.fit(samples, floc=0))
        assert fit["mean"] == close(peer.mean(), 2e-4)
        assert fit["aic"] == close(2 * fit["parameters"] - 2 * peer.logpdf(samples).sum(), 1e-7)
        assert fit["ks_statistic"] == close(stats.kstest(samples, peer.cdf).statistic, 5e-3)


def test_the_scores_are_those_of_the_distribution_as_pasted(random):
    samples = np.append(random.gamma(8, 1, 200), random.gamma(3, 0.3, 200))
    *fits, empirical = fit_samples(samples)["fits"]
    assert fits[0]["distribution"]["type"] == "phase_type"
    assert fits[0]["aic"] < fits[1]["aic"] - 50
    assert empirical["distribution"]["values"] == sorted(samples)
    for fit in fits:
        pasted = read(fit["distribution"])
        assert fit["log_likelihood"] == close(np.log(pasted.density(samples)).sum(), 2e-3)
        gap = stats.kstest(samples, lambda t, pasted=pasted: 1 - pasted.survival(t)).statistic
        assert fit["ks_statistic"] == close(gap, 1e-4)
        for point in fit["qq"][::10]:
            assert pasted.survival(point["fitted"]) == close(1 - point["probability"], 1e-5)


def test_every_fit_pastes_into_a_model(random):
    samples = np.ceil(random.gamma(3, 2, 200)).tolist()
    fits = operations.run("fit", {"samples": samples})["fits"]
    assert len(fits) >= 10
    assert [fit["aic"] for fit in fits] == sorted(fit["aic"] for fit in fits)
    for fit in json.loads(json.dumps(fits)):
        model = queue(arrivals={"rate": 0.5 / fit["mean"]}, service=fit["distribution"])
        assert solve(model)["system"]["mean_wait"] == close(fit["mean"] * (1 + fit["scv"]) / 2)


def test_recovers_the_branches_of_a_hyperexponential(random):
    samples = random.exponential(np.where(random.random(50_000) < 0.1, 10, 1))
    best = fit_samples(samples)["fits"][0]["distribution"]
    assert best["means"] == close([1, 10], 0.05)
    assert best["probabilities"] == close([0.9, 0.1], 0.05)


@pytest.mark.parametrize("step", [1, 0.01, 15, 1 / 60])
def test_rounding_is_seen_through(step, random):
    samples = np.rint(random.gamma(1.5, 1, 3000)) * step
    result = fit_samples(samples)
    assert result["resolution"] == close(step)
    assert warns(result, "rounded")
    assert warns(result, "are zero")
    assert of_type(result, "gamma")["scv"] == close(1 / 1.5, 0.08)


def test_the_censored_likelihood_agrees_with_scipy(random):
    samples = np.rint(random.gamma(1.5, 1, 200))
    censored = stats.CensoredData.interval_censored(np.maximum(samples - 0.5, 0), samples + 0.5)
    shape, _, scale = stats.gamma.fit(censored, floc=0)
    fit = of_type(fit_samples(samples), "gamma")
    assert (fit["mean"], fit["scv"]) == close((shape * scale, 1 / shape), 1e-3)


def test_resolution_survives_differences_of_clocks(random):
    clock = (1.7e9 + np.cumsum(random.exponential(0.02, 2000))).round(3)
    assert fit_samples(np.diff(clock))["resolution"] == close(0.001)


def test_values_near_a_round_number_are_not_rounded_to_it():
    assert fit_samples(np.array([99.97, 100, 100.05]))["resolution"] == close(0.01)


def test_exact_zeros_are_an_atom(random):
    samples = random.exponential(1, 2000) * (random.random(2000) < 0.5)
    best = fit_samples(samples)["fits"][0]
    assert best["distribution"]["type"] == "generalized_exponential"
    assert best["scv"] == close(3, 0.08)


def test_a_few_repeated_values_are_best_resampled(random):
    best = fit_samples(random.choice([1, 7.3], 500))["fits"][0]
    assert best["distribution"]["values"] == [1, 7.3]


def test_many_samples_keep_their_moments_and_their_outlier(random):
    samples = np.append(random.exponential(1, 200_000), 5000)
    result = fit_samples(samples)
    empirical = of_type(result, "empirical")
    assert len(empirical["distribution"]["values"]) <= 1000
    assert empirical["mean"] == close(samples.mean())
    assert empirical["scv"] == close(result["scv"], 1e-3)
    assert of_type(result, "exponential")["mean"] == close(samples.mean(), 1e-3)


@pytest.mark.parametrize("count", [1, 9])
def test_a_constant(count):
    result = operations.run("fit", {"samples": [0.1] * count})
    assert result["fits"][0]["distribution"] == {"type": "deterministic", "mean": 0.1}
    assert warns(result, "constant")


def test_warns_of_correlation_drift_and_few_samples(random):
    times = random.exponential(1, 2000)
    correlated = fit_samples(times[1:] + times[:-1])
    assert correlated["autocorrelation"] == close(0.5, 0.1)
    assert warns(correlated, "correlated")
    assert warns(fit_samples(times * np.linspace(1, 2, 2000)), "drift")
    assert warns(fit_samples(times[:10]), "too few")


@pytest.mark.parametrize(
    ("samples", "pointer"), [([], "/samples"), ([0, 0], "/samples"), ([1, -1], "/samples/1")]
)
def test_refusals_name_the_field(samples, pointer):
    with pytest.raises(SojournError) as caught:
        operations.run("fit", {"samples": samples})
    assert f'"{pointer}"' in json.dumps(caught.value.problem())


VALUES = st.one_of(st.floats(0, 1e50), st.floats(0, 10), st.integers(0, 5))


@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.lists(VALUES, max_size=40))
def test_any_samples_give_finite_numbers_and_valid_distributions(samples):
    result = fit_samples(np.array([*samples, 1.0]))
    json.dumps(result, allow_nan=False)
    assert result["fits"]
    for fit in result["fits"]:
        assert read(fit["distribution"]).mean == fit["mean"]
        assert 0 <= fit["ks_statistic"] <= 1
