"""The most work that a station's servers can keep up with."""

import itertools
import math
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from solvers.model.station import Dispatch, Station

# How many lines each of these picks, with no regard to their lengths.
_BLIND_PICKS = {"random": 1, "round_robin": 1, "two_choices": 2}


def top_speed(station: "Station", dispatch: "Dispatch") -> float:
    """The service that a long line gets in one time unit, in servers, under this `dispatch`."""
    plan = station.shifts
    if plan and plan.period and len(set(plan.counts)) > 1:
        # The line of a server that goes is dispatched again, so the others may clear it.
        return plan.long_run_mean([_joint_speed(station, count) for count in plan.counts])
    on_duty = plan.counts[-1] if plan else station.server_count
    picks = _BLIND_PICKS.get(dispatch)
    if picks and station.speeds and on_duty > picks and not station.jockeying:
        return _limit_of_the_slowest(station.speeds[: int(on_duty)], picks)
    return _joint_speed(station, on_duty)


def _joint_speed(station: "Station", on_duty: float) -> float:
    if station.load_factors:
        return station.load_factors[-1] if on_duty else 0.0
    return math.fsum(station.speeds[: int(on_duty)]) if station.speeds else on_duty


def _limit_of_the_slowest(speeds: list[float], picks: int) -> float:
    """For each k, the k slowest must keep up with the arrivals whose picks all fall among them."""
    if picks == 1:
        return len(speeds) * min(speeds)
    ways, totals = math.comb(len(speeds), picks), itertools.accumulate(sorted(speeds))
    return min(
        total * (ways / math.comb(k, picks)) for k, total in enumerate(totals, 1) if k >= picks
    )
