"""`logs/fit`: from a log to a model, with what was observed beside what the model predicts."""

from collections.abc import Iterator
from typing import Any, cast

import numpy as np

from solvers.fitting.fits import fit_cost, fit_samples
from solvers.fitting.result import Fitted
from solvers.logs.prediction import PREDICTION_SECONDS, candidates, predict, solvable
from solvers.logs.profile import Profile, rate_profile, uneven_days
from solvers.logs.reading import likely_rows, reading_cost
from solvers.logs.reading.options import DAY, SECONDS
from solvers.logs.schema import LogFitRequest, LogFitResult, RateInterval
from solvers.logs.station import patience_field, schedule, servers_field
from solvers.logs.visits import Visits, observe
from solvers.logs.work import LogWork, read, stage
from solvers.model.fields import Floats
from solvers.model.limits import Limits
from solvers.model.result import Values
from solvers.work import Part, Progress

# Past these, a reader should be told: gaps more variable than Poisson's, and a prediction's miss.
BURSTY = 1.5
POOR_MATCH = 0.25


class LogFit(LogWork):
    def __init__(self, request: LogFitRequest, limits: Limits) -> None:
        self._request, self._limits = request, limits
        self._day = DAY / SECONDS[request.time_unit]
        rows = likely_rows(request)
        modelling = 2 * fit_cost(rows) + 2e-6 * rows + PREDICTION_SECONDS
        super().__init__(reading_cost(request) + modelling, limits)

    def run(self, part: Part, progress: Progress) -> LogFitResult:
        visits, summary, has_clock = read(self._request, stage(progress, 0, 0.4))
        result, warnings = cast(LogFitResult, summary), summary["warnings"]
        visits = self._completed(visits, has_clock, warnings)
        result["observed"] = observe(visits)
        gaps = np.diff(visits.arrivals)
        if arrivals := _fitted(gaps, "arrivals", stage(progress, 0.4, 0.6), warnings):
            result["arrivals"] = arrivals
        if service := _fitted(visits.services, "service", stage(progress, 0.6, 0.8), warnings):
            result["service"] = service
        if not (arrivals and service):
            warnings.append(_missing(visits, has_gaps=bool(arrivals), has_service=bool(service)))
        if not arrivals:
            return result
        profile = rate_profile(visits.arrivals, self._day, has_clock=has_clock)
        result["rate_profile"] = _intervals(profile)
        result["rate_test"] = {
            "varies": profile.varies,
            "p_value": profile.p_value,
            "dispersion": profile.dispersion,
            "daily": profile.grid.daily,
        }
        warnings += _rate_warnings(visits, profile, self._request.time_unit)
        if service:
            result["model"] = self._model(visits, profile, arrivals, service, warnings)
            self._compare(result, stage(progress, 0.8, 1))
        return result

    def _completed(self, visits: Visits, has_clock: bool, warnings: list[str]) -> Visits:
        if visits.has_only_stays and self._request.servers:
            visits = visits.in_order_of_arrival(self._request.servers)
            warnings.append(
                "The log has only arrivals and ends. Service times are those that first come, "
                "first served implies, and anyone who left before their turn counts as unserved."
            )
        if has_clock and visits.has_arrivals:
            visits, closed = visits.without_closed_days(self._day)
            if closed:
                warnings.append(f"Days with no arrivals are left out as closed: {closed:,} in all.")
        return visits

    def _model(
        self,
        visits: Visits,
        profile: Profile,
        arrivals: Fitted,
        service: Fitted,
        warnings: list[str],
    ) -> dict[str, Any]:
        station = {
            "servers": self._request.servers or servers_field(visits, profile, self._day, warnings),
            **patience_field(visits, warnings),
            "time_unit": self._request.time_unit,
        }
        gaps = [schedule(profile)] if profile.varies else candidates(arrivals)
        model = solvable(station, gaps, candidates(service), self._limits)
        for name, fit in (("arrivals", arrivals), ("service", service)):
            taken, best = model[name]["type"], fit["fits"][0]["distribution"]["type"]
            if taken not in (best, "schedule"):
                warnings.append(
                    f"The model's `{name}` is {taken}, though {best} ranks first. The model takes "
                    "the exponential if it fits about as well, and otherwise the best fit that "
                    "keeps the log's mean and variance and that /v1/solve can use."
                )
        return model

    def _compare(self, result: LogFitResult, progress: Progress) -> None:
        warnings, observed = result["warnings"], result["observed"]
        answer = predict(result["model"], self._limits, progress, warnings)
        if answer is None:
            return
        result["predicted"] = predicted = cast(Values, answer["system"])
        result["predicted_by"] = answer["method"]
        seen, expected = observed.get("mean_wait"), predicted.get("mean_wait")
        if seen and expected is not None and abs(expected - seen) > POOR_MATCH * seen:
            unit = self._request.time_unit
            warnings.append(
                f"The model predicts a mean wait of {expected:.3g} {unit} where the log shows "
                f"{seen:.3g} {unit}. Check `servers` first. A short log, breaks, and work between "
                "customers can each make such a difference."
            )


def _fitted(times: Floats, name: str, progress: Progress, warnings: list[str]) -> Fitted | None:
    known = times[np.isfinite(times)]
    if not len(known):
        return None
    fit = fit_samples(known, progress)
    if not fit["fits"]:
        warnings.append(f"There is no fit for `{name}`, since all its times are 0.")
        return None
    return fit


def _missing(visits: Visits, *, has_gaps: bool, has_service: bool) -> str:
    if has_gaps and visits.has_only_stays:
        return (
            "There is no `model`, since arrivals and ends alone do not give service times. Give "
            "`servers` in the query, and they are worked out."
        )
    needs = {
        "two or more times of arrival (`arrival`)": has_gaps,
        "service times (`service`, or `start` and `end`)": has_service,
    }
    absent = " and ".join(need for need, met in needs.items() if not met)
    return (
        f"There is no `model`, which also needs {absent}. Name the columns in the query, or put "
        "this fit and one from another file into a model."
    )


def _intervals(profile: Profile) -> list[RateInterval]:
    edges = profile.grid.edges.tolist()
    rows = zip(edges, edges[1:], profile.counts.tolist(), profile.rates.tolist(), strict=False)
    return [
        RateInterval(start=start, end=end, count=int(count), rate=rate)
        for start, end, count, rate in rows
    ]


def _rate_warnings(visits: Visits, profile: Profile, unit: str) -> Iterator[str]:
    if profile.varies:
        period = "a day, from midnight" if profile.grid.daily else "the log, from its first arrival"
        yield (
            f"The rate of arrivals changes, from {profile.rates.min():.3g} to "
            f"{profile.rates.max():.3g} per {unit}, so the fits under `arrivals` mix busy and "
            f"quiet times. A model needs `schedule` arrivals, whose period is {period}."
        )
    if profile.varies and profile.dispersion > BURSTY:
        yield (
            f"Within intervals, the gaps have an scv of {profile.dispersion:.2g} where a schedule "
            "has 1. Unless coarse time stamps cause that, a model will understate the waits."
        )
    if profile.grid.daily and uneven_days(visits.arrivals, profile):
        yield (
            "The days differ in volume, and `rate_profile` is their average. To plan for a busy "
            "day, fit that day alone."
        )
