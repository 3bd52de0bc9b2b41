"""The sample paths of a station."""

import math
from typing import Any

import numpy as np

from solvers.model.fields import Floats
from solvers.model.replay_result import Paths
from solvers.simulation.events.records import NONE
from solvers.simulation.replay.history import History, StationHistory

MOMENTS = ("arrived", "seized", "started", "served", "departed")


def sample_paths(history: History, station: StationHistory) -> Paths:
    moments = [np.sort(station.visits[name]) for name in MOMENTS]
    times = np.unique(np.concatenate([[history.start, history.end], *moments]))
    times = times[times <= history.end]
    arrived, seized, started, served, departed = (
        ticks.searchsorted(times, side="right") for ticks in moments
    )
    virtual_wait = np.maximum(_first_free(station)[arrived] - times, 0)
    return Paths(
        times=history.clock.time(times).tolist(),
        arrivals=arrived.tolist(),
        departures=departed.tolist(),
        present=(arrived - departed).tolist(),
        waiting=(arrived - seized).tolist(),
        in_service=(started - served).tolist(),
        blocked=(seized - started + served - departed).tolist(),
        virtual_wait=with_nulls(virtual_wait / history.clock.scale),
    )


def with_nulls(values: Any, missing: float = math.inf) -> list[Any]:
    absent = values == missing
    if absent.any():
        values = values.astype(object)
        values[absent] = None
    listed: list[Any] = values.tolist()
    return listed


def _first_free(station: StationHistory) -> Floats:
    """For k = 0, 1, ...: when some server is first done with its share of the first k visits.

    A server is done with those at the departure before its next visit, or else at its last.
    """
    visits = station.visits
    seated = np.flatnonzero(visits["server"] != NONE)
    order = seated[np.argsort(visits["server"][seated], kind="stable")]
    lasts = np.diff(visits["server"][order], append=NONE) != 0
    if np.count_nonzero(lasts) < station.servers:
        return np.full(len(visits) + 1, -math.inf)
    departures = visits["departed"][order]
    before = np.full(len(visits) + 1, math.inf)
    before[order] = np.roll(np.where(lasts, -math.inf, departures), 1)
    before[-1] = departures[lasts].min()
    return np.minimum.accumulate(before[::-1])[::-1]
