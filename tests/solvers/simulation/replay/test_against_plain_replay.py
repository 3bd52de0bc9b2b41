"""The replay beside a plain one in exact fractions, on coarse decimals that often tie."""

from fractions import Fraction
from itertools import count
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers import operations

TENTHS = st.integers(0, 12).map(lambda tenths: tenths / 10)


def exact(value):
    return Fraction(str(value))


class PlainLine:
    """Stations in a row, or with no arrivals in a ring."""

    def __init__(self, request):
        self.stations, self.rule = request["stations"], request["blocking"]
        self.arrivals = [exact(time) for time in request.get("arrival_times", ())]
        self.visits = [[] for _ in self.stations]
        self.lost = [[] for _ in self.stations]
        self.now, self.order = Fraction(0), count()
        numbers = count(len(self.arrivals))
        for at, station in enumerate(self.stations):
            for _ in range(station["initial_customers"]):
                self.admit(at, next(numbers))
        for customer, time in enumerate(self.arrivals):
            self.run_until(time)
            self.now = time
            self.offer(0, customer)
        self.run_until(10**6)

    def present(self, at):
        return [visit for visit in self.visits[at] if visit.left is None]

    def following(self, at):
        return at + 1 if self.arrivals else (at + 1) % len(self.stations)

    def is_full(self, at):
        capacity = self.stations[at].get("capacity") if at < len(self.stations) else None
        return capacity is not None and len(self.present(at)) >= capacity

    def offer(self, at, customer):
        if self.is_full(at):
            self.lost[at].append(customer)
        elif at < len(self.stations):
            self.admit(at, customer)

    def admit(self, at, customer):
        times, turn = self.stations[at]["service_times"], len(self.visits[at])
        work = exact(times[turn]) if turn < len(times) else 10**9
        visit = SimpleNamespace(at=at, customer=customer, came=self.now, work=work, done=False)
        visit.server = visit.seized = visit.start = visit.due = visit.left = None
        visit.line = self.line_for(at, work)
        self.visits[at].append(visit)

    def line_for(self, at, work):
        speeds, rule = self.stations[at]["speeds"], self.stations[at]["dispatch"]
        if rule in ("shared", "round_robin"):
            return None if rule == "shared" else len(self.visits[at]) % len(speeds)

        def cost(line):
            ahead, speed = [v for v in self.present(at) if v.line == line], exact(speeds[line])
            if rule == "shortest_queue":
                return len(ahead)
            wait = sum(v.work / speed if v.due is None else max(v.due - self.now, 0) for v in ahead)
            return wait + (work / speed if rule == "shortest_response" else 0)

        return min(range(len(speeds)), key=cost)

    def run_until(self, time):
        while True:
            while self.change():
                pass
            everyone = [visit for at in range(len(self.stations)) for visit in self.present(at)]
            serving = [v for v in everyone if v.due is not None and not v.done and v.due <= time]
            if not serving:
                return
            visit = min(serving, key=lambda visit: (visit.due, visit.order))
            self.now, visit.done, visit.order = visit.due, True, next(self.order)

    def change(self):
        """Move one customer on, seat one or start one. False if no one can be."""
        return any(step(at) for step in (self.move, self.seat) for at in range(len(self.stations)))

    def move(self, at):
        done, target = [visit for visit in self.present(at) if visit.done], self.following(at)
        if not done or (target != at and self.is_full(target) and self.rule != "reject"):
            return False
        visit = min(done, key=lambda visit: visit.order)
        visit.left = self.now
        self.offer(target, visit.customer)
        return True

    def seat(self, at):
        speeds, target = self.stations[at]["speeds"], self.following(at)
        held = self.rule == "before_service" and target != at and self.is_full(target)
        for visit in self.present(at):
            free = set(range(len(speeds))) - {other.server for other in self.present(at)}
            free &= free if visit.line is None else {visit.line}
            if visit.server is None and free:
                visit.server, visit.seized = min(free, key=lambda n: (-speeds[n], n)), self.now
                return True
            if visit.server is not None and visit.start is None and not held:
                visit.start, visit.order = self.now, next(self.order)
                visit.due = self.now + visit.work / exact(speeds[visit.server])
                return True
        return False


@st.composite
def stations(draw, name, most_servers):
    speeds = draw(st.lists(st.sampled_from([1, 0.3, 2]), min_size=1, max_size=most_servers))
    rules = ["shared", "shortest_wait", "shortest_response", "shortest_queue", "round_robin"]
    station = {
        "name": name,
        "speeds": speeds,
        "dispatch": draw(st.sampled_from(rules if len(speeds) > 1 else rules[:1])),
        "initial_customers": draw(st.integers(0, len(speeds))),
        "service_times": draw(st.lists(TENTHS, min_size=16, max_size=16)),
    }
    if draw(st.booleans()):
        station["capacity"] = len(speeds) + draw(st.integers(0, 2))
    return station


ARRIVALS = st.lists(st.integers(0, 40), min_size=1, max_size=12).map(
    lambda tenths: [time / 10 for time in sorted(tenths)]
)


def require_agreement(request):
    result, plain = operations.run("replay", request | {"paths": True}), PlainLine(request)
    end = result["window"]["end"]
    for at, station in enumerate(request["stations"]):
        found = result["stations"][station["name"]]
        visits = [visit for visit in plain.visits[at] if visit.left is not None]
        assert found["customers"] == [visit.customer for visit in visits]
        assert found["arrival_times"] == [float(visit.came) for visit in visits]
        assert found["start_times"] == [float(visit.start) for visit in visits]
        assert found["departure_times"] == [float(visit.left) for visit in visits]
        assert found["waits"] == [float(visit.seized - visit.came) for visit in visits]
        assert found["servers_used"] == [visit.server for visit in visits]
        assert found["lost_customers"] == plain.lost[at]
        if end and plain.arrivals:
            require_measures(found, visits, len(station["speeds"]), end)
    return result, plain


def require_measures(found, visits, servers, end):
    paths = found["paths"]
    serving = sum(visit.due - visit.start for visit in visits)
    assert found["utilization"] == pytest.approx(serving / servers / end)
    assert found["mean_in_system"] == pytest.approx(sum(v.left - v.came for v in visits) / end)
    steps = list(zip(paths["times"], paths["times"][1:], paths["present"], strict=False))
    assert found["prob_empty"] == pytest.approx(sum(b - a for a, b, n in steps if not n) / end)
    for step, time in enumerate(paths["times"]):
        came = [visit for visit in visits if float(visit.came) <= time]
        free = min(max([0, *(v.left for v in came if v.server == n)]) for n in range(servers))
        assert paths["virtual_wait"][step] == pytest.approx(max(free - time, 0))
        assert paths["waiting"][step] == sum(float(visit.seized) > time for visit in came)
        assert paths["in_service"][step] == sum(float(v.start) <= time < float(v.due) for v in came)


@settings(max_examples=50, deadline=None, derandomize=True)
@given(ARRIVALS, stations("a", 3))
def test_one_station(arrivals, station):
    require_agreement({"arrival_times": arrivals, "stations": [station], "blocking": None})


@settings(max_examples=50, deadline=None, derandomize=True)
@given(
    ARRIVALS,
    st.tuples(stations("a", 1), stations("b", 1), stations("c", 1)),
    st.sampled_from(["after_service", "before_service"]),
)
def test_a_line_with_blocking(arrivals, line, rule):
    request = {"arrival_times": arrivals, "stations": list(line), "blocking": rule}
    result, plain = require_agreement(request)
    everyone = len(arrivals) + sum(station["initial_customers"] for station in line)
    assert result["system"]["prob_loss"] == len(plain.lost[0]) / everyone


@settings(max_examples=50, deadline=None, derandomize=True)
@given(
    st.tuples(stations("a", 1), stations("b", 1), stations("c", 1)),
    st.sampled_from(["after_service", "before_service"]),
)
def test_a_ring(ring, rule):
    first = ring[0] | {"initial_customers": 3, "capacity": None}
    require_agreement({"stations": [first, *ring[1:]], "blocking": rule})
