"""The fixed point of the equations, by Newton's method with pseudo-transient damping.

Plain iteration needs about as many steps as there are customers. Heavy damping follows its path,
and so reaches the same solution; light damping takes that path in a few strides.
"""

from collections.abc import Callable

import numpy as np

from solvers.model.errors import NotConverged
from solvers.model.fields import Floats
from solvers.networks.approximate.arrival import Equations
from solvers.networks.approximate.dual import STEP, ratio

# The relative amount by which a response time may miss its equation.
TOLERANCE = 2e-13
MOST_STEPS = 600
# No step changes the logarithm of a response time by more.
LONGEST_STEP = 1.5
LEAST_DAMPING = 1e-14


def settle(equations: Equations, start: Floats | None, tick: Callable[[], None]) -> Floats:
    """The response time of a visit, by class and station. `start` is a guess that is near."""
    responses = _first_guess(equations) if start is None else start
    damping = 0.1 if start is None else 1e-6
    before = np.zeros_like(responses)
    for _ in range(MOST_STEPS):
        tick()
        system = _Linearized(equations, responses)
        if np.abs(system.misses).max() < TOLERANCE:
            return responses
        if not system.is_finite or responses.max() > 1e150:
            break
        step = system.step(damping)
        while damping < 1e6 and not _is_sound(step, before):
            damping *= 4
            step = system.step(damping)
        responses, before = responses * np.exp(step), step
        damping = max(damping / (4 if np.abs(step).max() > 0.3 else 30), LEAST_DAMPING)
    raise NotConverged(
        "The approximation did not settle, so it has no answer. This happens when a class is "
        "starved by those of higher priority, or when load factors fall steeply. Add servers "
        "there, or send the model to /v1/simulate.",
        pointer="/model",
    )


def _first_guess(equations: Equations) -> Floats:
    """Each class spread evenly over the stations that it visits."""
    load, active = equations.load, equations.active
    counts = ratio(equations.populations, active.sum(axis=1)) @ active
    return load.services * (1 + counts / load.network.servers)


def _is_sound(step: Floats, before: Floats) -> bool:
    """Whether it is short enough, and does not just undo the last one."""
    undoes = np.vdot(step, before) < -0.7 * np.vdot(before, before)
    return bool(np.abs(step).max() <= LONGEST_STEP and not undoes)


class _Linearized:
    """The equations near a point, in logarithms: a block for each station, tied by throughputs."""

    def __init__(self, equations: Equations, responses: Floats) -> None:
        load, classes = equations.load, len(responses)
        throughputs = equations.throughputs(responses)
        nudges = 1 + 1j * STEP * np.eye(2 * classes)
        times = equations.times(
            responses * nudges[:, :classes, None], throughputs * nudges[:, classes:]
        )
        after = np.where(equations.active, times.waits + times.services, 1)
        self.misses = np.log(after[0].real / np.where(equations.active, responses, 1))
        slopes = (after.imag / after.real / STEP).T
        self.is_finite = bool(np.isfinite(slopes).all() and np.isfinite(self.misses).all())
        self._local, self._by_throughput = slopes[..., :classes], slopes[..., classes:]
        counts = throughputs[:, None] * load.visits * responses
        self._shares = ratio(counts, equations.populations[:, None]).T

    def step(self, damping: float) -> Floats:
        identity = np.eye(len(self.misses))
        sides = np.concatenate([self.misses.T[..., None], self._by_throughput], axis=2)
        try:
            solved = np.linalg.solve((1 + damping) * identity - self._local, sides)
            tied = (self._shares[..., None] * solved).sum(axis=0)
            slowing = np.linalg.solve(identity + tied[:, 1:], tied[:, 0])
        except np.linalg.LinAlgError:
            return np.full_like(self.misses, np.inf)
        return (solved[..., 0] - solved[..., 1:] @ slowing).T
