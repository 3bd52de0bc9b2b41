"""`logs/replay`: a log's customers, with their own times, before another number of servers."""

import numpy as np

from solvers.logs.reading import likely_rows, reading_cost
from solvers.logs.schema import LogReplayRequest, LogReplayResult
from solvers.logs.servers import most_busy
from solvers.logs.visits import PERCENTILES, Visits, observe
from solvers.logs.work import LogWork, read, stage
from solvers.model.errors import InvalidRequest, UnreadableLog
from solvers.model.limits import Limits
from solvers.simulation.replay.history import replay_station
from solvers.simulation.replay.measures import Measurer
from solvers.work import Part, Progress


class LogReplay(LogWork):
    def __init__(self, request: LogReplayRequest, limits: Limits) -> None:
        self._request = request
        rows, servers = likely_rows(request), request.servers or 1
        replaying = 4e-3 + 5e-6 * servers + rows * (2e-6 + 1e-9 * min(servers, rows))
        super().__init__(reading_cost(request) + replaying, limits)

    def run(self, part: Part, progress: Progress) -> LogReplayResult:
        visits, summary, _ = read(self._request, stage(progress, 0, 0.7))
        served = visits.only(np.isfinite(visits.services))
        _require_times(visits, served)
        servers = self._request.servers or _servers_seen(served, summary["warnings"])
        if left := len(visits.arrivals) - len(served.arrivals):
            summary["warnings"].append(
                f"{left:,} of {len(visits.arrivals):,} customers have no service time, as when a "
                "caller hangs up. They are left out of both `observed` and the replay, in which no "
                "one gives up. With more servers some would have stayed, so the replayed waits are "
                "then too short. To allow for that, simulate the model from /v1/logs/fit."
            )
        history = replay_station(
            served.arrivals - min(served.arrivals[0], 0),
            served.services,
            servers=servers,
            progress=stage(progress, 0.7, 1),
        )
        summary["observed"] = observe(served)
        return {
            "method": {"name": "replay", "accuracy": "exact"},
            "servers": servers,
            "system": Measurer(history, PERCENTILES).station(history.stations[0]),
            **summary,
        }


def _require_times(visits: Visits, served: Visits) -> None:
    if not visits.has_arrivals:
        raise UnreadableLog(
            "A replay needs each customer's time of arrival. Name its column with `arrival`.",
            pointer="/arrival",
        )
    if not len(served.services):
        raise UnreadableLog(
            "A replay needs each customer's service time. Name its column with `service`, or "
            "those of `start` and `end`.",
            pointer="/service",
        )


def _servers_seen(served: Visits, warnings: list[str]) -> int:
    if not served.has_starts:
        raise InvalidRequest(
            "The log does not show how many servers there were. Give `servers` in the query.",
            pointer="/servers",
        )
    servers = most_busy(served)
    warnings.append(
        f"With no `servers` in the query, the replay has {servers:,}: the most that the log shows "
        "busy at once."
    )
    return servers
