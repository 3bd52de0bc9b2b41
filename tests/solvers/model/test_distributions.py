"""Every type against mpmath, which is given nothing but the survival function."""

import math

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import TypeAdapter

from solvers.model.distributions import AnyDistribution
from solvers.model.errors import TooLarge
from tests.support import close

_ADAPTER = TypeAdapter(AnyDistribution)


def make(kind, **fields):
    return _ADAPTER.validate_python({"type": kind, **fields})


def triangle(low, mode, high):
    def survival(t):
        if t <= low or t >= high:
            return int(t <= low)
        if t < mode:
            return 1 - (t - low) ** 2 / (high - low) / (mode - low)
        return (high - t) ** 2 / (high - low) / (high - mode)

    return make("triangular", min=low, mode=mode, max=high), survival


def decays(*terms):
    return lambda t: sum(weight * mp.exp(-rate * t) for weight, rate in terms)


CASES = {
    "exponential": (make("exponential", rate=2), decays((1, 2))),
    "deterministic": (make("deterministic", mean=2), lambda t: int(t < 2)),
    "constant general": (make("general", mean=2, scv=0), lambda t: int(t < 2)),
    "erlang": (make("erlang", mean=1, phases=2), lambda t: (1 + 2 * t) * mp.exp(-2 * t)),
    "gamma": (make("gamma", mean=0.5, scv=2), lambda t: mp.erfc(mp.sqrt(t))),
    "lognormal": (
        make("lognormal", mean=math.exp(0.125), scv=math.expm1(0.25)),
        lambda t: mp.ncdf(-2 * mp.log(t)),
    ),
    "weibull": (make("weibull", mean=2, scv=5), lambda t: mp.exp(-mp.sqrt(t))),
    "pareto": (make("pareto", mean=1.25, scv=1 / 15), lambda t: t**-5 if t > 1 else 1),
    "generalized": (make("generalized_exponential", mean=1, scv=3), decays((0.5, 0.5))),
    "branches": (
        make("hyperexponential", probabilities=[0.25, 0.75], means=[2, 0.5]),
        decays((0.25, 0.5), (0.75, 2)),
    ),
    "balanced": (make("hyperexponential", mean=1, scv=5 / 3), decays((0.75, 1.5), (0.25, 0.5))),
    "coxian": (
        make("coxian", means=[0.5, 1], continue_probabilities=[0.75]),
        decays((1.5, 1), (-0.5, 2)),
    ),
    "phase_type": (
        make("phase_type", initial=[1, 0], generator=[[-3, 2], [1, -2]]),
        decays((1, 1)),
    ),
    "returning": (
        make("phase_type", initial=[1, 0], generator=[[-3, 1], [2, -2]]),
        decays((2 / 3, 1), (1 / 3, 4)),
    ),
    "uniform": (make("uniform", min=1, max=3), lambda t: min(1, max(0, (3 - t) / 2))),
    "triangular": triangle(1, 2, 4),
    "falling": triangle(0, 0, 3),
    "rising": triangle(1, 3, 3),
    "empirical": (
        make("empirical", values=[3, 0, 1, 3]),
        lambda t: 0.25 * (t < 1) + 0.5 * (t < 3),
    ),
    "geometric": (make("geometric", mean=16 / 15), lambda t: mp.mpf(16) ** -mp.floor(t)),
    "certain": (make("geometric", mean=1), lambda t: int(t < 1)),
}
each_case = pytest.mark.parametrize(("time", "survival"), CASES.values(), ids=CASES)


def integral(time, function, low=0, high=mp.inf):
    breaks = {*time.kinks, *time.atoms[0].tolist(), 1, 4, 16, 64}
    return mp.quad(function, [low, *sorted(at for at in breaks if low < at < high), high])


@each_case
def test_moments(time, survival):
    for order in range(1, 5):
        expected = integral(time, lambda t, n=order: n * t ** (n - 1) * survival(t))
        assert time.moment(order) == close(float(expected), 1e-11)
    assert time.moment(0) == close(1, 1e-15)
    assert time.mean == close(time.moment(1), 1e-14)
    assert 1 + time.scv == close(time.moment(2) / time.mean**2, 1e-14)


@each_case
def test_tails_and_partial_means(time, survival):
    for t in (1e-9, 1.0, 1.5, 2.75):
        assert time.survival(t) == close(float(survival(mp.mpf(t))), 1e-13)
        assert time.limited_mean(t) == close(float(integral(time, survival, high=t)), 1e-12)
        assert time.excess_mean(t) == close(float(integral(time, survival, low=t)), 1e-12)
    assert time.survival(200) == close(float(survival(mp.mpf(200))), 1e-12)
    assert time.limited_mean([0, 1e50]) == close([0, time.mean], 1e-13)
    assert time.excess_mean([0, 1e50]) == pytest.approx([time.mean, 0], rel=1e-13, abs=1e-100)


@each_case
def test_transforms(time, survival):
    for s in (0, 1e-30, 1e-9, 2, 1 + 2j, 0.4 - 0.1j):
        expected = complex(integral(time, lambda t, s=s: mp.exp(-s * t) * survival(t)))
        assert time.survival_transform(s) == close(expected, 1e-13)
        assert time.transform(s) == pytest.approx(1 - s * expected, abs=1e-13)


@each_case
def test_shapes_and_kinds_are_kept(time, survival):
    for name in ("transform", "survival_transform", "survival", "limited_mean", "excess_mean"):
        for shape in ((), (0,), (2, 3)):
            values = getattr(time, name)(np.ones(shape, dtype=int))
            assert (values.shape, values.dtype) == (shape, float)


@each_case
def test_atoms_are_the_jumps_and_the_support_holds_all(time, survival):
    for value, probability in zip(*time.atoms, strict=True):
        before = survival(mp.mpf(value) - 1e-9) if value else 1
        assert probability == close(float(before - survival(mp.mpf(value))), 1e-13)
    least, greatest = time.support
    assert least == 0 or survival(mp.mpf(least) * 0.999) == 1 > survival(mp.mpf(least) * 1.001)
    assert math.isinf(greatest) or survival(greatest) == 0 < survival(greatest * 0.999)


def by_ray(log_density, s, scores, to_time, turn):
    """A transform in 20 digits, along another path and by another rule than the product's."""

    def integrand(score):
        score = score - 1j * turn
        return mp.exp(log_density(score) - s * to_time(score))

    with mp.workdps(20):
        return complex(mp.quad(integrand, scores, method="gauss-legendre"))


def precise_transform(time, s):
    if time.type == "pareto":
        return complex(time.shape * mp.expint(time.shape + 1, s * time.minimum))
    if time.type == "lognormal":
        return by_ray(
            lambda u: -(u**2 + mp.log(2 * mp.pi)) / 2,
            s,
            mp.linspace(-10, 10, 11 + int(8 * time.log_std)),
            lambda u: mp.exp(time.log_mean + time.log_std * u),
            min(1.5, 1.2 / time.log_std),
        )
    return by_ray(
        lambda u: u - mp.exp(u),
        s,
        mp.linspace(-38, 5, 20 + int(10 / time.shape)),
        lambda u: time.scale * mp.exp(u / time.shape),
        min(1, 1.2 * time.shape),
    )


@pytest.mark.parametrize("kind", ["lognormal", "weibull", "pareto"])
@pytest.mark.parametrize("scv", [1e-4, 0.3, 1e4])
def test_long_tails_far_up_the_imaginary_axis(kind, scv):
    time = make(kind, mean=1, scv=scv)
    for s in (0.01j, 7j, 0.5 + 300j, 1e5j):
        expected = precise_transform(time, s)
        assert time.transform(s) == pytest.approx(expected, abs=1e-13)
        assert s * time.survival_transform(s) == pytest.approx(1 - expected, abs=1e-13)


@given(
    kind=st.sampled_from(["gamma", "lognormal", "weibull", "pareto"]),
    mean=st.integers(-50, 49).map(lambda power: 3 * 10.0**power),
    scv=st.floats(-12, 12).map(lambda power: 10**power),
)
def test_any_scale_and_spread(kind, mean, scv):
    time = make(kind, mean=mean, scv=scv)
    times = mean * 10.0 ** np.arange(-20, 21)
    assert time.limited_mean(times) + time.excess_mean(times) == close(mean, 1e-12)
    assert np.all(np.diff(time.survival(times)) <= 0)
    for s in (1 / times, 1j / times):
        assert time.transform(s) + s * time.survival_transform(s) == close(1, 1e-12)
    assert time.survival_transform(1e-15j / mean / (1 + scv)) == close(mean, 1e-12)
    assert time.moment(2) == close(mean**2 * (1 + scv), 1e-12)
    assert time.moment(40) >= 0


@pytest.mark.parametrize("scv", [1e-12, 1e-6, 0.014, 0.015, 1, 1e12])
def test_the_weibull_shape_gives_back_its_scv(scv):
    with mp.workdps(50):
        inverse = 1 / mp.mpf(make("weibull", mean=1, scv=scv).shape)
        found = mp.gamma(1 + 2 * inverse) / mp.gamma(1 + inverse) ** 2 - 1
    assert float(found) == close(scv, 1e-12)


def test_stiff_phases_keep_their_digits():
    slow = 2.0**-45
    generator = [[-1, 1, 0], [1, -1 - slow, slow], [2.0**20, 0, -(2.0**21)]]
    time = make("phase_type", initial=[1, 0, 0], generator=generator)
    with mp.workdps(60):
        matrix, ones = mp.matrix(generator), mp.ones(3, 1)
        remaining = mp.lu_solve(-matrix, ones)
        assert time.mean == close(float(remaining[0]), 1e-14)
        s = (1 + 2j) * slow
        discounted = mp.lu_solve(s * mp.eye(3) - matrix, ones)[0]
        assert time.survival_transform(s) == close(complex(discounted), 1e-14)
        for t in (0.3, time.mean, 50 * time.mean):
            moved = mp.expm(matrix * t)
            assert time.survival(t) == close(float((moved * ones)[0]), 1e-12)
            assert time.excess_mean(t) == close(float((moved * remaining)[0]), 1e-12)


def test_a_long_coxian_is_an_erlang():
    coxian = make("coxian", means=[0.01] * 100, continue_probabilities=[1] * 99)
    erlang = make("erlang", mean=1, phases=100)
    assert coxian.scv == close(0.01, 1e-12)
    assert coxian.survival([0.5, 1, 4]) == close(erlang.survival([0.5, 1, 4]), 1e-12)
    assert coxian.transform([3, 1 + 40j]) == close(erlang.transform([3, 1 + 40j]), 1e-12)


@pytest.mark.parametrize(
    ("time", "count"),
    [
        (make("exponential", mean=2), 1),
        (make("weibull", mean=2, scv=1), 1),
        (make("erlang", mean=2, phases=3), 3),
        (make("gamma", mean=2, scv=1 / 49), 49),
        (make("hyperexponential", mean=2, scv=4), 2),
        (CASES["coxian"][0], 2),
    ],
)
def test_the_phases_have_the_same_transform(time, count):
    initial, generator, exits = time.representation
    assert time.phase_count == len(initial) == count
    transform = initial @ np.linalg.solve(0.7 * np.eye(count) - generator, exits)
    assert transform == close(float(time.transform(0.7)), 1e-13)


@pytest.mark.parametrize("name", ["deterministic", "gamma", "lognormal", "generalized", "uniform"])
def test_other_types_have_no_phases(name):
    time, _ = CASES[name]
    assert time.phase_count is None
    with pytest.raises(ValueError, match="not of phase type"):
        _ = time.representation


def test_sizes_are_known_before_anything_is_built():
    assert make("erlang", mean=1, phases=10**12).phase_count == 10**12
    with pytest.raises(TooLarge):
        _ = make("geometric", mean=1e9).atoms


def test_moments_that_diverge_or_overflow_are_infinite():
    assert make("pareto", mean=1, scv=1).moment(3) == math.inf
    for kind in ("gamma", "lognormal", "weibull", "generalized_exponential", "hyperexponential"):
        assert make(kind, mean=1e50, scv=4).moment(8) == math.inf
    assert make("uniform", min=0, max=1e50).moment(8) == math.inf
    assert make("empirical", values=[1e50]).moment(8) == math.inf
    assert make("geometric", mean=1e50).moment(8) == math.inf


def test_caches_do_not_leak_into_equality_or_copies():
    first, second = (make("empirical", values=[1, 3]) for _ in range(2))
    assert first.mean == second.mean == 2
    assert first == second != make("empirical", values=[2])
    assert first.model_copy(update={"values": [5.0]}).mean == 5
