import math

import numpy as np
import pytest

from solvers.method import Solution
from solvers.queues.inversion import InvertedTail, coefficients, invert, note_errors


def uniform_tail(s):
    return (1 + np.expm1(-s) / s) / s


@pytest.mark.parametrize("time", [1e-9, 0.1, 1, 10, 100])
def test_a_smooth_tail(time):
    value, error = invert(lambda s: 1 / (1 + s), time)
    assert value == pytest.approx(math.exp(-time), abs=1e-11)
    assert error < 1e-10


@pytest.mark.parametrize("offset", [0, 1e-7, -1e-6, 1e-5, -1e-4, 1e-3, -0.01, 0.1])
def test_the_error_is_owned_next_to_a_kink(offset):
    value, error = invert(uniform_tail, 1 + offset)
    assert abs(value - max(-offset, 0)) <= min(error + 1e-11, 1e-6)


def test_a_series_cut_short_is_marked_approximate():
    tail = InvertedTail(uniform_tail, at_zero=1, scale=1, point_cost=1)
    solution = Solution({"wait_tail": [{"time": 0.9995, "probability": tail(0.9995)}]})
    note_errors(solution, tail, None)
    assert solution.accuracy == "approximate"
    assert "wait_tail" in solution.warnings[0]


def test_coefficients_of_a_slow_geometric_series():
    found = coefficients(lambda z: 0.01 / (1 - 0.99 * z), 500)
    assert found == pytest.approx(0.01 * 0.99 ** np.arange(500), abs=1e-14)
