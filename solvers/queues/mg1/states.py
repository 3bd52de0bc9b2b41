"""The distribution of the number present, by level crossing, in sums of positive terms."""

import numpy as np

from solvers.model.fields import Floats
from solvers.queues.mg1.cycle import Cycle, Off
from solvers.queues.mg1.stays import convolved, significant, stays_within
from solvers.queues.mg1.traffic import Traffic
from solvers.work import Progress


def state_probabilities(traffic: Traffic, off: Off, count: int, progress: Progress) -> Floats:
    """Each is the mean time of a cycle with so many present, over the cycle's length."""
    queue, levels = traffic.queue, count + 1
    before = off.stays(levels, progress)
    passing = _crossings(traffic, before)
    if queue.first_service:
        starting = np.maximum(-np.diff(passing, prepend=passing[0]), 0)
        before = before + convolved(starting, stays_within(traffic, queue.first_service, levels))
        entries = _crossings(traffic, before)[1:]
    else:
        entries = passing[:-1]
    within = stays_within(traffic, queue.service, levels)
    # Services that start with n present and end with fewer balance all the ways up to n.
    undisturbed = float(queue.service.transform(traffic.rate))
    starts = renewal(entries / undisturbed, _crossings(traffic, within)[1:] / undisturbed, progress)
    stays = before + convolved(np.append(0, starts), within)
    return stays[:count] / Cycle.of(traffic, off).length


def _crossings(traffic: Traffic, stays: Floats) -> Floats:
    """The chance that a period with these stays ends with more than 0, 1, ... customers."""
    return traffic.rate * convolved(stays, traffic.size.survival(np.arange(len(stays))))


def renewal(forcing: Floats, steps: Floats, progress: Progress) -> Floats:
    """x[n] = forcing[n] + steps[0] x[n - 1] + steps[1] x[n - 2] + ..."""
    backward = significant(steps)[::-1].copy()
    width, forced = len(backward), len(significant(forcing))
    found = np.zeros(width + len(forcing))
    for level in range(len(forcing)):
        reach = min(level, width)
        latest = found[width + level - reach : width + level]
        found[width + level] = forcing[level] + latest @ backward[width - reach :]
        if level % 1024 == 1023:
            progress(level / len(forcing))
            if level > forced and latest.max() < 1e-300:
                break
    return found[width:]
