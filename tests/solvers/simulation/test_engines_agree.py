"""On the same draws, the recursions and the event engine see the same customers."""

import numpy as np
import pytest

from solvers.model.errors import Deadlock, NoMethod
from solvers.model.network import Network
from solvers.model.queue import Queue
from solvers.simulation.customers import LOST
from solvers.simulation.engines import engine_for
from solvers.simulation.events.engine import EventRun, Events
from solvers.simulation.layout import Layout
from solvers.simulation.recursions.ledger import Ledger
from solvers.simulation.run import Wanted
from solvers.simulation.sampling.streams import Streams
from tests.support import close, simulate

STREAMS = Streams(5, 0)
FIXED = {"type": "deterministic", "mean": 1.7}
WHOLE = {"type": "empirical", "values": [1, 1, 2, 3]}


def queue(**fields):
    return {"kind": "queue", "arrivals": {"mean": 1.2}, "service": {"mean": 1}, **fields}


def network(*stations, **fields):
    named = [{"name": "abcd"[at], "service": {"mean": 1}, **s} for at, s in enumerate(stations)]
    if "population" not in fields:
        named[0].setdefault("arrivals", {"mean": 1.5})
    return {"kind": "network", "stations": named, **fields}


def buffers(*capacities, **fields):
    return [{"capacity": capacity, **fields} for capacity in capacities]


MODELS = {
    "one server": queue(),
    "servers": queue(servers=3, service={"mean": 3, "scv": 2}),
    "infinite servers": queue(servers="infinite"),
    "capacity": queue(servers=2, capacity=4, service={"mean": 3}),
    "finite source": queue(population=5, arrivals={"mean": 6}),
    "tandem": network({}, {}, {}),
    "after service": network(*buffers(3, 1, 2), blocking="after_service"),
    "before service": network(*buffers(3, 1, 2), blocking="before_service"),
    "both rules, and servers": network(
        {"capacity": 5, "servers": 2, "service": FIXED},
        {"capacity": 2, "blocking": "after_service"},
        {"capacity": 4, "blocking": "before_service", "servers": 3, "service": {"mean": 3}},
    ),
    "loop": network({}, {}, {}, population=2),
    "loop after service": network(*buffers(1, 3, 2), population=5, blocking="after_service"),
    "loop before service": network(
        *buffers(2, 3, 2), population=4, blocking="before_service", reference="b"
    ),
    "loop with servers": network({"servers": 2}, {"servers": "infinite"}, {}, population=600),
    "overtaking": network({"servers": 2, "capacity": 3}, {"initial_customers": 4}),
    "open sequence": network(
        {"route_sequence": ["b", "c", "b"]},
        {"route_sequence": [None, "a", None, None], "servers": 2},
        {"arrivals": {"mean": 5}},
    ),
    "closed sequence": network(
        {"route_sequence": ["b", "c", "a"]},
        {"route_sequence": ["a", "c"]},
        {"route_sequence": ["a"]},
        population=4,
    ),
}
TIED = {
    "tied line": network(
        {"capacity": 2, "arrivals": WHOLE, "service": WHOLE},
        *buffers(1, 2, service=WHOLE),
        blocking="after_service",
    ),
    "tied queue": queue(arrivals=WHOLE, service=WHOLE, capacity=3),
    "bursts": queue(
        arrivals={"type": "markovian", "d0": [[-2.1, 0.1], [0.1, -0.2]], "d1": [[2, 0], [0, 0.1]]},
        servers=3,
    ),
}


def layout_of(model):
    return Layout((Queue if model["kind"] == "queue" else Network).model_validate(model))


def runs(model, wanted):
    engines = (engine_for(layout_of(model), name) for name in ("recursion", "events"))
    return [engine.start(STREAMS, wanted, lambda _: None) for engine in engines]


def assert_same(ours, theirs):
    assert ours.keys() == theirs.keys()
    for place, seen in theirs.items():
        assert ours[place]["sums"] == pytest.approx(seen["sums"], rel=1e-8, abs=1e-7), place
        assert ours[place]["lists"].keys() == seen["lists"].keys()
        for name, values in seen["lists"].items():
            assert ours[place]["lists"][name] == pytest.approx(values, rel=1e-7, abs=1e-7), name


@pytest.mark.parametrize("timed_end", [False, True])
@pytest.mark.parametrize("name", MODELS | TIED)
def test_the_same_sums_and_states(name, timed_end):
    pair = runs((MODELS | TIED)[name], Wanted([50, 95], [1.5], 6))
    stretches = [("time", 3.0), ("customers", 20_000), ("time", 12_000.0), ("customers", 7)]
    for unit, length in stretches:
        for run in pair:
            getattr(run, f"advance_{unit}")(length)
        assert pair[0].instant() == pair[1].instant()
        assert_same(*(run.observe() for run in pair))
    for run in pair:
        run.advance_time(50.0) if timed_end else run.advance_customers(50)
    assert_same(*(run.observe(drain=True) for run in pair))


STRIDING = {name: model for name, model in (MODELS | TIED).items() if model["kind"] == "queue"} | {
    name: (MODELS | TIED)[name]
    for name in ("tandem", "after service", "before service", "tied line")
}
STRIDING |= {
    "busy server": queue(arrivals={"mean": 1.01}),
    "tied server": queue(arrivals=WHOLE, service=FIXED),
    "one stage": network({"capacity": 2}),
    "mostly lost": network({"capacity": 2, "arrivals": {"rate": 30}}, {}),
    "long buffers": network(
        {"capacity": 300, "arrivals": {"rate": 1.2}, "service": {"mean": 0.5}},
        {"capacity": 270},
        blocking="after_service",
    ),
    "mixed line": network(
        {"capacity": 5, "servers": 2, "service": FIXED},
        {"capacity": 2, "blocking": "after_service"},
        {"capacity": 3, "blocking": "before_service", "service": {"mean": 0.8, "scv": 2}},
        {"servers": 400, "service": FIXED | {"mean": 500}},
    ),
}


@pytest.mark.parametrize("lists", [False, True])
@pytest.mark.parametrize("name", STRIDING)
def test_the_same_sums_in_strides(name, lists, monkeypatch):
    strode, add_gone = [], Ledger.add_gone
    monkeypatch.setattr(Ledger, "add_gone", lambda *given: strode.append(add_gone(*given)))
    pair = runs(STRIDING[name], Wanted([50, 95], [1.5]) if lists else Wanted())
    for unit, length in ("customers", 18_003), ("time", 2.5), ("time", 9e3), ("customers", 17_000):
        for run in pair:
            getattr(run, f"advance_{unit}")(length)
        assert pair[0].instant() == pair[1].instant()
        assert_same(*(run.observe() for run in pair))
    for run in pair:
        run.advance_customers(9000)
    assert_same(*(run.observe(drain=True) for run in pair))
    assert strode


@pytest.mark.parametrize("name", [name for name in MODELS if "loop" not in name][:-1])
def test_the_same_regeneration_points(name):
    pair = runs(MODELS[name], Wanted())
    for count in 1, 30, 9000:
        for run in pair:
            run.advance_customers(count, until_empty=True)
            assert run.instant()["/system"]["present"] == 0
        ours, theirs = (run.observe() for run in pair)
        for place, seen in theirs.items():
            for measure in "offered", "lost", "stays", "present", "responses":
                assert ours[place]["sums"][measure] == close(seen["sums"][measure], 1e-8)
    pair[0].advance_customers(1)
    assert pair[0].observe()["/system"]["sums"]["time"] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("timed", [False, True])
@pytest.mark.parametrize("name", ["servers", "capacity", "after service", "open sequence"])
def test_a_schedule_that_ends(name, timed):
    arrivals = {"arrivals": {"type": "schedule", "starts": [0, 40, 90], "rates": [2, 0.5, 0]}}
    model = MODELS[name]
    if "stations" in model:
        first, *rest = model["stations"]
        arrivals = {"stations": [first | arrivals, *(s | {"arrivals": None} for s in rest)]}
    pair = runs(model | arrivals, Wanted(states=3))
    for run in pair:
        assert not (run.advance_time(95.0) if timed else run.advance_customers(1000))
    assert_same(*(run.observe(drain=True) for run in pair))


def traced_departures(layout, stays, count):
    """A trace takes times of arrival, and no service for a customer who is lost."""
    engine, ended = Events(layout, traced=True), []
    services = {
        layout.source("service", at, 0): kept["service"][kept["wait"] != LOST]
        for at, kept in stays.items()
    }

    def filler(source):
        def fill(out):
            source.filler(STREAMS)(out)
            if source.name.startswith("arrivals"):
                np.cumsum(out, out=out)
            if source.name in services:
                given = services[source.name][: len(out)]
                out[: len(given)] = given

        return fill

    fillers = list(map(filler, engine.blueprint.sources))
    run = EventRun(engine, fillers, Wanted(), lambda _: None, lambda s: ended.append(s.copy()))
    run.advance_customers(count)
    return np.concatenate(ended)


@pytest.mark.parametrize("name", MODELS)
def test_the_same_departure_times(name, monkeypatch):
    layout, handed, add = layout_of(MODELS[name]), {}, Ledger.add
    run = engine_for(layout, "recursion").start(STREAMS, Wanted(), lambda _: None)
    monkeypatch.setattr(run, "_tidy", lambda: 0.0)
    monkeypatch.setattr(
        Ledger, "add", lambda self, s: (handed.setdefault(self, []).append(s.copy()), add(self, s))
    )
    run.advance_customers(1000)
    ledgers = {place.pointer: place.ledger for place in run._places}
    stations = range(len(layout.network.stations))
    stays = {at: np.concatenate(handed[ledgers[layout.place(at)]]) for at in stations}
    traced = traced_departures(layout, stays, 1000)
    for at, ours in stays.items():
        admitted, theirs = ours[ours["wait"] != LOST], traced[traced["tally"] == at]
        theirs = theirs[theirs["ordinal"] >= 0]
        departed = admitted["arrived"] + admitted["wait"] + admitted["service"] + admitted["held"]
        assert len(theirs) > 200
        np.testing.assert_allclose(departed[theirs["ordinal"]], theirs["departed"], rtol=1e-12)


@pytest.mark.parametrize(
    ("model", "throughput"),
    [
        # Three equal stations share four customers: N / (N + M - 1).
        (network({}, {}, {}, population=4), 4 / 6),
        # Two saturated machines with no buffer between them (Hunt, 1956).
        (network({}, {"capacity": 1}, population=9, blocking="after_service"), 2 / 3),
        (network({}, {"capacity": 1}, population=9, blocking="before_service"), 1 / 2),
        (
            network(
                {"capacity": 30, "arrivals": {"rate": 2}}, *buffers(1, 1), blocking="after_service"
            ),
            22 / 39,
        ),
    ],
)
def test_exact_throughputs(model, throughput):
    result = simulate(model, customers=200_000)
    assert result["run"]["engine"] == "recursion"
    assert result["system"]["throughput"] == close(throughput, 0.004)


def test_a_full_loop_is_a_deadlock():
    model = network(*buffers(2, 1), population=3, blocking="after_service")
    with pytest.raises(Deadlock, match="all full"):
        engine_for(layout_of(model), "auto")


@pytest.mark.parametrize(
    ("model", "named"),
    [
        (queue(patience={"mean": 1}), "abandonment"),
        (network({"routing": {"b": 0.5}}, {}), "routing by chance"),
        (network({"servers": 2}, {"capacity": 2}, blocking="after_service"), "overtake"),
        (network({}, {}, population=2, think_time=1), "think time"),
    ],
)
def test_what_no_recursion_fits_goes_to_the_event_engine(model, named):
    assert engine_for(layout_of(model), "auto").name == "events"
    with pytest.raises(NoMethod, match=named):
        engine_for(layout_of(model), "recursion")
