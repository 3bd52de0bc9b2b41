"""M/M/c+G: the measures that follow from the offered wait (Baccelli and Hebuterne)."""

import math
from collections.abc import Callable

import numpy as np

from solvers.model.distributions.expectation import expect
from solvers.model.fields import Floats
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest
from solvers.model.result import Measures
from solvers.queues.birth_death.erlang import log_odds_of_free_server
from solvers.queues.birth_death.offered_wait import OfferedWait
from solvers.queues.birth_death.open_queue import OpenQueue
from solvers.queues.percentiles import delay_measures, wants_delays
from solvers.queues.sequences import padded
from solvers.work import Progress


class ImpatientQueue:
    """Weights are logarithms, relative to the share of time with exactly `servers` present."""

    def __init__(
        self, model: Queue, offered: OfferedWait, log_peak: float, log_full: float = -math.inf
    ) -> None:
        """`log_peak` is what the offered wait's density was scaled down by."""
        self.model, self.offered, self.servers = model, offered, int(model.server_count)
        free = log_odds_of_free_server(self.servers, model.offered_load, model.spare_servers)
        waiting = log_peak + math.log(self.servers * model.service.rate * offered.total)
        top = max(free, waiting)
        at_once, later = math.exp(free - top), math.exp(waiting - top)
        self.prob_no_wait, self.prob_wait = at_once / (at_once + later), later / (at_once + later)
        log_admitted = top + math.log(at_once + later)
        self.log_total = float(np.logaddexp(log_admitted, log_full))
        self.admitted = math.exp(-np.logaddexp(0, log_full - log_admitted))
        self.full = math.exp(log_full - self.log_total)

    def means(self) -> Measures:
        service, joining = self.model.service, self.model.arrivals.rate * self.admitted
        served = self.prob_no_wait + self.prob_wait * self.offered.prob_served
        wait = self.prob_wait * self.offered.mean_wait()
        return {
            "utilization": joining * served * service.mean / self.servers,
            "throughput": joining * served,
            "mean_in_system": joining * (wait + served * service.mean),
            "mean_in_queue": joining * wait,
            "mean_response_time": wait + served * service.mean,
            "mean_wait": wait,
            "mean_wait_served": self.prob_wait * self.offered.wait_of_served() / served,
            "prob_wait": self.prob_wait,
            "prob_abandon": self.prob_wait * self._abandons(),
            "prob_loss": self.full,
            "prob_empty": float(self._with_free_server(1)[0]),
        }

    def service_level(self, within: float) -> float:
        """The share of offered customers whose service starts within this time."""
        started = self.prob_no_wait + self.prob_wait * self.offered.starts_within(within)
        return min(self.admitted * started, 1.0)

    def measures(
        self, request: SolveRequest, line_weights: Callable[[int], Floats], progress: Progress
    ) -> Measures:
        """`line_weights` gives those of 0, 1, ... waiting: so many, or all that matter."""
        found = self.means()
        if wants_delays(request):
            delays = self.offered.delays(self.model.service.rate, self.prob_wait, self.prob_no_wait)
            found |= delay_measures(request, *delays, progress)
        if count := request.state_probabilities:
            states = self._with_free_server(min(count, self.servers))
            if count > self.servers:
                line = np.exp(line_weights(count - self.servers) - self.log_total)
                states = np.append(states, line)
            found["state_probabilities"] = padded(states, count).tolist()
        return found

    def _abandons(self) -> float:
        offered, patience = self.offered, self.offered.patience
        if patience.is_exponential:
            return patience.rate * offered.mean_wait()
        if offered.prob_served < 0.999:
            return 1 - offered.prob_served
        return float(expect(patience, offered.longer, offered.origin + offered.ends))

    def _with_free_server(self, count: int) -> Floats:
        """While a server is free, the number present is as in a station with no waiting room."""
        loss = OpenQueue(self.model, room=0)
        return loss.state_probabilities(count) / loss.free * self.prob_no_wait * self.admitted
