"""The servers and measures of every interval, each taken in its own long run."""

import sys
from typing import Any, cast

import numpy as np

from solvers.model.distributions import General
from solvers.model.errors import NotConverged
from solvers.model.fields import Floats
from solvers.staffing.impatient import Impatient
from solvers.staffing.patient import Patient
from solvers.staffing.request import StaffingRequest
from solvers.staffing.result import StaffedInterval, StaffingResult, StaffingTotals
from solvers.staffing.targets import Columns, meets, round_up, share_of_step
from solvers.work import Progress

SECONDS_TO_START, SECONDS_PER_INTERVAL = 3e-4, 1.5e-6
# So many rows stay in the processor's cache while they are filled.
ROWS_AT_ONCE = 500
# An interval shorter than so many mean service times is far from its long run.
SETTLING = 2


class Roster:
    def __init__(self, request: StaffingRequest) -> None:
        self._request = request
        self._formula = Impatient(request) if request.patience else Patient(request)
        self.volumes = np.array(request.volumes)
        loads = self.volumes * request.service.mean / request.interval
        # A load that is whole but for rounding must not look stable on just so many servers.
        whole = np.rint(loads)
        self._loads = np.where(
            abs(loads - whole) < 4 * sys.float_info.epsilon * loads, whole, loads
        )
        self._open = self._loads > 0
        loads = self._loads[self._open]
        self._distinct, self._places = np.unique(loads, return_inverse=True)
        searched = self._distinct if request.servers is None else loads
        self.cost = (
            SECONDS_TO_START
            + SECONDS_PER_INTERVAL * len(self.volumes)
            + self._formula.cost(searched)
        )
        self.quality = ["prob_wait", "mean_wait"]
        """The measures of customers that the request gives a meaning to."""
        if request.target.within is not None:
            self.quality.insert(0, "service_level")
        if request.patience:
            self.quality.append("prob_abandon")

    def result(self, progress: Progress) -> StaffingResult:
        seek = self._request.servers is None
        columns = self._sought(progress) if seek else self._given(progress)
        if any(np.isnan(column).any() or column.min() < 0 for column in columns.values()):
            raise NotConverged("The times are too far apart in size for the formulas. Check units.")
        columns["scheduled"] = round_up(columns["servers"] / (1 - self._request.shrinkage))
        columns["utilization"][columns["servers"] == 0] = 0
        return StaffingResult(
            method=self._formula.method,
            intervals=self._intervals(columns),
            totals=self._totals(columns),
            warnings=self._warnings(columns),
        )

    def _sought(self, progress: Progress) -> Columns:
        servers, enough, fewer = self._formula.staff(self._distinct, progress)
        # Without abandonment, service begins only where the servers match the load.
        low = servers - 1 if self._request.patience else np.maximum(servers - 1, self._distinct)
        fractional = low + (servers - low) * share_of_step(self._request.target, fewer, enough)
        found = {"servers": servers, "fractional_servers": fractional, **enough}
        return self._with_empty({name: column[self._places] for name, column in found.items()})

    def _given(self, progress: Progress) -> Columns:
        servers = np.broadcast_to(np.array(self._request.servers, dtype=float), self._loads.shape)
        found = self._formula.measures(servers[self._open], self._loads[self._open], progress)
        return {"servers": servers, **self._with_empty(found)}

    def _with_empty(self, found: Columns) -> Columns:
        """Where no one comes, no one waits and no one is late."""
        columns = {}
        for name, values in found.items():
            columns[name] = np.full_like(self._loads, name == "service_level")
            columns[name][self._open] = values
        return columns

    def _intervals(self, columns: Columns) -> list[StaffedInterval]:
        request, stable = self._request, np.isfinite(columns["mean_wait"])
        shown: dict[str, Any] = {
            "start": request.interval * np.arange(len(stable)),
            "volume": self.volumes,
            "offered_load": self._loads,
            "servers": columns["servers"].astype(int),
        }
        if request.servers is None:
            shown["fractional_servers"] = columns["fractional_servers"]
        shown["scheduled"] = columns["scheduled"].astype(int)
        shown |= {name: columns[name] for name in (*self.quality, "utilization")}
        if request.servers is not None:
            shown["stable"] = stable
            if request.target.binds:
                staffed = (columns["servers"] > 0) | ~self._open
                shown["meets_target"] = stable & staffed & meets(request.target, columns)
        rows = _rows(shown)
        for index in np.flatnonzero(~stable).tolist():
            del rows[index]["mean_wait"]
        return cast("list[StaffedInterval]", rows)

    def _totals(self, columns: Columns) -> StaffingTotals:
        servers, scheduled = columns["servers"], columns["scheduled"]
        totals = {
            "volume": float(self.volumes.sum()),
            "server_time": float(servers.sum()) * self._request.interval,
            "scheduled_time": float(scheduled.sum()) * self._request.interval,
            "peak_servers": int(servers.max()),
            "peak_scheduled": int(scheduled.max()),
            "utilization": _weighted(columns["utilization"], servers),
        }
        for name in self.quality:
            if np.isfinite(columns[name]).all():
                totals[name] = _weighted(columns[name], self.volumes)
        return cast("StaffingTotals", totals)

    def _warnings(self, columns: Columns) -> list[str]:
        request, warnings = self._request, list(self._formula.warnings)
        if len(overloaded := np.flatnonzero(np.isinf(columns["mean_wait"]))):
            warnings.append(
                f"The servers cannot keep up in {len(overloaded):,} of the intervals, first at "
                f"/intervals/{overloaded[0]}. Those have no mean wait, and their backlog makes "
                "later intervals worse than shown. `verify` simulates that."
            )
        if request.interval < SETTLING * request.service.mean and np.ptp(self._loads):
            warnings.append(
                f"An interval is shorter than {SETTLING} mean service times, so much of its work "
                "falls in later ones, which the formulas leave out. `verify` simulates that."
            )
        shaped = {"patience": request.patience, "service": request.verify and request.service}
        warnings += [
            f"Only two moments are given for /{field}: its shape was taken as gamma. Give a "
            "`type` to choose another."
            for field, time in shaped.items()
            if isinstance(time, General)
        ]
        return warnings


def _rows(columns: dict[str, Any]) -> list[dict[str, Any]]:
    """Copies of a blank row are filled, since a row built key by key twice outgrows its table."""
    blank, rows = dict.fromkeys(columns), list[dict[str, Any]]()
    for start in range(0, len(columns["start"]), ROWS_AT_ONCE):
        block = [blank.copy() for _ in columns["start"][start : start + ROWS_AT_ONCE].tolist()]
        for name, column in columns.items():
            for row, value in zip(
                block, column[start : start + ROWS_AT_ONCE].tolist(), strict=True
            ):
                row[name] = value
        rows += block
    return rows


def _weighted(values: Floats, weights: Floats) -> float:
    return float(np.average(values, weights=weights if weights.any() else None))
