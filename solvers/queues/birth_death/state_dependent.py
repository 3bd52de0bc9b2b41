"""Stations whose rates depend on the number present, summed state by state."""

import numpy as np

from solvers.method import Solution
from solvers.model.fields import Floats
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest
from solvers.model.result import Measures
from solvers.queues.birth_death import state_delays
from solvers.queues.birth_death.long_run import LongRun
from solvers.queues.birth_death.open_queue import closed_form_cost
from solvers.queues.birth_death.rates import StationRates
from solvers.queues.percentiles import delay_measures, evaluations, wants_delays
from solvers.work import Progress


def cost(model: Queue, request: SolveRequest) -> float:
    run = LongRun(StationRates(model))
    seconds = 2e-4 + 1e-7 * run.window.size + closed_form_cost(model, request)
    return seconds + (state_delays.cost(run, evaluations(request)) if wants_delays(request) else 0)


def solve(model: Queue, request: SolveRequest, progress: Progress) -> Solution:
    rates = StationRates(model)
    run = LongRun(rates)
    present, shares = run.shares()
    offered, joins = shares * rates.offered(present), rates.joins(present)
    joining = float((offered * joins).sum())
    found = offered * joins / joining
    system = occupancy(rates, present, shares)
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
        system |= delay_measures(request, *state_delays.delays_of(run, found), progress)
    if request.state_probabilities:
        system["state_probabilities"] = run.from_zero(shares, request.state_probabilities).tolist()
    return Solution(system)


def occupancy(rates: StationRates, present: Floats, shares: Floats) -> Measures:
    """The measures that depend only on the distribution of the number present."""
    in_service = rates.in_service(present)
    found: Measures = {}
    if rates.model.servers != "infinite":
        found["utilization"] = float((shares * in_service).sum()) / rates.servers
    return found | {
        "throughput": float((shares * rates.completions(present)).sum()),
        "mean_in_system": float((shares * present).sum()),
        "mean_in_queue": float((shares * (present - in_service)).sum()),
        "prob_empty": float(shares[0]) if present[0] == 0 else 0.0,
    }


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
