"""Stations whose rates depend on the number present, summed state by state."""

import math
from typing import cast

import numpy as np

from solvers.method import Solution
from solvers.model.fields import Floats
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest
from solvers.model.result import Measures, Values
from solvers.queues.birth_death import state_delays
from solvers.queues.birth_death.long_run import LongRun
from solvers.queues.birth_death.open_queue import closed_form_cost
from solvers.queues.birth_death.rates import StationRates
from solvers.queues.birth_death.tagged import TaggedCustomer
from solvers.queues.percentiles import delay_measures, evaluations, wants_delays
from solvers.work import Progress

# Over more states than this, no one customer is followed.
_FOLLOWED = 100_000


def cost(model: Queue, request: SolveRequest) -> float:
    run = LongRun(StationRates(model))
    seeking_mode = 1.5e-5 * math.log2(2 + run.process.top)
    seconds = 2e-4 + seeking_mode + 1.3e-7 * run.window.size + closed_form_cost(model, request)
    if not wants_delays(request):
        return seconds
    if run.rates.own_rate() is None and run.window.size < _FOLLOWED:
        following = _follow(run, *run.shares())[1]
        seconds += following if following < math.inf else 0.0
    return seconds + state_delays.cost(run, evaluations(request))


def solve(model: Queue, request: SolveRequest, progress: Progress) -> Solution:
    rates = StationRates(model)
    run = LongRun(rates)
    present, shares = run.shares()
    offered, joins = shares * rates.offered(present), rates.joins(present)
    joining = float((offered * joins).sum())
    found = offered * joins / joining
    system = cast(Measures, occupancy(rates, present, shares))
    system |= {
        "mean_response_time": system["mean_in_system"] / joining,
        "mean_wait": system["mean_in_queue"] / joining,
        "prob_wait": float(found[present >= rates.servers].sum()),
        "prob_loss": float((offered * (1 - joins)).sum() / offered.sum()),
    }
    if rates.patience:
        system["prob_abandon"] = rates.patience_rate * system["mean_wait"]
        system |= _wait_of_served(rates, present, found)
    if wants_delays(request):
        wait, response = state_delays.delays_of(run, found)
        if rates.own_rate() is None and run.window.size < _FOLLOWED:
            customer, seconds = _follow(run, present, shares)
            if seconds < math.inf:
                followed, response = customer.delays(progress)
                wait = wait or followed
        system |= delay_measures(request, wait, response, progress)
    if request.state_probabilities:
        system["state_probabilities"] = run.from_zero(shares, request.state_probabilities).tolist()
    return Solution(system)


def occupancy(rates: StationRates, present: Floats, shares: Floats) -> Values:
    """The measures that depend only on the distribution of the number present."""
    in_service = rates.in_service(present)
    found: Values = {}
    if rates.model.servers != "infinite":
        found["utilization"] = float((shares * in_service).sum()) / rates.servers
    return found | {
        "throughput": float((shares * rates.completions(present)).sum()),
        "mean_in_system": float((shares * present).sum()),
        "mean_in_queue": float((shares * (present - in_service)).sum()),
        "prob_empty": float(shares[0]) if present[0] == 0 else 0.0,
    }


def _follow(run: LongRun, present: Floats, shares: Floats) -> tuple[TaggedCustomer, float]:
    """A joining customer, and the seconds that following it would take."""
    joining = shares * run.rates.births(present)
    customer = TaggedCustomer(run.rates, run.window.first, joining / joining.sum())
    mean_response = float((shares * present).sum() / joining.sum())
    lumped = run.stretch and shares[run.window.size - 1 :].any()
    return customer, math.inf if lumped else customer.cost(mean_response)


def _wait_of_served(rates: StationRates, present: Floats, found: Floats) -> Measures:
    waits = present >= rates.servers
    if not waits.any():
        return {"mean_wait_served": 0.0}
    if (departures := rates.departure_rate()) is None:
        return {}
    lengths = present[waits] - rates.servers
    chances, times = state_delays.served_waits(departures, rates.patience_rate, lengths)
    served = found[waits] * chances
    return {"mean_wait_served": float(np.dot(served, times) / (served.sum() + found[~waits].sum()))}
