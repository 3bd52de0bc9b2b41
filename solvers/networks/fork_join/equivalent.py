"""A station of a closed network as one server whose rate depends on the number present."""

import numpy as np

from solvers.model.fields import Floats
from solvers.model.network import Node
from solvers.networks.fork_join.longest import Moments, longest
from solvers.work import Progress

# Two phases can be no more regular than this.
LEAST_SCV = 0.5


def paired_rates(node: Node, population: int, progress: Progress) -> Floats:
    """Liu and Perros's flow-equivalent server: the branches, as exponential, joined two by two."""
    speeds = node.speeds(population)
    first, *rest = sorted(branch.mean for branch in node.branches)
    rates = speeds / first
    for mean in rest:
        rates = _pair(rates, speeds / mean, progress)
    return rates


def anchored_rates(node: Node, population: int, progress: Progress) -> Floats:
    """The paired rates, with the time lost to joining scaled so that one customer's is exact."""
    slowest = max(branch.mean for branch in node.branches)
    alone = longest(node.branches, progress).mean
    unjoined = slowest / node.speeds(population)
    lost = np.maximum(1 / paired_rates(node, population, progress) - unjoined, 0)
    scale = (alone - slowest) / lost[0] if lost[0] > 1e-12 * slowest else 0.0
    # Pairing lets any sub-job join any other, which on several servers is too quick.
    return 1 / np.maximum(unjoined + scale * lost, alone / np.arange(1, population + 1))


def marie_rates(service: Moments, arrivals: Floats) -> Floats:
    """The departure rates of one Coxian server, given the arrival rates with 1, 2, ... there."""
    going_on = 1 / (2 * max(service.scv, LEAST_SCV))
    first, second = 2.0, 2 * going_on
    rates, last = [], first * (1 - going_on)
    for arrival in (arrivals * service.mean).tolist():
        last = first * (arrival * (1 - going_on) + second) / (arrival + first + second - last)
        rates.append(last)
    return np.array(rates) / service.mean


def _pair(first: Floats, second: Floats, progress: Progress) -> Floats:
    """The throughput of two branches whose join feeds their fork, with 1, 2, ... customers.

    One branch always holds every customer, so the other's lead is a birth-death process.
    """
    logs = np.log([first, second])
    rates = np.empty_like(first)
    for last in range(len(rates)):
        if last % 256 == 0:
            progress(0.0)
        leads = np.cumsum(logs[:, last::-1] - logs[::-1, last, None], axis=1)
        top = max(leads.max(), 0.0)
        first_leads, second_leads = np.exp(leads - top).sum(axis=1)
        joins = first_leads * second[last] + second_leads * first[last]
        rates[last] = joins / (np.exp(-top) + first_leads + second_leads)
    return rates
