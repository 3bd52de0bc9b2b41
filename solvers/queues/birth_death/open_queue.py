"""M/M/c with any waiting room, from none to unlimited, in closed form.

The number present is Poisson up to the number of servers, and geometric from there on.
"""

import math

import numpy as np

from solvers.method import FORMULA, Solution
from solvers.model.fields import Floats
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest
from solvers.model.result import Measures
from solvers.queues.birth_death import delays, geometric, long_line, moments, poisson
from solvers.queues.birth_death.erlang import log_odds_of_free_server
from solvers.queues.birth_death.window import DEPTH, products
from solvers.queues.percentiles import delay_measures, evaluations, wants_delays
from solvers.work import Progress


def solve(model: Queue, request: SolveRequest, progress: Progress) -> Solution:
    queue = OpenQueue(model)
    system = queue.means()
    if model.capacity is None:
        system.update(queue.moments())
    if wants_delays(request):
        system.update(delay_measures(request, *queue.delays(), progress))
    if request.state_probabilities:
        states = queue.state_probabilities(request.state_probabilities)
        system["state_probabilities"] = states.tolist()
    return Solution(system)


def cost(model: Queue, request: SolveRequest) -> float:
    seconds = closed_form_cost(model, request)
    if model.capacity is not None and wants_delays(request):
        queue = OpenQueue(model)
        if (count := queue.stage_count()) > long_line.LONG:
            seconds += 2 * evaluations(request) * long_line.SECONDS_PER_EVALUATION
        elif count:
            most = count if queue.decay >= 0 else int(queue.room)
            seconds += delays.stages_cost(count, most, evaluations(request))
    return seconds


def closed_form_cost(model: Queue, request: SolveRequest) -> float:
    seconds = FORMULA + 4e-6 * evaluations(request) + 1.5e-7 * request.state_probabilities
    # Near full load, the spare servers are counted in exact fractions.
    return seconds + 4e-5 if model.offered_load >= 0.999 * model.server_count else seconds


class OpenQueue:
    def __init__(self, model: Queue, room: int | None = None) -> None:
        """`room` is a number of waiting places to take in place of the model's own."""
        self.servers = servers = int(model.server_count)
        self.arrival_rate, self.service_rate = model.arrivals.rate, model.service.rate
        self.load, self.spare = load, spare = model.offered_load, model.spare_servers
        self.room = (model.capacity or math.inf) - servers if room is None else room
        # Each further customer waiting is less likely by the factor exp(-decay).
        near_one = abs(spare) < servers / 2
        self.decay = -math.log1p(-spare / servers) if near_one else math.log(servers / load)
        self.free, self.waiting, self.full = self._shares()
        self.admitted = self.free + self.waiting

    def _shares(self) -> tuple[float, float, float]:
        """Shares of time in which an arrival would start at once, wait, and be turned away."""
        free = log_odds_of_free_server(self.servers, self.load, self.spare)
        line = geometric.total(abs(self.decay), self.room)
        waiting = math.log(line) if line else -math.inf
        if self.decay >= 0:
            logs = (free, waiting, -self.decay * self.room)
        else:
            logs = (free + self.decay * self.room, waiting + self.decay, 0.0)
        largest = max(logs)
        free, waiting, full = (math.exp(log - largest) for log in logs)
        total = free + waiting + full
        return free / total, waiting / total, full / total

    def means(self) -> Measures:
        busy, prob_wait = self.load * self.admitted, self.waiting / self.admitted
        in_queue = (self.waiting + self.full) * geometric.mean(self.decay, self.room + 1)
        stages = prob_wait * (1 + geometric.mean(self.decay, self.room))
        wait = stages / (self.servers * self.service_rate)
        return {
            "utilization": busy / self.servers,
            "throughput": self.arrival_rate * self.admitted,
            "mean_in_system": in_queue + busy,
            "mean_in_queue": in_queue,
            "mean_response_time": wait + 1 / self.service_rate,
            "mean_wait": wait,
            "prob_wait": prob_wait,
            "prob_loss": self.full,
            "prob_empty": self._prob_with_free_server(0),
        }

    def moments(self) -> Measures:
        """Of a line with no limit."""
        service = 1 / self.service_rate
        found = moments.of_delays(service, service / self.spare, self.waiting, self.free)
        if self.servers == 1:
            found.update(moments.of_busy_period(service, self.load, self.spare))
        return found

    def state_probabilities(self, count: int) -> Floats:
        found = np.zeros(count)
        head = min(count, self.servers)
        peak = min(int(self.load), head - 1)
        ratios = self.load / np.arange(1, head)
        found[:head] = products(ratios, peak, self._prob_with_free_server(peak))
        stop = int(min(count, self.servers + self.room + 1))
        if stop > head:
            found[head:stop] = self._prob_of_line(np.arange(stop - head, dtype=float))
        return found

    def stage_count(self) -> int:
        """How many lengths of the line the delays are summed over; 0 if they have a closed form."""
        if self.decay * self.room > DEPTH + 40:
            return 0
        return int(min(self.room, 1 + DEPTH / abs(self.decay)) if self.decay else self.room)

    def delays(self) -> delays.Delays:
        if not self.waiting:
            return delays.without_waiting(self.service_rate)
        count, at_once = self.stage_count(), self.free / self.admitted
        if not count:
            wait_rate = self.spare * self.service_rate
            return delays.with_exponential_wait(self.service_rate, wait_rate, self.waiting, at_once)
        if count > long_line.LONG:
            room = int(self.room)
            height = float(self._prob_of_line(np.array([0, room])).max()) / self.admitted
            line = long_line.LongLine(
                self.servers, self.service_rate, room, self.decay, at_once, height
            )
            return line.delays()
        shortest = 0 if self.decay >= 0 else int(self.room) - count
        chances = self._prob_of_line(shortest + np.arange(count, dtype=float)) / self.admitted
        return delays.with_stages(self.servers, self.service_rate, at_once, shortest + 1, chances)

    def _prob_of_line(self, lengths: Floats) -> Floats:
        """P(every server busy, and so many waiting)."""
        if self.decay < 0:
            return self.full * np.exp(self.decay * (self.room - lengths))
        none_waiting = (self.waiting + self.full) / geometric.total(self.decay, self.room + 1)
        return none_waiting * np.exp(-self.decay * lengths)

    def _prob_with_free_server(self, present: int) -> float:
        servers, load = self.servers, self.load
        if self.decay >= 0:
            term = math.exp(poisson.log_term(present, load, present - load))
            return self.free * term / poisson.below(servers, load, self.spare)
        # In overload, Poisson terms are taken at a mean of `servers`, where they do not underflow.
        at_load_one = poisson.log_term(present, servers, present - servers)
        at_load_one -= poisson.log_term(servers, servers, 0)
        return self.full * math.exp(at_load_one + self.decay * (servers + self.room - present))
