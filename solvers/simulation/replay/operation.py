"""A replay as a piece of work: from the request to the result."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, cast

import numpy as np

from solvers.analysis import INSTANT_SECONDS
from solvers.model.limits import Limits
from solvers.model.replay_request import ReplayRequest
from solvers.model.replay_result import ReplayedStation, ReplayResult
from solvers.model.validation import echo
from solvers.seeds import given_or_drawn
from solvers.simulation.events.records import NONE
from solvers.simulation.replay.history import History, StationHistory, play
from solvers.simulation.replay.measures import Measurer
from solvers.simulation.replay.paths import sample_paths, with_nulls
from solvers.simulation.replay.script import Script, Stop
from solvers.work import Part, Progress

EXAMPLES = {
    "Two servers, with sample paths": {
        "arrival_times": [0, 1, 1.5, 4],
        "stations": [{"name": "desk", "servers": 2, "service_times": [3, 2.5, 1, 1]}],
        "paths": True,
    },
    "A line with blocking": {
        "interarrival_times": [1, 1, 1],
        "blocking": "after_service",
        "stations": [
            {"name": "cut", "service_times": [1, 1, 1]},
            {"name": "paint", "capacity": 1, "service_times": [3, 2, 1]},
        ],
    },
}


class Replay:
    parts = 1
    compiled = True

    def __init__(self, request: ReplayRequest, limits: Limits) -> None:
        self._request, self._script = request, _script(request)
        self._script.check()
        self._seed = given_or_drawn(request.seed)
        self.drawn: Mapping[str, Any] = {"seed": self._seed} if request.uses_chance else {}
        self.cost = _cost(request, self._script)
        limits.require_affordable(self.cost, "Replay fewer customers.")
        # How often services are repeated is not known beforehand.
        self.instant = self.cost < INSTANT_SECONDS and not self._script.repeats

    def run(self, part: Part, progress: Progress) -> ReplayResult:
        request = self._request
        history = play(self._script, seed=self._seed, progress=lambda share: progress(share / 2))
        measurer = Measurer(history, request.percentiles, request.thresholds)
        stations: dict[str, ReplayedStation] = {}
        for given, station in zip(request.stations, history.stations, strict=True):
            progress(0.5 + len(stations) / len(history.stations) / 2)
            found = {**measurer.station(station), **_records(history, station)}
            if request.paths:
                found["paths"] = sample_paths(history, station)
            stations[given.name] = cast(ReplayedStation, found)
        end = float(history.clock.time(np.array(history.end)))
        result = ReplayResult(
            method={"name": "replay", "accuracy": "exact"},
            system=measurer.system(),
            stations=stations,
            window={"start": request.start_time, "end": end},
            warnings=list(_warnings(self._script, history)),
        )
        if request.uses_chance:
            result["seed"], result["method"]["accuracy"] = self._seed, "simulated"
        return result

    def merge(self, outcomes: Sequence[Mapping[str, Any]]) -> Mapping[str, Any]:
        return outcomes[0]


def _script(request: ReplayRequest) -> Script:
    stops = [
        Stop(
            np.array(station.service_times, float),
            station.model_dump(exclude={"service_times"}, exclude_unset=True),
        )
        for station in request.stations
    ]
    return Script(
        stops,
        np.array(request.arrival_times or request.interarrival_times or (), float),
        gaps=bool(request.interarrival_times),
        start=request.start_time,
        blocking=request.blocking,
    )


def _cost(request: ReplayRequest, script: Script) -> float:
    seconds = 2e-3 + 2e-7 * len(script.arrivals)
    points = len(request.percentiles) + len(request.thresholds)
    for station in request.stations:
        count = 0 if station.servers == "infinite" else station.servers
        servers, visits = max(count, len(station.speeds or ())), len(station.service_times)
        scanned = min(servers, visits) if station.dispatch == "shared" else 4 * servers
        seconds += 1e-3 + 1e-5 * points + 5e-6 * servers
        seconds += visits * (1.5e-6 + 1e-9 * scanned + 1e-6 * request.paths)
    return seconds


def _records(history: History, station: StationHistory) -> dict[str, Any]:
    """The visits up to the last that ended, and the losses."""
    ended = np.flatnonzero(station.visits["departed"] < math.inf)
    visits, clock = station.visits[: ended.max(initial=-1) + 1], history.clock
    records = {
        "customers": visits["customer"].tolist(),
        "arrival_times": clock.time(visits["arrived"]).tolist(),
        "start_times": with_nulls(clock.time(visits["started"])),
        "departure_times": with_nulls(clock.time(visits["departed"])),
        "waits": with_nulls((visits["seized"] - visits["arrived"]) / clock.scale),
        "lost_customers": station.losses["customer"].tolist(),
        "lost_times": clock.time(station.losses["time"]).tolist(),
    }
    if station.servers < math.inf:
        records["servers_used"] = with_nulls(visits["server"], NONE)
    return records


def _warnings(script: Script, history: History) -> Iterator[str]:
    overrun = False
    for stop, station in zip(script.stops, history.stations, strict=True):
        departures = station.visits["departed"][station.visits["departed"] < math.inf]
        overrun |= bool(departures.max(initial=0) > history.end)
        if unused := len(stop.service_times) - len(departures):
            yield (
                f"Station {echo(stop.fields['name'])} did not use {unused:,} of its "
                f"{len(stop.service_times):,} service times."
            )
    if overrun and (script.is_routed or any(station.servers > 1 for station in history.stations)):
        yield (
            "A list of service times is used up at the end of the `window`. Later times hold only "
            "if no customer without a service time finishes before them."
        )
    if history.end == history.start:
        yield "No time passes in the `window`, so time averages and throughputs are left out."
    elif -history.start > 10 * history.end > 0:
        yield (
            "Time averages begin at `start_time`, long before the first arrival. To leave that "
            "idle stretch out, set `start_time` to the first arrival."
        )
