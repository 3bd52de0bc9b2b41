import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import close, queue, refusal, solve


def slotted(chance, service, size=None, form="late_arrival"):
    batch = {"batch": {"size": size}} if size else {}
    arrivals = {"type": "geometric", "rate": chance}
    return queue(arrivals=arrivals, service=service, slotted=form, **batch)


def listed(chances):
    values = list(range(1, len(chances) + 1))
    return {"type": "empirical", "values": values, "probabilities": chances}


def chain(chance, service, size, most=110):
    """Shares of slots by (present, slots left of the service), from the transition matrix."""
    states = [(0, 0)] + [(n, left + 1) for n in range(1, most) for left in range(len(service))]
    index = {state: at for at, state in enumerate(states)}
    moves = np.zeros((len(states), len(states)))
    for (present, left), at in index.items():
        for count, weight in enumerate([1 - chance, *(chance * share for share in size)]):
            after = min(present - (left == 1) + count, most - 1)
            if left > 1 or not after:
                moves[at, index[after, max(left - 1, 0)]] += weight
            else:
                for slots, share in enumerate(service, 1):
                    moves[at, index[after, slots]] += weight * share
    balance = moves.T - np.eye(len(states))
    balance[0] = 1
    return dict(zip(states, np.linalg.solve(balance, np.eye(len(states))[0]), strict=True))


def waits_from(shares, service, size, length=400):
    sums = [np.eye(length)[0]]
    for _ in range(130):
        sums.append(np.convolve(sums[-1], [0, *service])[:length])
    ahead = np.cumsum(size[::-1])[::-1]
    found = np.zeros(length)
    for (present, left), share in shares.items():
        for mates, weight in enumerate(ahead / ahead.sum()):
            whole = sums[max(present - 1, 0) + mates]
            found += share * weight * np.append(np.zeros(max(left - 1, 0)), whole)[:length]
    return found


@pytest.mark.parametrize("form", ["early_arrival", "late_arrival"])
@pytest.mark.parametrize(("chance", "size"), [(0.25, [1.0]), (0.1, [0.5, 0.0, 0.5])])
def test_agrees_with_the_chain(form, chance, size):
    service = [0.3, 0.2, 0.0, 0.5]
    shares = chain(chance, service, size)
    waits = waits_from(shares, service, size)
    responses, slots = np.convolve(waits, [0, *service]), np.arange(len(waits))
    model = slotted(chance, listed(service), listed(size) if len(size) > 1 else None, form)
    asked = {"state_probabilities": 8, "thresholds": [0, 3, 3.5, 20], "percentiles": [10, 60, 99]}
    found = solve(model, **asked)["system"]
    states = [sum(share for (n, _), share in shares.items() if n == k) for k in range(8)]
    assert found["state_probabilities"] == close(states)
    assert found["mean_in_system"] == close(sum(n * share for (n, _), share in shares.items()))
    assert found["prob_wait"] == close(waits[1:].sum())
    assert found["wait_variance"] == close(waits @ slots**2 - (waits @ slots) ** 2, 1e-8)
    for name, chances in (("wait", waits), ("response_time", responses)):
        tail = [chances[int(time) + 1 :].sum() for time in asked["thresholds"]]
        assert [point["probability"] for point in found[f"{name}_tail"]] == close(tail)
        times = np.searchsorted(np.cumsum(chances), [0.1, 0.6, 0.99]).tolist()
        assert [point["time"] for point in found[f"{name}_percentiles"]] == times


def test_geometric_service_has_a_geometric_response_far_into_the_tail():
    model = slotted(0.1, {"type": "geometric", "mean": 4})
    tail = solve(model, thresholds=[1, 50, 3000, 1e15])["system"]["response_time_tail"]
    expected = [(0.75 / 0.9) ** slots for slots in (1, 50, 3000)]
    assert [point["probability"] for point in tail] == close([*expected, 0])


def test_no_one_waits_for_services_of_one_slot():
    model = slotted(0.9, {"type": "deterministic", "mean": 1})
    found = solve(model, percentiles=[99.9], state_probabilities=3)["system"]
    assert found["prob_wait"] == found["mean_wait"] == found["wait_percentiles"][0]["time"] == 0
    assert found["response_time_percentiles"][0]["time"] == 1
    assert found["state_probabilities"] == close([0.1, 0.9, 0])


def test_too_many_slots_are_refused_but_the_means_are_not():
    model = slotted(5e-8, {"type": "deterministic", "mean": 10**7})
    assert solve(model)["system"]["mean_wait"] == close((10**7 - 1) / 2)
    assert refusal(model, percentiles=[99])["code"] == "too_large"


SIZES = st.sampled_from(
    [{"type": "geometric", "mean": mean} for mean in (1, 1.7)]
    + [{"type": "deterministic", "mean": 2}, listed([0.6, 0.0, 0.4])]
)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(SIZES, SIZES, st.floats(0.001, 0.15))
def test_distributions_add_up_to_the_means(service, size, chance):
    model = slotted(chance, service, size)
    found = solve(model, thresholds=list(range(600)), state_probabilities=400)["system"]
    tail = np.array([point["probability"] for point in found["response_time_tail"]])
    assert tail.sum() == close(found["mean_response_time"])
    square = found["response_time_variance"] + found["mean_response_time"] ** 2
    assert tail @ (2 * np.arange(600) + 1) == close(square)
    assert found["wait_tail"][0]["probability"] == close(found["prob_wait"])
    assert sum(found["state_probabilities"]) == close(1)
    assert np.arange(400) @ found["state_probabilities"] == close(found["mean_in_system"])
