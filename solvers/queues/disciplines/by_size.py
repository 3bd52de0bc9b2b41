"""M/G/1 under shortest job and shortest remaining time. Ties go in order of arrival.

Let odds(x) be load / (1 - load) for the jobs of size at most x. Integrated by parts, the formulas
of Phipps and of Schrage and Miller need no density, and hold for atoms as they stand:

    shortest job:        mean wait = integral of E[S^2] odds(x) / (2 x^2)
    shortest remaining:  mean wait = integral of E[min(S, x)^2] odds(x) / (2 x^2)

Sizes are in units of the mean service time.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from solvers.method import Method, Solution
from solvers.model.distributions import Distribution
from solvers.model.distributions.base import NEGLIGIBLE
from solvers.model.distributions.phases import Phased
from solvers.model.errors import NotConverged
from solvers.model.features import Feature
from solvers.model.fields import Floats
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest
from solvers.queues.means import lossless_means
from solvers.work import Progress

_NODES = 12
_MOST_HALVINGS = 7
_TOLERANCE = 1e-10


class _Integrals(NamedTuple):
    whole: float
    """Of odds(x) / x^2, with what jobs of size 0 add in the limit."""
    limited: float
    """Of E[min(S, x)^2] odds(x) / x^2."""
    lesser: float
    """Of P(S > x)^2: the mean of the lesser of two sizes."""


def _over_atoms(queue: Queue) -> _Integrals:
    """The odds are constant from one size to the next."""
    values, chances = queue.service.atoms
    load, at_zero = queue.offered_load, float(chances[values == 0].sum())
    sizes, chances = values[values > 0] / queue.service.mean, chances[values > 0]
    work = load * chances * sizes
    odds = np.cumsum(work) / (queue.spare_servers + _after(work))
    widths, larger = np.diff(sizes, prepend=0), _after(chances)
    inverse_widths = np.append(widths[1:] / sizes[1:], 1) / sizes
    squares = np.cumsum(chances * sizes**2)
    return _Integrals(
        whole=load * at_zero + odds @ inverse_widths,
        limited=odds @ (squares * inverse_widths + larger * np.append(widths[1:], 0)),
        lesser=float(widths @ (larger + chances) ** 2),
    )


def _after(values: Floats) -> Floats:
    return np.append(np.cumsum(values[:0:-1])[::-1], 0)


def _over_range(queue: Queue, progress: Progress) -> _Integrals:
    """Halve every panel until the integrals settle."""
    edges = _edges(queue.service, queue.spare_servers)
    coarse = _over_panels(queue, edges)
    for halving in range(_MOST_HALVINGS):
        progress(halving / _MOST_HALVINGS)
        edges = np.union1d(edges, (edges[:-1] + edges[1:]) / 2)
        fine = _over_panels(queue, edges)
        if np.allclose(fine, coarse, rtol=_TOLERANCE, atol=0):
            return fine
        coarse = fine
    raise NotConverged("The integral over job sizes did not settle. Try /v1/simulate.")


def _edges(service: Distribution, spare: float) -> Floats:
    """Doublings, steps about the mean, and ever smaller steps up to a greatest size."""
    doublings = 2.0 ** np.arange(math.floor(math.log2(NEGLIGIBLE)), 160)
    least, most = np.array(service.support) / service.mean
    low, high = least or doublings[0], most
    near_top = most * (1 - 0.5 ** np.arange(1, 50))
    if math.isinf(most):
        times = service.mean * doublings
        beyond = service.excess_mean(times) + times * service.survival(times)
        high = doublings[np.argmax(beyond < NEGLIGIBLE * spare * service.mean)]
    spread = math.sqrt(service.scv) * 2.0 ** np.arange(-1, 8, 0.5)
    kinks = np.array(service.kinks) / service.mean
    edges = [doublings, 1 - spread, 1 + spread, near_top, kinks, np.array([low, high])]
    return np.unique(np.clip(np.concatenate(edges), low, high))


def _over_panels(queue: Queue, edges: Floats) -> _Integrals:
    service, load, spare = queue.service, queue.offered_load, queue.spare_servers
    mean, low, high = service.mean, edges[0], edges[-1]
    nodes, weights = legendre.leggauss(_NODES)
    halves = np.diff(edges)[:, None] / 2
    sizes, steps = edges[:-1, None] + halves * (1 + nodes), halves * weights
    larger = service.survival(mean * sizes)
    work_below = service.limited_mean(mean * sizes) / mean - sizes * larger
    work_above = service.excess_mean(mean * sizes) / mean + sizes * larger
    odds = load * work_below / (spare + load * work_above)

    # E[min(S, x)^2] is the running integral of 2 x P(S > x).
    growth, share_of_low = (
        2 * sizes * larger,
        float(service.limited_mean(mean * low)) / (mean * low),
    )
    at_edges = np.cumsum(np.append(low**2 * share_of_low, (steps * growth).sum(axis=1)))
    squares = at_edges[:-1, None] + halves * (growth @ _running_integral(nodes).T)

    # Below the first edge the odds are the load, and above the last they are constant.
    weighted, excess = steps * odds / sizes**2, float(service.excess_mean(mean * high)) / mean
    return _Integrals(
        whole=load * (1 - share_of_low) + weighted.sum() + load / spare / high,
        limited=(weighted * squares).sum() + load / spare * (at_edges[-1] / high + 2 * excess),
        lesser=low * share_of_low**2 + (steps * larger**2).sum(),
    )


def _running_integral(nodes: Floats) -> Floats:
    """The matrix from a polynomial's values at the nodes to its integrals from -1 up to them."""
    coefficients = np.linalg.inv(legendre.legvander(nodes, len(nodes) - 1))
    integrals = legendre.legint(coefficients, lbnd=-1)
    return np.asarray(legendre.legvander(nodes, len(nodes)) @ integrals, dtype=float)


def _cost(queue: Queue, request: SolveRequest) -> float:
    if queue.service.is_discrete:
        return 1.2e-4 + 4e-8 * len(queue.service.atoms[0])
    if isinstance(queue.service, Phased):
        return 2e-2 + 3e-5 * (queue.service.phase_count or 0) ** 2
    return 3e-3


def _solve(queue: Queue, request: SolveRequest, progress: Progress) -> Solution:
    service, load = queue.service, queue.offered_load
    found = _over_atoms(queue) if service.is_discrete else _over_range(queue, progress)
    if queue.order == "shortest_job":
        wait, prob_wait = (1 + service.scv) * found.whole / 2, load
    else:
        # A newcomer waits if the job in service has no more left than it brings.
        wait, prob_wait = found.limited / 2, load * found.lesser
    return Solution(lossless_means(queue, mean_wait=service.mean * wait, prob_wait=prob_wait))


def _method(order: Feature, literature: str) -> Method[Queue]:
    name = order.name.lower()
    return Method(
        name=name,
        accuracy="exact",
        kind=Queue,
        needs=f"M/G/1 under `{name}` order",
        gives="means, and the chances of waiting and of an empty system",
        literature=literature,
        covers=frozenset({Feature.GENERAL_SERVICE, order}),
        objection=lambda queue: None if queue.order == name else f"it needs `{name}` order",
        cost=_cost,
        solve=_solve,
    )


SHORTEST_JOB = _method(Feature.SHORTEST_JOB, "Phipps (1956)")
SHORTEST_REMAINING = _method(Feature.SHORTEST_REMAINING, "Schrage and Miller (1966)")
