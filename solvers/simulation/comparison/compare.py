"""The `compare` operation: several models on common random numbers, each against the first."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from solvers import checks
from solvers.model.compare_request import Compared, CompareRequest
from solvers.model.errors import InvalidRequest, pointer_to
from solvers.model.limits import Limits
from solvers.model.result import Result
from solvers.model.validation import echo, first_few
from solvers.seeds import given_or_drawn
from solvers.simulation import report, transient
from solvers.simulation.comparison.ensemble import Ensemble, Member, blamed_on, difference
from solvers.simulation.output import Estimate, Estimates
from solvers.simulation.simulation import Outcome, Simulation, paths_of
from solvers.work import More, Part, Progress

MOST_NAMED = 8


class Comparison:
    instant = False
    compiled = True

    def __init__(self, request: CompareRequest, limits: Limits) -> None:
        seed = given_or_drawn(request.seed)
        self.drawn: Mapping[str, Any] = {"seed": seed} if request.seed is None else {}
        self._request, self._names = request, list(request.models)
        members = []
        for name in self._names:
            with blamed_on(name):
                members.append(Member(Simulation(request.of_model(name, seed), limits), name))
        _require_one_horizon(members)
        self._ensemble = Ensemble(members, request, limits)
        self.cost, self.parts = self._ensemble.cost, self._ensemble.parts

    def run(self, part: Part, progress: Progress) -> list[Outcome]:
        return self._ensemble.run(part, progress)

    def merge(self, outcomes: Sequence[Sequence[Outcome]]) -> Compared | More:
        results = {name: self._result(index, outcomes) for index, name in enumerate(self._names)}
        differences = {
            name: self._difference(index, outcomes, results)
            for index, name in enumerate(self._names[1:], 1)
        }
        if target := self._request.precision:
            asked = [self._ensemble.rounds.more(target, found) for found in differences.values()]
            if more := max(filter(None, asked), default=None):
                return more
        return Compared(results=results, differences=differences)

    def _result(self, index: int, outcomes: Sequence[Sequence[Outcome]]) -> Result:
        name, simulation = self._names[index], self._ensemble.members[index].simulation
        with blamed_on(name):
            result = simulation.result([outcome[index] for outcome in outcomes])
        own = f" {pointer_to(('models', name))}/"
        result["warnings"] = [text.replace(" /model/", own) for text in result["warnings"]]
        return result

    def _difference(
        self, index: int, outcomes: Sequence[Sequence[Outcome]], results: Mapping[str, Result]
    ) -> Result:
        request, names = self._request, (self._names[0], self._names[index])
        first, later = (self._ensemble.estimates(n, outcomes) for n in (0, index))
        found = {at: _less(later[at], first[at]) for at in first if at in later}
        places = {place: report.measures(estimates, request) for place, estimates in found.items()}
        if request.times:
            paths = [paths_of(outcome[n] for outcome in outcomes) for n in (index, 0)]
            for place, measures in places.items():
                moments = (transient.estimates(own, place, request) for own in paths)
                transient.add_to(measures, map(_less, *moments), request)
        result = report.assemble(places)
        runs = [results[name]["run"] for name in names]
        result["run"] = runs[1] | {
            "customers": sum(run["customers"] for run in runs),
            "cpu_seconds": sum(run["cpu_seconds"] for run in runs),
        }
        result["warnings"] = [
            *_unmatched(names[0], first, later),
            *_unmatched(names[1], later, first),
            *_without_intervals(found),
            *(f"Model {echo(n)}: {text}" for n in names for text in results[n]["warnings"]),
        ]
        return checks.check_differences(result)


def _require_one_horizon(members: Sequence[Member]) -> None:
    """A warm-up that one model needs would cut off the start of one that has no long run."""
    ending = [each.name for each in members if each.simulation.experiment.request.finite_horizon]
    if 0 < len(ending) < len(members):
        raise InvalidRequest(
            f"The arrivals of model {echo(ending[0])} come to an end, so it has no long run to "
            'compare with. To follow every model from time 0, give a `duration`, with "warmup": 0.',
            pointer="/warmup",
        )


def _less(later: Mapping[str, Estimate], first: Mapping[str, Estimate]) -> dict[str, Estimate]:
    return {name: difference(later[name], first[name]) for name in first if name in later}


def _unmatched(name: str, own: Estimates, other: Estimates) -> Iterator[str]:
    alone = [place for place in own if place not in other]
    alone += [f"{at}/{key}" for at in own if at in other for key in own[at] if key not in other[at]]
    if alone:
        named = first_few(alone, MOST_NAMED)
        yield f"Only model {echo(name)} has {named}, so no difference is given there."


def _without_intervals(found: Estimates) -> Iterator[str]:
    if any(each.residuals is None for measures in found.values() for each in measures.values()):
        yield "Some differences have no confidence interval. Ask for more `replications`."
