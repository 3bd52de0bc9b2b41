"""Customers who wait for ever: Erlang C, for all the intervals at once.

Service that is not exponential scales the waits by (1 + scv) / 2, after Allen and Cunneen.
"""

import math

import numpy as np
from scipy.special import gammaincc, gammaln

from solvers.model.fields import Floats
from solvers.model.result import MethodUsed
from solvers.queues.birth_death import poisson
from solvers.queues.birth_death.erlang import erlang_b
from solvers.staffing.request import StaffingRequest
from solvers.staffing.targets import Columns, meets, round_up
from solvers.work import Progress


class Patient:
    """Loads are above 0."""

    def __init__(self, request: StaffingRequest) -> None:
        self._target, service = request.target, request.service
        self._residual = service.mean * (1 + service.scv) / 2
        self.method = MethodUsed(name="erlang_c", accuracy="exact")
        self.warnings: list[str] = []
        if not service.is_exponential:
            self.method = MethodUsed(name="allen_cunneen", accuracy="approximate")
            self.warnings.append(
                "Service is not exponential, so the waits are those of Erlang C times "
                "(1 + scv) / 2. `verify` simulates the service time as given."
            )

    def cost(self, loads: Floats) -> float:
        steps = np.sqrt(loads)
        large = np.count_nonzero(loads > 0.9 * poisson.LARGE)
        return float(3e-8 * steps.sum() + 3e-5 * steps.max(initial=0) + 3e-5 * large)

    def measures(self, servers: Floats, loads: Floats, progress: Progress) -> Columns:
        blocking, stable = np.ones_like(loads), servers > loads
        blocking[stable] = _blocking(servers[stable], loads[stable])
        return self._from_blocking(np.maximum(servers, loads), loads, blocking)

    def staff(self, loads: Floats, progress: Progress) -> tuple[Floats, Columns, Columns]:
        """The fewest servers that meet the target, their measures, and those of one fewer."""
        servers = self._fewest(loads)
        fewer = self.measures(servers - 1, loads, progress)
        return servers, self.measures(servers, loads, progress), fewer

    def _fewest(self, loads: Floats) -> Floats:
        """From the least stable count, add a server wherever the target is still missed."""
        least = round_up(loads / (self._target.max_utilization or 1))
        servers = np.maximum(np.floor(loads) + 1, least)
        found, short, blocking = servers.copy(), np.arange(len(loads)), _blocking(servers, loads)
        while len(short):
            found[short] = servers
            missed = ~meets(self._target, self._from_blocking(servers, loads, blocking))
            short, loads, servers = short[missed], loads[missed], servers[missed] + 1
            overflow = loads * blocking[missed]
            blocking = overflow / (servers + overflow)
        return found

    def _from_blocking(self, servers: Floats, loads: Floats, blocking: Floats) -> Columns:
        spare = servers - loads
        total = spare + loads * blocking
        prob_wait = np.minimum(servers * blocking / total, 1)
        in_time = -np.expm1(-spare * ((self._target.within or 0) / self._residual))
        mean_wait = np.full_like(loads, math.inf)
        np.divide(prob_wait * self._residual, spare, out=mean_wait, where=spare > 0)
        return {
            "service_level": np.minimum(spare * (1 - blocking) / total + prob_wait * in_time, 1),
            "prob_wait": prob_wait,
            "mean_wait": mean_wait,
            "utilization": loads / servers,
        }


def _blocking(servers: Floats, loads: Floats) -> Floats:
    """Erlang B, for more servers than load: a Poisson term over the sum up to it."""
    term = np.exp(np.minimum(servers * np.log(loads) - loads - gammaln(servers + 1), 0))
    blocking: Floats = term / gammaincc(servers + 1, loads)
    for index in np.flatnonzero(servers >= poisson.LARGE).tolist():
        blocking[index] = erlang_b(int(servers[index]), float(loads[index]))
    return blocking
