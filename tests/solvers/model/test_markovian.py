import pytest

from solvers.model.distributions import Markovian
from tests.support import close, queue, refusal, simulate, solve

SWITCHED = {"type": "markovian", "d0": [[-5.0, 1.0], [3.0, -3.0]], "d1": [[4.0, 0.0], [0.0, 0.0]]}


def test_the_gap_of_an_interrupted_poisson_process():
    gap = Markovian.model_validate(SWITCHED)
    # Kuczura (1973): with rate 4, switched off at rate 1 and on at rate 3.
    assert gap.rate == close(4 * 3 / (1 + 3))
    assert gap.scv == close(1 + 2 * 4 * 1 / (1 + 3) ** 2)


@pytest.mark.parametrize(
    ("change", "pointer"),
    [
        ({"d1": [[4, 0]]}, "/d1"),
        ({"d1": [[4], [0, 0]]}, "/d1/0"),
        ({"d1": [[5, -1], [0, 0]]}, "/d1/0/1"),
        ({"d0": [[5, 1], [3, -3]]}, "/d0/0/0"),
        ({"d0": [[-5, 1], [3, -3.1]]}, "/d0/1/1"),
        ({"d0": [[-1, 1], [3, -3]], "d1": [[0, 0], [0, 0]]}, "/d1"),
        ({"d0": [[-4, 0], [3, -3]]}, "/d0/1"),
        ({"d0": [[-1, 1], [3, -3]], "d1": [[1e-300, 0], [0, 0]]}, "/d1"),
        ({"d0": []}, "/d0"),
    ],
)
def test_a_bad_process_is_refused_at_its_field(change, pointer):
    problem = refusal(queue(arrivals=SWITCHED | change, service={"mean": 0.1}))
    assert problem["errors"][0]["pointer"] == "/model/arrivals" + pointer


def test_only_arrivals_can_be_markovian():
    (fault,) = refusal(queue(arrivals={"rate": 1}, service=SWITCHED))["errors"]
    assert fault["pointer"] == "/model/service/type"
    assert "phase_type" in fault["detail"]


@pytest.mark.parametrize("arrivals", [SWITCHED, {"type": "markovian", "d0": [[-1]], "d1": [[1]]}])
def test_the_simulator_does_not_draw_the_gaps_as_if_independent(arrivals):
    model = queue(arrivals=arrivals, service={"mean": 0.1})
    simulated = simulate(model, customers=20_000)["system"]
    error = abs(simulated["mean_wait"] - solve(model)["system"]["mean_wait"])
    assert error < 2 * simulated["half_widths"]["mean_wait"] < 0.2 * simulated["mean_wait"]
