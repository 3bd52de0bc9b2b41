"""The wait in M/G/1 when the latest arrival is served next (Wishart, 1960)."""

from solvers.model.distributions.exponentials import Numbers
from solvers.queues.mg1.busy_period import cycle_exponent, delay_cycle_moments
from solvers.queues.mg1.cycle import Delays
from solvers.queues.mg1.laws import ZERO, Law, Mixture, total
from solvers.queues.mg1.traffic import Traffic


class _Overtaken(Law):
    """The delay cycle of the service that an arrival finds under way."""

    def __init__(self, traffic: Traffic) -> None:
        self._traffic = traffic
        self.moments = delay_cycle_moments(
            traffic.residual.moments, traffic.rate, traffic.service.moments, traffic.spare
        )
        self.variance = self.moments[1] - self.mean * self.mean

    def transform(self, s: Numbers) -> Numbers:
        traffic = self._traffic
        exponent = cycle_exponent(traffic.rate, traffic.service.time.survival_transform, s)
        return traffic.residual.transform(exponent)


def delays(traffic: Traffic) -> Delays:
    wait = Mixture((traffic.spare, ZERO), (traffic.queue.offered_load, _Overtaken(traffic)))
    return Delays(wait, total(wait, traffic.service))
