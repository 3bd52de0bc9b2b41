"""The multiple-choice knapsack: one option from each list, at the least price within a budget."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from solvers.model.fields import Floats

# Seconds to extend one partial choice by one option.
PAIR_SECONDS = 2e-8


class Options(NamedTuple):
    prices: Floats
    uses: Floats
    """What each takes of the budget."""


def cheapest(
    lists: Sequence[Options], budget: float, spend: Callable[[float], None]
) -> list[int] | None:
    """The index of the option from each list, or None if the budget cannot be kept.

    A dynamic programme over the partial choices that no other beats in both price and use, less
    those that a Lagrangian bound shows to be dearer than a known choice.
    """
    if math.fsum(each.uses.min() for each in lists) > budget:
        return None
    multiplier, known = _relaxed(lists, budget)
    floors = [float((each.prices + multiplier * each.uses).min()) for each in lists]
    ceiling = known + multiplier * budget
    ceiling += 1e-12 * abs(ceiling)
    prices, uses, trail = np.zeros(1), np.zeros(1), []
    for stage, each in enumerate(lists):
        room = ceiling - math.fsum(floors[stage + 1 :])
        scores, parents = prices + multiplier * uses, []
        for score in each.prices + multiplier * each.uses:
            spend(PAIR_SECONDS * len(scores))
            parents.append(np.flatnonzero(scores + score <= room))
        parent = np.concatenate(parents)
        option = np.repeat(np.arange(len(parents)), [len(found) for found in parents])
        prices, uses = prices[parent] + each.prices[option], uses[parent] + each.uses[option]
        keep = _front(prices, uses, budget)
        if not len(keep):
            return None
        prices, uses = prices[keep], uses[keep]
        trail.append((parent[keep], option[keep]))
    chosen, state = [], 0
    for parent, option in reversed(trail):
        chosen.append(int(option[state]))
        state = int(parent[state])
    return chosen[::-1]


def _front(prices: Floats, uses: Floats, budget: float) -> np.typing.NDArray[np.intp]:
    """By rising price, those within the budget that use less than every cheaper one."""
    order = np.lexsort((uses, prices))
    least_before = np.minimum.accumulate(np.append(np.inf, uses[order]))[:-1]
    return order[(uses[order] < least_before) & (uses[order] <= budget)]


def _relaxed(lists: Sequence[Options], budget: float) -> tuple[float, float]:
    """About the least price on use at which free choices keep the budget, and what they cost."""
    low, high = -200.0, 200.0
    best = 0.0, math.inf
    for _ in range(24):
        middle = (low + high) / 2
        multiplier = math.exp(middle)
        picks = [(each, int((each.prices + multiplier * each.uses).argmin())) for each in lists]
        if math.fsum(each.uses[pick] for each, pick in picks) <= budget * (1 - 1e-14):
            high, best = middle, (multiplier, math.fsum(each.prices[pick] for each, pick in picks))
        else:
            low = middle
    return best
