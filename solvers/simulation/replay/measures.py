"""The sample measures of a replay."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, cast

import numpy as np

from solvers.model.fields import Floats
from solvers.model.result import Values
from solvers.simulation.events.records import Records
from solvers.simulation.replay.history import History, StationHistory


class Measurer:
    """Time averages are over the window, and means over the visits or passages that ended."""

    def __init__(
        self, history: History, percentiles: Sequence[float] = (), thresholds: Sequence[float] = ()
    ) -> None:
        self._history, self._percentiles, self._thresholds = history, percentiles, thresholds
        self._length = history.end - history.start

    def station(self, station: StationHistory) -> Values:
        visits, lost = station.visits, len(station.losses)
        ended = visits["departed"] < math.inf
        arrived = visits["arrived"][ended]
        found = self._delays(visits["seized"][ended] - arrived, visits["departed"][ended] - arrived)
        if len(arrived):
            found["prob_wait"] = float(np.mean(visits["started"][ended] > arrived))
        if offered := len(visits) + lost:
            found["prob_loss"] = lost / offered
        if self._length:
            found |= self._over_time([visits], self._count_by_end(visits["departed"]))
        if self._length and station.servers < math.inf:
            held = self._mean(visits, "seized", "started") + self._mean(
                visits, "served", "departed"
            )
            found["utilization"] = min(self._mean(visits, "started", "served") / station.servers, 1)
            found["blocked_share"] = min(held / station.servers, 1)
        return cast(Values, found)

    def system(self) -> Values:
        stations, passages = self._history.stations, self._history.passages
        found = self._delays(passages["wait"], passages["left"] - passages["entered"])
        lost = np.concatenate([station.losses["customer"] for station in stations])
        admitted = [station.visits["customer"] for station in stations]
        lost_inside = int(np.isin(lost, np.concatenate(admitted)).sum()) if len(lost) else 0
        if len(passages):
            found["prob_wait"] = self._history.delayed / len(passages)
            found["prob_loss"] = len(lost) / (len(passages) + len(lost) - lost_inside)
        if self._length:
            completed = self._count_by_end(passages["left"]) - lost_inside
            found |= self._over_time([station.visits for station in stations], completed)
        return cast(Values, found)

    def _count_by_end(self, times: Floats) -> int:
        return int(np.count_nonzero(times <= self._history.end))

    def _mean(self, visits: Records, since: str, until: str) -> float:
        """The time average of the customers who are between two moments of their visit."""
        end = self._history.end
        spans = np.minimum(visits[until], end) - np.minimum(visits[since], end)
        return float(spans.sum()) / self._length

    def _over_time(self, stations: Sequence[Records], completed: int) -> dict[str, Any]:
        return {
            "throughput": completed * self._history.clock.scale / self._length,
            "mean_in_system": sum(self._mean(visits, "arrived", "departed") for visits in stations),
            "mean_in_queue": sum(self._mean(visits, "arrived", "seized") for visits in stations),
            "prob_empty": self._empty_time(stations) / self._length,
        }

    def _empty_time(self, stations: Sequence[Records]) -> float:
        """No one is present from the k-th departure in time to the arrival after the k-th."""
        start, end = self._history.start, self._history.end
        arrivals = np.concatenate([*(visits["arrived"] for visits in stations), [end]])
        departures = np.concatenate([[start], *(visits["departed"] for visits in stations)])
        for times in (arrivals, departures):
            np.minimum(times, end, out=times).sort()
        return float(np.maximum(arrivals - departures, 0).sum())

    def _delays(self, waits: Floats, responses: Floats) -> dict[str, Any]:
        found: dict[str, Any] = {}
        if not len(waits):
            return found
        scale = self._history.clock.scale
        for name, ticks in (("wait", waits), ("response_time", responses)):
            found[f"mean_{name}"] = float(ticks.mean()) / scale
            if self._percentiles or self._thresholds:
                found |= self._distribution(name, np.sort(ticks) / scale)
        return found

    def _distribution(self, name: str, ordered: Floats) -> dict[str, Any]:
        count = len(ordered)
        ranks = [math.ceil(Fraction(repr(percent)) * count / 100) for percent in self._percentiles]
        longer = count - ordered.searchsorted(self._thresholds, side="right")
        lists = {
            f"{name}_percentiles": [
                {"percent": percent, "time": float(ordered[rank - 1])}
                for percent, rank in zip(self._percentiles, ranks, strict=True)
            ],
            f"{name}_tail": [
                {"time": time, "probability": number / count}
                for time, number in zip(self._thresholds, longer.tolist(), strict=True)
            ],
        }
        return {key: points for key, points in lists.items() if points}
