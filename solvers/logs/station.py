"""The fields of a model that a log gives: a schedule of arrivals, the servers and the patience."""

import math
from typing import Any

import numpy as np

from solvers.logs.patience import mean_patience
from solvers.logs.profile import Grid, Profile, grids
from solvers.logs.servers import estimate_servers, most_busy
from solvers.logs.visits import Visits
from solvers.model.fields import Floats

MOST_SHIFTS = 48
# Arrivals in the average interval of a shift plan.
SHIFT_ARRIVALS = 40


def schedule(profile: Profile) -> dict[str, Any]:
    return {"type": "schedule", **_timetable(profile.grid, "rates", profile.rates)}


def servers_field(visits: Visits, profile: Profile, day: float, warnings: list[str]) -> Any:
    """A count or a shift plan, for a log whose query gives no `servers`."""
    advice = "If you know the number, give `servers` in the query."
    if not visits.has_starts:
        rate = profile.rates.max() if profile.varies else 1 / np.diff(visits.arrivals).mean()
        count = math.floor(rate * np.nanmean(visits.services) * visits.served.mean()) + 1
        warnings.append(
            "The log does not say when service started, so it does not show the servers. The model "
            f"has {count:,}, the fewest that keep up. {advice}"
        )
        return count
    most = min(MOST_SHIFTS, len(visits.arrivals) // SHIFT_ARRIVALS)
    first, last = float(visits.arrivals[0]), float(visits.arrivals[-1])
    whole = Grid(np.array([first, last]), daily=False)
    grid = next(grids(first, last, day, most, daily=profile.grid.daily), whole)
    counts, saturated = estimate_servers(visits, grid)
    fewest, largest = int(counts.min()), int(counts.max())
    if not saturated:
        warnings.append(
            f"`servers` is estimated as {largest:,}, the most in service at once. Too few "
            f"waited to be sure, so there may have been more. {advice}"
        )
        return largest
    found = f"{largest:,}" if fewest == largest else f"a shift plan of {fewest:,} to {largest:,}"
    warnings.append(
        f"`servers` is estimated as {found}, from the number in service while customers waited. "
        f"The most in service at once was {most_busy(visits):,}. {advice}"
    )
    return largest if fewest == largest else _timetable(grid, "counts", counts.astype(int))


def patience_field(visits: Visits, warnings: list[str]) -> dict[str, Any]:
    left = int(visits.abandoned.sum())
    if not left:
        return {}
    mean = mean_patience(visits)
    lead = f"{left:,} of {len(visits.arrivals):,} customers left unserved."
    if mean is None:
        warnings.append(
            f"{lead} The log does not show how long they would wait, so the model has no "
            "`patience` and serves them all. Add one, or name the `start` and `end` columns."
        )
        return {}
    warnings.append(
        f"{lead} `patience` is taken as exponential, and estimated from their waits together with "
        "those of the served, who would have waited longer."
    )
    return {"patience": {"type": "exponential", "mean": mean}}


def _timetable(grid: Grid, name: str, levels: Floats) -> dict[str, Any]:
    changes = np.flatnonzero(np.diff(levels, prepend=-1))
    starts = grid.edges[changes] - grid.edges[0]
    return {"starts": starts.tolist(), name: levels[changes].tolist(), "period": grid.period}
