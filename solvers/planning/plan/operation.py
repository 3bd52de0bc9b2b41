"""The `plan` operation: one search, run as one part."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, cast

from solvers.analysis import INSTANT_SECONDS
from solvers.model.errors import Deadlock, SojournError, Unstable, pointer_to
from solvers.model.limits import Limits
from solvers.model.result import Result
from solvers.planning import fields
from solvers.planning.plan import separable, verdicts
from solvers.planning.plan.axes import axes_of
from solvers.planning.plan.monotone import is_monotone, varies_servers
from solvers.planning.plan.request import Plan, PlanRequest, Proof
from solvers.planning.plan.search import PROBES, Search
from solvers.planning.plan.subject import Subject
from solvers.planning.plan.trials import Exhausted, Trials
from solvers.planning.wrapped import seeded, work_of
from solvers.work import Part, Progress

# The share of `exact_seconds` that may go to improving and proving a plan.
PROOF_SHARE = 0.25


class Planning:
    """A search, with what is known of the problem's shape."""

    parts = 1

    def __init__(self, request: PlanRequest, limits: Limits) -> None:
        wrapped, self.drawn = seeded(request.verb, request.wrapped)
        self._simulated = request.verb == "simulate"
        for index, target in enumerate(request.targets):
            fields.steps(target.measure, pointer_to(("targets", index, "measure")))
        self.subject = subject = Subject(request, wrapped, axes_of(request), limits)
        self._monotone, seconds, self.compiled = _probe(subject)
        self._separable = (
            self._monotone and varies_servers(subject) and separable.is_separable(subject)
        )
        self._each = subject.overhead + (seconds or 0.0)
        self._descent = sum(steps.bit_length() + 1 for steps in subject.dearest) * self._each
        self._proof_seconds = PROOF_SHARE * limits.exact_seconds
        self.cost = self._estimate()
        limits.require_affordable(self.cost, "Vary fewer fields, or make each trial shorter.")
        known = seconds is not None or self._monotone
        self.instant = self.cost < INSTANT_SECONDS and known and not self._simulated

    def run(self, part: Part, progress: Progress) -> Plan:
        trials = Trials(self.subject, self.cost, progress)
        trials.allowance = min(
            4 * self._descent + PROBES * self._each + self._proof_seconds,
            self.subject.limits.max_work_seconds,
        )
        search, proof = Search(trials), None
        with suppress(Exhausted):
            proof = self._search(search)
            # What costs nothing was free to stay at its most.
            if any(axis.weight == 0 for axis in self.subject.axes):
                search.descend()
        if search.best is None:
            raise verdicts.refusal(trials, searched=proof is not None)
        verdicts.require_true_zeros(trials)
        trials.allowance = math.inf
        request, values = self.subject.request, self.subject.values(search.best)
        up_to = None if proof in ("monotone", "separable") else search.best
        doubt = verdicts.doubt(trials, searched=proof is not None, up_to=up_to)
        readings = list(trials.trial(search.best).readings)
        plan = Plan(
            values=values,
            cost=math.fsum(request.vary[pointer].cost * value for pointer, value in values.items()),
            optimal=doubt is None,
            targets=readings,
            trials=len(trials.tried),
            result=cast(Result, trials.result(search.best)),
            warnings=[doubt, *verdicts.unseen(readings)] if doubt else [],
        )
        if proof and not doubt:
            plan["proof"] = proof
        return plan

    def merge(self, outcomes: Sequence[Any]) -> Plan:
        return outcomes[0]

    def _search(self, search: Search) -> Proof | None:
        """How every better point was ruled out, if it was."""
        subject = self.subject
        verdicts.require_measures(search.trials)
        search.start(monotone=self._monotone)
        if self._separable and search.best == subject.dearest and separable.solve(search):
            return "separable"
        search.descend()
        search.exchange()
        if search.best == subject.cheapest:
            return "exhaustive"
        real = sum(not axis.whole and axis.steps > 0 for axis in subject.axes)
        if self._monotone and (real <= 1 or search.best is None):
            search.branch_and_bound()
            return "monotone"
        if real or (self._simulated and search.best is not None):
            return None
        affordable = max(int(self._proof_seconds / self._each), PROBES)
        most = min(affordable, subject.limits.max_grid_points)
        return "exhaustive" if search.enumerate(most) else None

    def _estimate(self) -> float:
        subject = self.subject
        count, grid = len(subject.axes), math.prod(steps + 1.0 for steps in subject.dearest)
        if self._separable and len(separable.sums(subject)) <= 1:
            rows = max(min(axis.steps, 15 + 6 * math.sqrt(abs(axis.dear))) for axis in subject.axes)
            return (rows + 3) * self._each
        if count == 1 and (self._monotone or self._simulated or not subject.whole):
            return self._descent
        return min(grid * self._each, self._descent + self._proof_seconds)


def _probe(subject: Subject) -> tuple[bool, float | None, bool]:
    """Whether the problem is monotone, what a trial takes, and whether it calls a kernel.

    A request that is refused all along the diagonal, other than as overloaded, is at fault itself.
    """
    monotone, overloaded, refusals, costs = False, False, [], []
    for point in dict.fromkeys(subject.diagonal(share, 4) for share in (4, 2, 3, 1, 0)):
        try:
            inner = subject.at(point)
            monotone = is_monotone(subject, inner)
            work = work_of(inner, subject.limits)
        except (Unstable, Deadlock):
            overloaded = True
        except SojournError as error:
            refusals.append(error)
        else:
            if monotone or subject.request.verb == "simulate":
                return monotone, work.cost, work.compiled
            # Elsewhere in the range, the model may be larger or take another method.
            costs.append(work.cost)
    if not (costs or overloaded):
        raise subject.relocated(refusals[0])
    return monotone, max(costs, default=None), True
