"""A model as the tables that the mechanisms read. Each run starts from a copy."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from solvers.model.distributions import Distribution, Exponential
from solvers.model.errors import TooLarge
from solvers.model.network import CustomerClass, Node
from solvers.simulation.events import records
from solvers.simulation.events.records import NONE, OUT, UNLIMITED, Dispatch, Order, Policy, Rule
from solvers.simulation.events.supply import UNIFORM, UNIT_EXPONENTIAL, Source
from solvers.simulation.layout import Layout
from solvers.simulation.run import TIE
from solvers.simulation.sampling.samplers import Sampler, sampler
from solvers.simulation.traffic import ways_on

MOST_CELLS = 20_000
MOST_DESKS = 100_000

PREEMPTIVE = ("lcfs_preemptive", "priority_resume", "priority_restart", "shortest_remaining")

Fields = dict[str, Any]


class Blueprint:
    """With `traced`, the servers of each station are told apart, as a replay needs."""

    def __init__(self, layout: Layout, *, traced: bool = False) -> None:
        self.layout, self._network, self._traced = layout, layout.network, traced
        self._require_within_limits()
        self.sources: list[Source] = []
        self._means: list[float] = []
        self._table: list[float] = []
        self._desks: list[Fields] = []
        self._servers: list[Fields] = []
        nodes, classes = list(enumerate(self._network.stations)), self._network.classes
        self._holding = {at for at, node in nodes if node.blocking == "before_service"}
        self.stations = _rows(records.STATION, [self._station(*entry) for entry in nodes])
        self.groups = _rows(records.GROUP, [self._group(*entry) for entry in enumerate(classes)])
        cells = [self._cell(at, node, *entry) for at, node in nodes for entry in enumerate(classes)]
        self.cells = _rows(records.CELL, cells)
        self.desks = _rows(records.DESK, self._desks)
        self.servers = _rows(records.SERVER, self._servers)
        self.table = np.array(self._table, dtype=float)
        self.shortest_time = min(self._means)
        discrete = any(source.sampler.discrete for source in self.sources)
        self.tie = TIE * self.shortest_time if discrete else 0.0

    def _require_within_limits(self) -> None:
        nodes = self._network.stations
        if len(nodes) * len(self._network.classes) > MOST_CELLS:
            raise TooLarge(
                f"A simulation takes up to {MOST_CELLS:,} stations times classes. Merge some.",
                pointer="/model",
            )
        if sum(map(_desk_count, nodes)) > MOST_DESKS:
            raise TooLarge(
                f"A simulation takes up to {MOST_DESKS:,} separate lines. Use a shared one.",
                pointer="/model",
            )

    def _source(self, drawn: Sampler, kind: str, *place: int | None) -> int:
        at = place[0]
        drawn.require_quick("/model" if at is None else self._network.stations[at].pointer)
        self.sources.append(Source(self.layout.source(kind, *place), drawn))
        return len(self.sources) - 1

    def _time(self, time: Distribution | None, kind: str, *place: int | None) -> int:
        if time is None:
            return NONE
        self._means.append(time.mean)
        return self._source(sampler(time), kind, *place)

    def _chance(self, needed: object, kind: str, *place: int | None) -> int:
        return self._source(UNIFORM, kind, *place) if needed else NONE

    def _list(self, values: Iterable[float]) -> int:
        start = len(self._table)
        self._table += values
        return start

    def _station(self, index: int, node: Node) -> Fields:
        given = node.station
        vacation, batch = given.vacation, given.batch
        joining = given.balking if isinstance(given.balking, list) else []
        plan = given.shifts
        shifts = list(zip(plan.counts, plan.lengths, strict=True)) if plan else []
        return self._staff(index, node) | {
            "order": Order[node.order.upper()],
            "preemptive": node.order in PREEMPTIVE,
            "watched": bool(self._traced or self.layout.slotted or _is_watched(node)),
            "dispatch": Dispatch[given.dispatch.upper()],
            "choice": self._chance(given.dispatch in ("two_choices", "random"), "dispatch", index),
            "jockeying": given.jockeying,
            "capacity": node.capacity or UNLIMITED,
            "rule": Rule[(node.blocking or "reject").upper()],
            "picks_first": self._picks_first(index),
            "policy": Policy[vacation.policy.upper()] if vacation else Policy.ALWAYS_ON,
            "threshold": (vacation and vacation.customers) or 0,
            "absence": self._time(vacation.duration if vacation else None, "vacation", index),
            "first_service": self._time(given.first_service, "first service", index),
            "batch_size": self._source(sampler(batch.size), "batch", index) if batch else NONE,
            "whole_batches": bool(batch and batch.acceptance == "whole"),
            "balks": self._chance(given.balking, "balking", index),
            "discouraged": given.balking == "discouraged",
            "balking": self._list(joining),
            "balking_count": len(joining),
            "factors": self._list(given.load_factors or ()),
            "factor_count": len(given.load_factors or ()),
            "shifts": self._list(value for shift in shifts for value in shift),
            "shift_count": len(shifts),
            "sequence": self._list(OUT if to is None else to for to in node.sequence),
            "sequence_length": len(node.sequence),
            "multiplication": node.multiplication,
            "copy": self._chance(node.multiplication != 1, "multiplication", index),
            "forks": bool(node.branches),
            "synchronized": node.synchronized,
        }

    def _picks_first(self, station: int) -> bool:
        """Whether a destination of this station blocks before service."""
        return any(
            customers.route.routing is None
            or self._holding.intersection(ways_on(customers, station))
            for customers in self._network.classes
            if self._holding
        )

    def _staff(self, index: int, node: Node) -> Fields:
        """Add a station's desks and servers."""
        given, servers = node.station, int(min(node.servers, UNLIMITED))
        shared = given.dispatch == "shared"
        named = shared and bool(given.speeds or (self._traced and servers <= MOST_DESKS))
        fields = {
            "servers": servers,
            "on_duty": servers,
            "first_desk": len(self._desks),
            "desks": _desk_count(node),
            "first_server": len(self._servers),
            "named_servers": named,
        }
        if named:
            speeds = given.speeds or [1.0] * servers
            by_speed = sorted(range(servers), key=lambda number: -speeds[number])
            self._servers += [{"number": number, "speed": speeds[number]} for number in by_speed]
        on_duty = servers if shared else 1
        policy = given.vacation.policy if given.vacation else None
        for number in range(_desk_count(node)):
            branch = node.branches[number] if node.branches else None
            shuffled = node.order == "random"
            desk = {
                "station": index,
                "on_duty": on_duty,
                "staffed": on_duty,
                "awake": {None: UNLIMITED, "multiple": on_duty, "single": on_duty}.get(policy, 0),
                "rested": on_duty * (policy == "single"),
                "speed": given.speeds[number] if given.speeds and not shared else 1.0,
                "service": self._time(branch, f"branch {number}", index),
                "shuffle": self._source(UNIT_EXPONENTIAL, f"order {number}", index)
                if shuffled
                else NONE,
            }
            self._desks.append(desk)
        return fields

    def _group(self, index: int, customers: CustomerClass) -> Fields:
        route = customers.route
        think = customers.time_away
        if think is None and customers.think_time:
            # Cycles with no visit are not run, so their think times are added to this one.
            visits = 1 if route.visits is None or route.routing is not None else route.visits.sum()
            think = Exponential(mean=max(customers.think_time / min(float(visits), 1), 1e-50))
        fields = {
            "priority": customers.priority,
            "closed": not customers.is_open,
            "is_source": customers.time_away is not None,
            "reference": route.reference,
            "think": self._time(think, "think time", None, index),
        }
        if route.routing is None:
            assert route.visits is not None
            ends = np.cumsum(route.visits)
            fields["visits"], fields["itinerary"] = ends[-1], self._list(ends.tolist())
            fields["wander"] = self._source(UNIFORM, "visits", None, index)
        return fields

    def _cell(self, at: int, node: Node, group: int, customers: CustomerClass) -> Fields:
        service = None if node.branches else customers.service.get(at)
        patience = customers.patience.get(at)
        ways = ways_on(customers, at)
        targets = [OUT if to is None else to for to in ways]
        own_routing = node.name in customers.origin.maps.get("routing", ())
        follows = bool(node.sequence) and not own_routing
        return {
            "station": at,
            "group": group,
            "arrivals": self._time(customers.arrivals.get(at), "arrivals", at, group),
            "service": self._time(service, "service", at, group),
            "patience": self._time(patience, "patience", at, group),
            "follows_sequence": follows,
            "routing": self._chance(len(targets) > 1 and not follows, "routing", at, group),
            "routes": self._list([*np.cumsum(list(ways.values())).tolist(), *targets]),
            "route_count": len(targets),
        }


def _is_watched(node: Node) -> bool:
    """Whether anything more can happen at a station than that a free server takes who waits."""
    given = node.station
    if node.order in (*PREEMPTIVE, "processor_sharing") or given.dispatch != "shared":
        return True
    return bool(node.branches or given.load_factors or given.shifts or given.vacation)


def _desk_count(node: Node) -> int:
    return len(node.branches) or (1 if node.station.dispatch == "shared" else int(node.servers))


def _rows(kind: np.dtype[np.void], rows: list[Fields]) -> records.Records:
    """Records from their fields. A link that is not given is `NONE`, and anything else 0."""
    assert kind.names
    blank = {name: NONE if kind[name] == np.int32 else 0 for name in kind.names}
    return np.array([tuple((blank | row).values()) for row in rows], dtype=kind)
