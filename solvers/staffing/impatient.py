"""Customers who abandon: Erlang A, or M/M/c+G where patience is not exponential."""

import functools
import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from solvers.model.distributions import Exponential
from solvers.model.fields import Floats
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest
from solvers.model.result import MethodUsed
from solvers.queues.birth_death import general_patience
from solvers.queues.birth_death.abandonment import ImpatientQueue
from solvers.queues.birth_death.erlang_a import Performance, erlang_a
from solvers.staffing.request import StaffingRequest
from solvers.staffing.targets import Columns, meets
from solvers.work import Progress

NAMES = (*Performance._fields, "utilization")
REPORTS = 1000

Row = dict[str, float]


class Impatient:
    """Loads are above 0. The search is quickest if they are in rising order."""

    def __init__(self, request: StaffingRequest) -> None:
        assert request.patience
        self._patience, self._target = request.patience, request.target
        self._rate, self._searches = request.service.rate, request.servers is None
        name = "erlang_a" if self._patience.is_exponential else "general_patience"
        self.method = MethodUsed(name=name, accuracy="exact")
        self.warnings: list[str] = []
        if not request.service.is_exponential:
            self.method["accuracy"] = "approximate"
            self.warnings.append(
                "With `patience`, service is taken as exponential with the same mean. `verify` "
                "simulates the service time as given."
            )

    def cost(self, loads: Floats) -> float:
        if not len(loads):
            return 0.0
        tries = 2 + 2 * math.log2(1 + loads.max() / len(loads)) if self._searches else 1
        if self._patience.is_exponential:
            lengths = loads * self._rate * self._patience.mean
            return tries * float(np.minimum(2.5e-5 + 1e-7 * np.sqrt(lengths), 3e-3).sum())
        model = self._queue(1, 1.0)
        return tries * len(loads) * general_patience.cost(model, SolveRequest(model=model)) / 2

    def measures(self, servers: Floats, loads: Floats, progress: Progress) -> Columns:
        pairs = zip(_watched(loads, progress), servers.tolist(), strict=True)
        row = functools.cache(self._row)
        return _columns([row(load, int(count)) for load, count in pairs])

    def staff(self, loads: Floats, progress: Progress) -> tuple[Floats, Columns, Columns]:
        """The fewest servers that meet the target, their measures, and those of one fewer."""
        counts, enough, fewer = [], [], []
        count, last_load = 1, 0.0
        for load in _watched(loads, progress):
            row = functools.cache(functools.partial(self._row, load))
            count = self._fewest(row, max(count + int(load - last_load), 1))
            last_load = load
            counts.append(count)
            enough.append(row(count))
            fewer.append(row(count - 1))
        return np.array(counts, dtype=float), _columns(enough), _columns(fewer)

    def _fewest(self, row: Callable[[int], Row], guess: int) -> int:
        """Widen a bracket round the guess, then halve it. At least one server is taken."""
        low, high, step = guess - 1, guess, 1
        while not meets(self._target, row(high)):
            low, high, step = high, high + step, 2 * step
        while low and meets(self._target, row(low)):
            low, high, step = max(low - step, 0), low, 2 * step
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if meets(self._target, row(middle)) else (middle, high)
        return high

    def _row(self, load: float, servers: int) -> Row:
        within = self._target.within or 0.0
        if not servers:
            return Performance(1.0, 1.0, self._patience.mean, 0.0)._asdict() | {"utilization": 1.0}
        if self._patience.is_exponential:
            found = erlang_a(servers, load * self._rate, self._rate, self._patience.rate, within)
            utilization = load * (1 - found.prob_abandon) / servers
        else:
            found, utilization = self._general(load, servers, within)
        return found._asdict() | {"utilization": min(utilization, 1.0)}

    def _general(self, load: float, servers: int, within: float) -> tuple[Performance, float]:
        model = self._queue(servers, load)
        offered, log_peak = general_patience.tabulate(model, lambda ahead: ahead)
        queue = ImpatientQueue(model, offered, log_peak)
        means = queue.means()
        found = Performance(
            queue.prob_wait, means["prob_abandon"], means["mean_wait"], queue.service_level(within)
        )
        return found, means["utilization"]

    def _queue(self, servers: int, load: float) -> Queue:
        return Queue(
            arrivals=Exponential.model_construct(rate=load * self._rate),
            service=Exponential.model_construct(rate=self._rate),
            patience=self._patience,
            servers=servers,
        )


def _watched(loads: Floats, progress: Progress) -> Iterator[float]:
    for done, load in enumerate(loads.tolist()):
        if done % (1 + len(loads) // REPORTS) == 0:
            progress(done / len(loads))
        yield load


def _columns(rows: Sequence[Row]) -> Columns:
    return {name: np.array([row[name] for row in rows], dtype=float) for name in NAMES}
