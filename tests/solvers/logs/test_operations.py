import heapq
from datetime import datetime, timedelta

import numpy as np
import pytest

from solvers import operations
from solvers.model.errors import SojournError
from tests.support import close, simulate, solve


def history(count=4000, *, servers=3, gap=40, patience=np.inf, seed=1):
    """Arrival, start and end under first come, first served. Services have a mean of 100."""
    rng = np.random.default_rng(seed)
    free, rows = [0.0] * servers, []
    for arrival in rng.exponential(gap, count).cumsum().round(3).tolist():
        start, limit = max(arrival, free[0]), round(arrival + patience * rng.exponential(), 3)
        if limit < start:
            rows.append((arrival, None, limit))
        else:
            rows.append((arrival, start, round(start + rng.exponential(100), 3)))
            heapq.heapreplace(free, rows[-1][2])
    return rows


def ask(operation, rows, header="arrival,start,end", **query):
    lines = (",".join("" if cell is None else str(cell) for cell in row) for row in rows)
    file = "\n".join([header, *lines]).encode()
    return operations.run(f"logs/{operation}", {"file": file, **query})


def says(result, words):
    return any(words in warning for warning in result["warnings"])


def test_a_steady_log_gives_back_its_model():
    rows = history()
    result = ask("fit", rows)
    model = result["model"]
    assert model["servers"] == 3
    assert model["arrivals"] == {"type": "exponential", "mean": close(40, 0.05)}
    assert model["service"] == {"type": "exponential", "mean": close(100, 0.05)}
    assert "patience" not in model
    assert result["observed"]["mean_wait"] == close(np.mean([row[1] - row[0] for row in rows]))
    assert result["predicted"]["mean_wait"] == close(solve(model)["system"]["mean_wait"])
    assert says(result, "`servers` is estimated as 3")


@pytest.mark.parametrize("timed", [True, False])
def test_patience_allows_for_those_who_were_served(timed):
    rows = history(gap=30, patience=200)
    rows = [(came, start, end if timed or start else None) for came, start, end in rows]
    result = ask("fit", rows, servers="3")
    assert result["model"]["patience"]["mean"] == close(200, 0.1)
    assert result["predicted"]["prob_abandon"] == close(result["observed"]["prob_abandon"], 0.1)


def test_a_change_of_shift_is_seen():
    late = history(1000, servers=5, gap=24)
    rows = [row for row in history(1000, servers=2, gap=60) if row[2] < 43_200]
    rows += [tuple(round(time + 43_200, 3) for time in row) for row in late]
    model = ask("fit", rows)["model"]
    assert model["servers"]["counts"] == [2, 5]
    assert model["arrivals"]["type"] == "schedule"
    assert simulate(model, customers=2000)["system"]["mean_wait"] > 0


def test_closed_days_do_not_thin_the_rate():
    friday = datetime(2025, 3, 7, 9)
    rows = [
        (friday + timedelta(days=day, seconds=round(came)), round(end - start) + 1)
        for day in (0, 3)
        for came, start, end in history(500, seed=day)
    ]
    result = ask("fit", rows, "arrival,service", servers="4", time_unit="min")
    assert result["model"]["arrivals"]["period"] == 1440
    daily = sum(step["rate"] * (step["end"] - step["start"]) for step in result["rate_profile"])
    assert daily == close(500, 0.05)
    assert says(result, "closed: 2")


def test_arrivals_and_ends_give_a_model_once_the_servers_are_known():
    rows = history(300)
    stays = [(came, end) for came, _, end in rows]
    assert says(ask("fit", stays, "arrival,end"), "Give `servers`")
    result = ask("fit", stays, "arrival,end", servers="3")
    assert result["service"]["mean"] == close(np.mean([end - start for _, start, end in rows]))


@pytest.mark.parametrize(("column", "given"), [("arrival", "arrivals"), ("service", "service")])
def test_one_column_gives_its_fit_and_says_what_is_missing(column, given):
    result = ask("fit", [row[:1] for row in history(50)], column)
    assert {"arrivals", "service", "model"} & set(result) == {given}
    assert says(result, "There is no `model`")


def test_a_replay_with_the_same_servers_repeats_the_log():
    result = ask("replay", history(500), servers="3")
    for measure in ("mean_wait", "mean_response_time", "mean_in_queue", "throughput"):
        assert result["system"][measure] == close(result["observed"][measure], 1e-6)
    assert ask("replay", history(500))["servers"] == 3


def test_a_replay_with_more_servers_is_the_log_that_they_would_have_made():
    result = ask("replay", history(500), servers="4")
    waits = [start - came for came, start, _ in history(500, servers=4)]
    assert result["system"]["mean_wait"] == close(np.mean(waits), 1e-3)


def test_a_replay_says_that_it_leaves_out_those_who_gave_up():
    result = ask("replay", history(500, patience=100), servers="3")
    assert says(result, "left out")
    assert result["system"]["mean_wait"] == close(result["observed"]["mean_wait"], 1e-6)


def test_a_replay_names_the_column_that_it_lacks():
    with pytest.raises(SojournError) as caught:
        ask("replay", [(1,), (2,), (4,)], "arrival", servers="1")
    assert caught.value.faults[0]["pointer"] == "/service"
