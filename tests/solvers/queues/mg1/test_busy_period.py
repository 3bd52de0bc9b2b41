import mpmath
import numpy as np
import pytest

from solvers.model.distributions import Deterministic, Exponential
from solvers.queues.mg1.busy_period import cycle_exponent, delay_cycle_moments
from tests.support import close

POINTS = np.array([a + 1j * b for a in (1e-9, 1e-3, 1, 50) for b in (0, 1e-6, 0.1, 6.28, 1e3)])


@pytest.mark.parametrize("load", [1e-6, 0.5, 0.99, 0.999999])
def test_constant_service_gives_lamberts_function(load):
    exact = [complex(-mpmath.lambertw(-load * mpmath.exp(-load - s)) / load) for s in POINTS]
    service = Deterministic(mean=1)
    found = service.transform(cycle_exponent(load, service.survival_transform, POINTS))
    assert found == pytest.approx(exact, abs=1e-10)


def test_moments_are_the_derivatives_of_the_transform():
    def transform(s):
        return (1.7 + s - mpmath.sqrt((1.7 + s) ** 2 - 2.8)) / 1.4

    service = [Exponential(mean=1).moment(order) for order in (1, 2, 3, 4)]
    exact = [abs(float(mpmath.diff(transform, 0, order))) for order in (1, 2, 3, 4)]
    assert delay_cycle_moments(service, 0.7, service, 0.3) == close(exact)
