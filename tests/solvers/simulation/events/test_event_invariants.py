"""What must hold of any run, whatever mechanisms meet in it."""

import numpy as np
import pytest

from solvers.model.errors import Deadlock
from solvers.simulation.events import loop
from solvers.simulation.events.records import NONE, UNLIMITED, Order, Stage
from tests.event_runs import fixed, network, random_model, start


def check_records(sim):
    tokens = sim.tokens[sim.tokens["stage"] != Stage.ELSEWHERE]
    seated = tokens[tokens["desk"] != NONE]

    def by_desk(*stages):
        desks = seated["desk"][np.isin(seated["stage"], stages)]
        return np.bincount(desks, minlength=len(sim.desks))

    assert (sim.desks["waiting"] == by_desk(Stage.WAITING)).all()
    assert (sim.desks["blocked"] == by_desk(Stage.HELD, Stage.BLOCKED, Stage.JOINING)).all()
    assert (sim.desks["busy"] - sim.desks["blocked"] == by_desk(Stage.SERVING, Stage.SHARING)).all()
    at = sim.cells["station"][tokens["cell"][tokens["parent"] == NONE]]
    assert (sim.stations["present"] == np.bincount(at, minlength=len(sim.stations))).all()
    assert (sim.stations["present"] <= sim.stations["capacity"]).all()
    assert sim.levels["present"][0] == sim.stations["present"].sum()
    has_room = sim.stations["present"] < sim.stations["capacity"]
    assert (sim.stations["blocked_line"][has_room] == NONE).all()
    staff = np.minimum(sim.desks["on_duty"], sim.desks["awake"])
    assert (sim.desks["busy"] >= staff)[sim.desks["waiting"] > 0].all()


def check_calendar(sim):
    """Each node holds the earlier of its children, and each slot is a token's or is free."""
    nodes, width, timers = sim.calendar, len(sim.calendar) // 2, sim.control["timers"][0]
    assert (nodes["key"][1:width] == np.minimum(nodes["key"][2::2], nodes["key"][3::2])).all()
    timed = np.flatnonzero(sim.tokens["slot"] != NONE)
    slots = sim.tokens["slot"][timed]
    assert (nodes["token"][slots] == timed).all()
    assert sorted([*slots, *nodes["free_slot"][timers:width]]) == list(range(width, 2 * width))


def check_sums(run, seen):
    """Little's law holds exactly, once the stays so far of those still present are added."""
    sim = run.sim
    tokens = sim.tokens[(sim.tokens["stage"] != Stage.ELSEWHERE) & (sim.tokens["parent"] == NONE)]
    system = seen["/system"]["sums"]
    stations = [s["sums"] for at, s in seen.items() if "stations" in at and at.count("/") == 2]

    def total(name):
        return sum(sums.get(name, 0) for sums in stations or [system])

    so_far = (sim.control["now"] - tokens["arrived"]).sum()
    assert total("present") == pytest.approx(total("responses") + so_far)
    assert total("waiting") == pytest.approx(total("waits") + tokens["waited"].sum(), abs=1e-6)
    assert total("offered") == total("lost") + total("stays") + len(tokens)
    assert total("stays") == total("completed") + total("abandoned")
    for sums in (place["sums"] for place in seen.values()):
        assert -1e-6 <= sums["waiting"] <= sums["present"] + 1e-6
        assert sums.get("serving", 0) + sums.get("held", 0) <= sums.get("staffed", 0) + 1e-6


def check_deadlock_lasts(run, message):
    """Run on without the check: no one leaves the stations that it named."""
    named = [at for at in range(len(run.sim.stations)) if message.count(f"{'abc'[at]}' ")]
    named = named or [at for at in range(len(run.sim.stations)) if f'"{"abc"[at]}"' in message]
    assert named

    def departures():
        by_cell = run.sim.tallies["completed"][: len(run.sim.cells)]
        return by_cell.reshape(len(run.sim.stations), -1)[named].sum()

    before = departures()
    run.sim.control["most_count"], run.sim.control["until"] = UNLIMITED, np.inf
    for _ in range(10):
        run._prepare()
        loop.run(run.sim, 2000)
    assert departures() == before


def check(seed):
    run = start(random_model(seed))
    try:
        for _ in range(6):
            run.advance_time(70.5)
            check_records(run.sim)
            check_calendar(run.sim)
        check_sums(run, run.observe())
        run.advance_customers(50)
    except Deadlock as deadlock:
        check_deadlock_lasts(run, deadlock.problem()["detail"])


@pytest.mark.parametrize("seed", [*range(150), 2026])
def test_a_random_model_keeps_its_books(seed):
    check(seed)


def test_the_calendar_grows_and_shrinks_with_its_timers():
    crowd = {"servers": "infinite", "service": {"mean": 1}, "initial_customers": 3000}
    run = start({"kind": "queue", "arrivals": {"rate": 1}} | crowd)
    sizes = []
    for _ in range(30):
        run.advance_time(0.5)
        check_calendar(run.sim)
        sizes.append(len(run.sim.calendar))
    assert sizes[0] > 6000 > 256 >= sizes[-1]


@pytest.mark.parametrize("order", [order.name.lower() for order in Order])
@pytest.mark.parametrize("rule", ["reject", "after_service", "repeat_random"])
def test_the_shortcuts_change_nothing(order, rule):
    """A plain run beside one that takes the general loop, and looks at every change."""
    first = {"servers": 2, "service": {"mean": 1}, "patience": {"mean": 4}, "discipline": order}
    classes = [{"name": name, "arrivals": {"a": {"rate": 0.8}}} for name in ("high", "low")]
    second = {"service": fixed(0.5), "capacity": 2}
    model = network(first | {"routing": {"b": 0.7}}, second, classes=classes, blocking=rule)
    plain, general = start(model), start(model)
    assert plain.sim.control["plain"]
    general.sim.control["plain"], general.sim.stations["watched"] = False, True
    for run in (plain, general):
        run.advance_customers(2000)
    assert plain.observe() == general.observe()
