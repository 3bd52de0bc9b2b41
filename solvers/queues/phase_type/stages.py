"""The method of stages: a station's measures from the long run of its chain."""

import math

import numpy as np

from solvers import checks
from solvers.method import Solution
from solvers.model.fields import Floats
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest
from solvers.model.result import Measures
from solvers.pace import stage
from solvers.queues.percentiles import Delay, delay_measures, wants_delays
from solvers.queues.phase_type import delays, sizing, transient
from solvers.queues.phase_type.levels import Levels, Tally, most_present
from solvers.queues.phase_type.reduction import LongRun, long_run
from solvers.queues.sequences import padded
from solvers.work import Progress

# Levels are cut off where their share of the time with a line is below this.
_NEGLIGIBLE = 1e-24
_IDLE_TOLERANCE = 1e-7
_OVERLOADED = "The queue is overloaded and has no long run, so only `transient` is given."


def solve(queue: Queue, request: SolveRequest, progress: Progress) -> Solution:
    reached, share = 0.0, 0.5 if _wants_times(queue, request) else 1.0

    def advance(done: float) -> None:
        # A pass that is repeated with more levels must not take the progress back.
        nonlocal reached
        reached = max(reached, done)
        progress(reached)

    if queue.is_stable:
        solution = Solution(_steady(queue, request, stage(advance, 0, share)))
    else:
        solution = Solution({}, warnings=[_OVERLOADED])
    if _wants_times(queue, request):
        found = transient.snapshots(queue, request, stage(advance, 0.5, 1))
        solution.system["transient"] = found
    return solution


def cost(queue: Queue, request: SolveRequest) -> float:
    steady = sizing.cost(queue, request) if queue.is_stable else 0.0
    return steady + (transient.cost(queue, request) if _wants_times(queue, request) else 0.0)


def _wants_times(queue: Queue, request: SolveRequest) -> bool:
    return bool(request.times) and not queue.vacation


def _steady(queue: Queue, request: SolveRequest, advance: Progress) -> Measures:
    with_delays = wants_delays(request) and sizing.has_delays(queue)
    share = 0.5 if with_delays else 1.0
    levels, run = _deep_enough(queue, request, stage(advance, 0, share))
    totals, beyond_servers = _totals(levels, run)
    measures = _means(levels, totals, beyond_servers)
    measures["prob_empty"] = float(run.tallies[0, 0] / totals.time)
    if count := request.state_probabilities:
        measures["state_probabilities"] = (
            _time_by_level(levels, run, count) / totals.time
        ).tolist()
    if with_delays:
        find_wait = delays.endless_wait if levels.top == math.inf else delays.bounded_wait
        prompt = Tally(*run.tallies[: levels.crew.servers].T).admitted.sum()
        wait, response = delays.wait_and_response(
            find_wait(levels, run, float(totals.admitted)),
            levels.crew.service.representation,
            float(prompt / totals.admitted),
            squaring=sizing.plan_delays(levels, request).squaring,
            pulse=lambda: advance(share),
        )
        scale = measures["mean_response_time"]
        measures |= delay_measures(
            request, Delay(wait, scale), Delay(response, scale), stage(advance, 0.5, 1)
        )
    return measures


def _deep_enough(queue: Queue, request: SolveRequest, progress: Progress) -> tuple[Levels, LongRun]:
    top, most = sizing.first_top(queue, request), most_present(queue)
    while True:
        levels = Levels(queue, top)
        sizing.require_within_limits(levels)
        run = long_run(levels, progress)
        if top == most:
            return levels, run
        # With whole acceptance, a batch that is refused stops well short of the top.
        highest = run.weights[-levels.inflow.stages :].max()
        if highest <= _NEGLIGIBLE * run.weights[levels.crew.servers :].max():
            return levels, run
        top = min(2 * top, most)


def _totals(levels: Levels, run: LongRun) -> tuple[Tally, float]:
    """The tallies over all levels, and the customers beyond the number of servers."""
    last, servers = levels.last, levels.crew.servers
    totals = run.tallies.sum(axis=0)
    beyond = float(np.maximum(np.arange(last + 1) - servers, 0) @ run.tallies[:, 0])
    if levels.top < math.inf:
        return Tally(*totals), beyond
    # Each level past the last is the one before it times `ratio` (Neuts 1981).
    level = levels.at(last)
    ratio = level.up @ run.last_stays
    complement = (np.eye(len(ratio)) - ratio).T
    above = np.linalg.solve(complement, run.shapes[last] @ ratio)
    heights = np.linalg.solve(complement, above)
    if not 0 <= heights.sum() <= sizing.LONGEST_LINE * above.sum():
        checks.fail(f"the line runs to more than {sizing.LONGEST_LINE:g} customers")
    weight = run.weights[last]
    beyond += float(weight * ((last - servers) * above + heights) @ level.tallies[:, 0])
    found = Tally(*(totals + weight * above @ level.tallies))
    idle, spare = float(found.free / found.time), levels.queue.spare_servers
    if not levels.queue.balking and not math.isclose(idle, spare, rel_tol=_IDLE_TOLERANCE):
        checks.fail(f"{idle:.9g} servers came out idle, where the load leaves {spare:.9g}")
    return found, beyond


def _means(levels: Levels, totals: Tally, beyond_servers: float) -> Measures:
    queue = levels.queue
    busy, joining = float(totals.busy / totals.time), float(totals.admitted / totals.time)
    waiting = float((beyond_servers + totals.unstarted) / totals.time)
    loses = levels.top == queue.capacity or queue.balking
    measures = Measures(
        utilization=busy / levels.crew.servers,
        throughput=busy * queue.service.rate,
        mean_in_system=busy + waiting,
        mean_in_queue=waiting,
        mean_response_time=(busy + waiting) / joining,
        mean_wait=waiting / joining,
        prob_wait=float(totals.delayed / totals.admitted),
        prob_loss=float(totals.lost / (totals.lost + totals.admitted)) if loses else 0.0,
    )
    if levels.abandon_rate:
        measures["prob_abandon"] = levels.abandon_rate * waiting / joining
    return measures


def _time_by_level(levels: Levels, run: LongRun, count: int) -> Floats:
    """The time spent with 0, 1, ... present."""
    last, times = levels.last, padded(run.tallies[:, 0], count)
    if levels.top == math.inf:
        level = levels.at(last)
        ratio, states = level.up @ run.last_stays, run.weights[last] * run.shapes[last]
        for present in range(last + 1, count):
            states = states @ ratio
            times[present] = states @ level.tallies[:, 0]
    return times
