"""Runs the event engine on a script's times, and keeps every visit."""

import math

import numpy as np

from solvers.model.errors import Deadlock, TooLarge, Unstable
from solvers.model.fields import Floats
from solvers.simulation.events.engine import EventRun, Events
from solvers.simulation.events.observer import by_tally
from solvers.simulation.events.records import NONE, STAY, UNLIMITED, Records, Stage
from solvers.simulation.events.supply import Filler
from solvers.simulation.events.upkeep import MOST_TOKENS
from solvers.simulation.layout import Layout
from solvers.simulation.replay.script import Script
from solvers.simulation.run import Wanted
from solvers.simulation.sampling.streams import Streams
from solvers.work import Progress

# What never happens does so at infinity. `seized` is when the customer got its server, and
# `served` when its service ended; blocking comes after the one or the other.
VISIT = np.dtype(
    [(name, np.float64) for name in ("arrived", "seized", "started", "served", "departed")]
    + [("server", np.int32), ("customer", np.int32)]
)
# A customer's way through the network, or one cycle.
PASSAGE = np.dtype([("entered", np.float64), ("left", np.float64), ("wait", np.float64)])
LOSS = np.dtype([("time", np.float64), ("customer", np.int32)])

# The engine looks for a deadlock within fewer calls of its loop than this.
MOST_IDLE_CALLS = 40


class Recorder:
    """The visits, losses and passages of a script that is in ticks."""

    def __init__(self, script: Script, seed: int, progress: Progress) -> None:
        self._script, self._progress = script, progress
        self._engine = Events(Layout(script.network()), traced=True)
        self.nodes = self._engine.layout.network.stations
        self.visits: list[Records] = [np.empty(len(s.service_times), VISIT) for s in script.stops]
        self._losses: list[list[Records]] = [[np.empty(0, LOSS)] for _ in script.stops]
        self._passages: list[Records] = [np.empty(0, PASSAGE)]
        self._listed, self._ended, self._idle_calls = sum(map(len, self.visits)), 0, 0
        self._run = EventRun(self._engine, self._fillers(seed), Wanted(), self._tick, self._keep)
        try:
            self._run.advance_customers(UNLIMITED)
        except Unstable:
            raise TooLarge(
                f"A replay holds up to {MOST_TOKENS:,} customers at once. Replay fewer, or give "
                "more servers or a `capacity`."
            ) from None
        except Deadlock as deadlock:
            pointer = deadlock.faults[0]["pointer"].removeprefix("/model")
            raise Deadlock(deadlock.detail, pointer=pointer) from None
        self._keep_unfinished()
        self.losses = [np.concatenate(parts) for parts in self._losses]
        self.passages: Records = np.concatenate(self._passages)
        self.delayed = int(self._run.sim.tallies["delayed"][-1])

    def _fillers(self, seed: int) -> list[Filler]:
        layout, streams = self._engine.layout, Streams(seed, 0)
        given = {layout.source("arrivals", 0, 0): self._script.arrivals}
        for index, stop in enumerate(self._script.stops):
            given[layout.source("service", index, 0)] = stop.service_times
        return [
            _reader(given[source.name]) if source.name in given else source.filler(streams)
            for source in self._engine.blueprint.sources
        ]

    def _tick(self, arrivals: int) -> None:
        self._progress(self._ended / max(self._listed, 1))
        self._idle_calls += self._script.repeats and not arrivals
        if self._idle_calls > MOST_IDLE_CALLS:
            raise TooLarge(
                "A service is repeated without end, or nearly: its time is 0, or tiny beside the "
                "wait for room. Use `after_service`, to which that tends.",
                pointer="/blocking",
            )

    def _keep(self, stays: Records) -> None:
        self._idle_calls = 0
        order, spans = by_tally(stays)
        for station, span in spans.items():
            here = stays.take(order[span])
            if station == len(self.visits):
                columns = here["arrived"], here["departed"], here["wait"]
                self._passages.append(np.rec.fromarrays(columns, dtype=PASSAGE))
            elif (lost := here["ordinal"] == NONE).any():
                losses = here["arrived"][lost], self._customers(here[lost])
                self._losses[station].append(np.rec.fromarrays(losses, dtype=LOSS))
                self._write(station, here[~lost])
            else:
                self._write(station, here)

    def _write(self, station: int, stays: Records) -> None:
        blueprint, node = self._engine.blueprint, self.nodes[station]
        self._ended += len(stays)
        arrived, started, wait = stays["arrived"], stays["started"], stays["wait"]
        server = np.full(len(stays), NONE)
        if node.station.dispatch != "shared":
            server = stays["desk"] - blueprint.stations["first_desk"][station]
        elif node.servers < math.inf:
            seated = stays["server"] != NONE
            server[seated] = blueprint.servers["number"][stays["server"][seated]]
        served = stays["departed"]
        if self._script.blocking in ("after_service", "before_service"):
            work = np.full(len(stays), math.inf)
            times = self._script.stops[station].service_times
            listed = stays["ordinal"] < len(times)
            work[listed] = times[stays["ordinal"][listed]]
            speed = np.array(node.station.speeds)[server] if node.station.speeds else 1.0
            served = np.minimum(started + work / speed, served)
        seized = np.where(wait < started - arrived, arrived + wait, started)
        columns = (arrived, seized, started, served, stays["departed"], server)
        visits = np.rec.fromarrays((*columns, self._customers(stays)), dtype=VISIT)
        self.visits[station][stays["ordinal"]] = visits

    def _customers(self, stays: Records) -> Records:
        """The engine numbers those present at the start first, and a replay last."""
        initial = self._script.initial_customers
        return (stays["customer"] - initial) % (initial + len(self._script.arrivals))

    def _keep_unfinished(self) -> None:
        sim = self._run.sim
        for station, admitted in enumerate(sim.stations["admitted"].tolist()):
            visits = self.visits[station]
            grown = admitted > len(visits)
            self.visits[station] = np.resize(visits, admitted) if grown else visits[:admitted]
        tokens = sim.tokens[sim.tokens["stage"] != Stage.ELSEWHERE]
        stays = np.zeros(len(tokens), STAY)
        for name in ("arrived", "started", "ordinal", "server", "desk", "customer"):
            stays[name] = tokens[name]
        stays["tally"], stays["departed"] = tokens["cell"], math.inf
        stays["wait"] = np.where(tokens["stage"] == Stage.WAITING, math.inf, tokens["waited"])
        self._keep(stays)


def _reader(times: Floats) -> Filler:
    """Hands out the times in order, and then infinity, which never comes."""

    def fill(out: Floats) -> None:
        nonlocal times
        part, times = times[: len(out)], times[len(out) :]
        out[: len(part)], out[len(part) :] = part, math.inf

    return fill
