import numpy as np
import pytest
from scipy.sparse import csr_array, diags_array, eye_array, kron, kronsum
from scipy.special import softmax

from solvers.chains.iteration import iterate
from solvers.chains.steady import steady_state
from solvers.model.errors import NotConverged
from solvers.work import unwatched
from tests.support import close


def lattice(side, loads):
    """Independent lines, whose steady state is a product."""
    rates, exact = csr_array((1, 1)), np.ones(1)
    for load in loads:
        line = diags_array([load, 1.0], offsets=[1, -1], shape=(side, side))
        rates = kronsum(line, rates, format="csr")
        exact = np.kron(exact, softmax(np.arange(side) * np.log(load)))
    return csr_array(rates), exact


@pytest.mark.parametrize(
    ("side", "loads"), [(40, [0.5, 1.1]), (11, [0.3, 2, 1]), (60, [1e8, 1e-8]), (12, [1e40, 1e40])]
)
def test_lattices_keep_every_digit_wherever_their_mass_lies(side, loads):
    rates, exact = lattice(side, loads)
    held = exact > 1e-250
    assert steady_state(rates)[held] == close(exact[held], 1e-11)


def test_one_way_moves_and_a_hub_balance_at_every_state():
    turn = csr_array(np.roll(np.diag(np.linspace(1, 9, 30)), 1, axis=1))
    rates = (kronsum(turn, turn) + kron(turn, turn)).tolil()
    rates[1:, 0] = 0.01
    rates = csr_array(rates)
    shares = steady_state(rates + eye_array(900))
    assert shares @ rates == close(shares * rates.sum(axis=1), 1e-13)


def two_wells(side, ratio):
    down = np.where(np.arange(side - 1) < side // 2, ratio, 1.0)
    line = diags_array([down[::-1], down], offsets=[1, -1])
    return csr_array(kronsum(line, csr_array(1 - np.eye(2))))


@pytest.mark.parametrize("side", [101, 401])
def test_two_wells_are_weighed_or_else_refused(side):
    shares = steady_state(two_wells(side, 10.0))
    assert shares[[0, side - 1]] == close([0.225, 0.225])
    with pytest.raises(NotConverged):
        steady_state(two_wells(side, 1e10))


def test_iteration_is_within_the_bound_it_proves():
    rates, exact = lattice(8, [0.5, 0.9, 1.5, 3])
    shares, error = iterate(rates, unwatched)
    assert np.abs(shares - exact).sum() <= error < 1e-10


def test_iteration_refuses_a_small_residual_that_proves_nothing():
    with pytest.raises(NotConverged):
        iterate(two_wells(41, 10.0), unwatched)
