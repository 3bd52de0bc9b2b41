"""A replay over arrays: what happened, and the stretch of time that it covers."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from solvers.model.errors import Deadlock
from solvers.model.fields import Floats
from solvers.simulation.events.records import Records
from solvers.simulation.replay.recorder import Recorder
from solvers.simulation.replay.script import Script, Stop
from solvers.simulation.replay.ticks import Clock, in_ticks
from solvers.work import Progress, unwatched


class StationHistory(NamedTuple):
    visits: Records
    """Of `recorder.VISIT`, in order of arrival."""
    losses: Records
    servers: float


class History(NamedTuple):
    """Every time is in the ticks of `clock`."""

    stations: Sequence[StationHistory]
    passages: Records
    delayed: int
    """The passages in which some service could not start at once."""
    clock: Clock
    start: float
    end: float


def play(script: Script, *, seed: int = 0, progress: Progress = unwatched) -> History:
    """Replay a script that has passed its `check`."""
    counted, clock = in_ticks(script)
    recorder = Recorder(counted, seed, progress)
    servers = (node.servers for node in recorder.nodes)
    stations = list(map(StationHistory, recorder.visits, recorder.losses, servers))
    end = _end(script, stations)
    return History(stations, recorder.passages, recorder.delayed, clock, counted.start, end)


def replay_station(
    arrival_times: Floats,
    service_times: Floats,
    *,
    seed: int = 0,
    progress: Progress = unwatched,
    **fields: Any,
) -> History:
    """Replay one station from its first arrival. `fields` are such as `servers` and `capacity`."""
    arrivals = np.asarray(arrival_times, float)
    stop = Stop(np.asarray(service_times, float), {"name": "station", **fields})
    script = Script([stop], arrivals, start=float(arrivals[0]) if len(arrivals) else 0.0)
    script.check()
    return play(script, seed=seed, progress=progress)


def _end(script: Script, stations: Sequence[StationHistory]) -> float:
    """The last departure, or of a closed script the first moment that needs a missing time."""
    needs = list(map(_first_need, script.stops, stations))
    first = int(np.argmin(needs))
    if needs[first] < math.inf:
        if not script.is_closed:
            script.refuse_short_list(first, len(stations[first].visits))
        return needs[first]
    end = max(float(station.visits["departed"].max(initial=0)) for station in stations)
    if end == math.inf:
        raise Deadlock(
            "Full stations wait for room at each other. Raise a capacity.", pointer="/blocking"
        )
    return end


def _first_need(stop: Stop, station: StationHistory) -> float:
    unlisted = station.visits[len(stop.service_times) :]
    # This rule reads a customer's service time as it arrives.
    moment = "arrived" if stop.fields.get("dispatch") == "shortest_response" else "started"
    return float(unlisted[moment].min(initial=math.inf))
