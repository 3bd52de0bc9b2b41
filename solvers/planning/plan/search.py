"""Finds a good point, assuming nothing, and then tries to show that none is better."""

import math
from collections.abc import Iterator
from itertools import islice, permutations

from solvers.model.errors import Deadlock, Unstable
from solvers.planning.plan.axes import Point, last_step_under, moved, price, price_to_beat
from solvers.planning.plan.trials import Trials

# Points on the diagonal at which to look for a start.
PROBES = 16
# Seconds to bound one box, for each axis.
BOX_SECONDS = 2e-5


class Search:
    """`best` always meets the targets, so the search may be stopped at any moment."""

    def __init__(self, trials: Trials) -> None:
        self.trials, self.axes, self.subject = trials, trials.axes, trials.subject
        self.best: Point | None = None

    def offer(self, point: Point) -> bool:
        """Take a point, which is no dearer than the best, if it meets the targets."""
        if meets := self.trials.meets(point):
            self.best = point
        return meets

    def start(self, *, monotone: bool) -> None:
        """Look for any point that meets the targets: the dearest, or else downhill in shortfall."""
        dearest = self.subject.dearest
        if self.offer(dearest) or (monotone and self._rules_out(dearest)):
            return
        probes = [self.subject.diagonal(share, PROBES) for share in range(PROBES)]
        if any(map(self.offer, probes)):
            return
        point = min([dearest, *probes], key=self._shortfall)
        for strides in self._strides():
            while not self.offer(point):
                nearby = min(self._around(point, strides), key=self._shortfall, default=point)
                if self._shortfall(nearby) >= self._shortfall(point):
                    break
                point = nearby

    def descend(self) -> None:
        """Give up steps on each axis in turn, in ever smaller strides: on one axis, bisection."""
        order = sorted(range(len(self.axes)), key=lambda index: -abs(self.axes[index].weight))
        for strides in self._strides():
            while sum(self._lower(index, strides[index]) for index in order):
                pass

    def exchange(self) -> None:
        """Buy steps on one axis and give up more than their price on another, while that works."""
        pairs = list(permutations(range(len(self.axes)), 2))
        before = None
        while pairs and before != self.best:
            before = self.best
            for strides in self._strides():
                while sum(self._trade(up, strides[up], down) for up, down in pairs):
                    self.descend()

    def enumerate(self, most: int) -> bool:
        """Try every cheaper point, if there are at most so many. True if that was done."""
        if len(self.axes) == 1 and (self.best or self.subject.dearest)[0] > most:
            return False
        points = list(islice(self._under(self.subject.cheapest, 0, self._limit()), most + 1))
        if len(points) > most:
            return False
        for point in sorted(points, key=lambda point: price(self.axes, point)):
            if self.offer(point):
                break
        return True

    def branch_and_bound(self) -> None:
        """For a monotone problem, where a box whose dearest corner fails holds nothing."""
        boxes = [(self.subject.cheapest, self.subject.dearest)]
        while boxes:
            self.trials.spend(BOX_SECONDS * len(self.axes))
            low, high = boxes.pop()
            limit = self._limit()
            high = tuple(
                min(step, last_step_under(self.axes, low, index, limit))
                for index, step in enumerate(high)
            )
            if any(top < bottom for bottom, top in zip(low, high, strict=True)):
                continue
            if self._rules_out(high):
                continue
            if price(self.axes, high) < limit:
                self.offer(high)
            if low != high:
                boxes += self._halves(low, high)

    def _halves(self, low: Point, high: Point) -> list[tuple[Point, Point]]:
        def span(index: int) -> tuple[bool, bool, float]:
            axis = self.axes[index]
            return (
                high[index] > low[index],
                axis.whole,
                axis.price(high[index]) - axis.price(low[index]),
            )

        index = max(range(len(low)), key=span)
        middle = (low[index] + high[index]) // 2
        return [(moved(low, index, middle + 1), high), (low, moved(high, index, middle))]

    def _rules_out(self, corner: Point) -> bool:
        trial = self.trials.trial(corner)
        return isinstance(trial.error, Unstable | Deadlock) or any(trial.misses)

    def _limit(self) -> float:
        return math.inf if self.best is None else price_to_beat(self.axes, self.best)

    def _under(self, point: Point, index: int, limit: float) -> Iterator[Point]:
        if index == len(point):
            yield point
            return
        for step in range(last_step_under(self.axes, point, index, limit) + 1):
            yield from self._under(moved(point, index, step), index + 1, limit)

    def _shortfall(self, point: Point) -> float:
        return self.trials.trial(point).shortfall

    def _strides(self) -> Iterator[Point]:
        """Powers of two on each axis, from about its whole length down to one step."""
        bits = [steps.bit_length() for steps in self.subject.dearest]
        for halvings in range(1, max(bits) + 1):
            yield tuple(1 << max(count - halvings, 0) for count in bits)

    def _around(self, point: Point, strides: Point) -> Iterator[Point]:
        for index, (axis, stride) in enumerate(zip(self.axes, strides, strict=True)):
            for step in (max(point[index] - stride, 0), min(point[index] + stride, axis.steps)):
                yield moved(point, index, step)

    def _lower(self, index: int, stride: int) -> bool:
        if self.best is None or not self.best[index]:
            return False
        return self.offer(moved(self.best, index, max(self.best[index] - stride, 0)))

    def _trade(self, up: int, stride: int, down: int) -> bool:
        if self.best is None or self.best[up] == self.axes[up].steps:
            return False
        raised = moved(self.best, up, min(self.best[up] + stride, self.axes[up].steps))
        step = last_step_under(self.axes, raised, down, self._limit())
        return step >= 0 and self.offer(moved(raised, down, step))
