"""One server, Poisson arrivals and general service."""

from solvers.queues.mg1.pollaczek_khinchine import POLLACZEK_KHINCHINE

METHODS = (POLLACZEK_KHINCHINE,)
