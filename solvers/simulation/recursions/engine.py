"""The recursions as output analysis sees them."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Protocol

from solvers.kernels import warm_up
from solvers.model.errors import Fault, NoMethod
from solvers.model.features import Feature
from solvers.model.network import Network
from solvers.model.queue import Queue
from solvers.simulation.layout import Layout, Simulable
from solvers.simulation.recursions.ledger import Ledger
from solvers.simulation.recursions.network_plans import plan_network, refuse
from solvers.simulation.recursions.queue_plan import QueuePlan
from solvers.simulation.recursions.run import Place, RecursionRun
from solvers.simulation.recursions.steps import Filler, Stepper
from solvers.simulation.run import TIE, Tick, Wanted
from solvers.simulation.sampling.samplers import sampler
from solvers.simulation.sampling.streams import BLOCK, Streams

# A stride draws variates for about so long, and for at most so many blocks.
STRIDE_SECONDS, LONGEST_STRIDE = 0.005, 16

_COVERED = {
    Feature.SEVERAL_SERVERS,
    Feature.INFINITE_SERVERS,
    Feature.FINITE_BUFFER,
    Feature.NO_WAITING_ROOM,
    Feature.FINITE_SOURCE,
    Feature.GENERAL_ARRIVALS,
    Feature.CORRELATED_ARRIVALS,
    Feature.SCHEDULE,
    Feature.GENERAL_SERVICE,
}
_COVERED_IN_NETWORKS = _COVERED | {
    Feature.OPEN,
    Feature.CLOSED,
    Feature.INSENSITIVE_SERVICE,
    Feature.INITIAL_CUSTOMERS,
    Feature.ROUTE_SEQUENCE,
    Feature.AFTER_SERVICE,
    Feature.BEFORE_SERVICE,
}


class Plan(Protocol):
    """A recursion, fitted to a model."""

    @property
    def stations(self) -> Sequence[int]:
        """In the order of its ledgers, and of its sources of service times."""

    @property
    def entries(self) -> Sequence[int]:
        """The stations whose sources of arrivals come after those."""

    @property
    def in_order(self) -> bool:
        """Whether it hands over the stays from end to end in the order of arrival."""

    @property
    def seconds_to_start(self) -> float: ...

    @property
    def seconds_per_visit(self) -> float: ...

    def start(
        self, fillers: Sequence[Filler], ledgers: Sequence[Ledger], tie: float
    ) -> Stepper: ...


class Recursion:
    """It raises `NoMethod` for a model that no recursion fits."""

    name = "recursion"

    def __init__(self, layout: Layout) -> None:
        self._layout, self._plan = layout, _plan(layout)
        customers = layout.network.classes[0]
        times = [("service", at, customers.service[at]) for at in self._plan.stations]
        for at in self._plan.entries:
            times.append(("arrivals", at, customers.time_away or customers.arrivals[at]))
        self._sources = []
        for field, at, time in times:
            drawn = sampler(time)
            drawn.require_quick(f"{layout.network.stations[at].pointer}/{field}")
            thinks = field == "arrivals" and customers.time_away
            name = layout.source("think time", None, 0) if thinks else layout.source(field, at, 0)
            self._sources.append((name, drawn))
        self._scale = min(time.mean for _, _, time in times)
        self._tie = TIE * self._scale * any(drawn.discrete for _, drawn in self._sources)
        self._sampling = sum(drawn.seconds for _, drawn in self._sources)

    @property
    def seconds_to_start(self) -> float:
        return 2e-4 * len(self._sources) + BLOCK * self._sampling + self._plan.seconds_to_start

    @property
    def seconds_per_visit(self) -> float:
        return self._plan.seconds_per_visit + self._sampling / len(self._plan.stations)

    def start(self, streams: Streams, wanted: Wanted, tick: Tick) -> RecursionRun:
        fillers = [partial(drawn.fill, streams.named(name)) for name, drawn in self._sources]
        places = self._places(wanted)
        stepper = self._plan.start(fillers, [place.ledger for place in places], self._tie)
        # Discrete times need their clock set back after every block.
        blocks = 1 if self._tie else math.ceil(STRIDE_SECONDS / (BLOCK * self._sampling))
        stride = 0 if wanted.states else BLOCK * min(blocks, LONGEST_STRIDE)
        return RecursionRun(stepper, places, self._tie, stride, tick)

    def _places(self, wanted: Wanted) -> list[Place]:
        layout, order = self._layout, list(self._plan.stations)
        nodes = layout.network.stations
        blocks = not layout.is_queue and any(node.blocking for node in nodes)
        places = []
        # Only a line blocks, and there each station leads to the next.
        for at, onward in zip(order, [*order[1:], order[0]], strict=True):
            held_first = nodes[onward].blocking == "before_service"
            ledger, servers = Ledger(wanted, self._scale, held_first=held_first), nodes[at].servers
            places.append(Place(layout.place(at), servers, blocks and servers < math.inf, ledger))
        if not layout.is_queue:
            ledger = Ledger(wanted, self._scale, held_first=True, in_order=self._plan.in_order)
            places.append(Place(layout.place(), math.inf, False, ledger))
        return places


def _plan(layout: Layout) -> Plan:
    model = layout.model
    covered = _COVERED if layout.is_queue else _COVERED_IN_NETWORKS
    if missing := {name: at for name, at in model.features().items() if name not in covered}:
        raise NoMethod(
            f"The `recursion` engine cannot honour {' or '.join(missing)}. Use `events` or `auto`.",
            faults=[
                Fault(pointer=at, detail=f"This gives the model {feature}.")
                for feature, at in missing.items()
            ],
        )
    if layout.network.classes[0].name is not None:
        refuse("classes", "/model/classes")
    return QueuePlan(model) if isinstance(model, Queue) else plan_network(layout.network)


@warm_up
def _examples() -> None:
    time = {"type": "deterministic", "mean": 1}
    served = {"name": "a", "service": time}
    entered = served | {"arrivals": time}
    networks = (
        {"stations": [entered]},
        {"stations": [served, served | {"name": "b"}], "population": 1},
        {"stations": [entered | {"initial_customers": 1}]},
    )
    queue = Queue.model_validate({"arrivals": time, "service": time})
    models: list[Simulable] = [Network.model_validate({"kind": "network", **n}) for n in networks]
    for model in [*models, queue]:
        for wanted in Wanted(), Wanted(states=1):
            run = Recursion(Layout(model)).start(Streams(0, 0), wanted, lambda _: None)
            run.advance_customers(2 * BLOCK)
            run.observe()
