"""The network without each of its stations in turn, with no subtraction."""

from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from typing import TypeVar

Part = TypeVar("Part")


def without_each(
    base: Part, stations: Sequence[int], join: Callable[[Part, int], Part]
) -> Iterator[tuple[int, Part]]:
    """Each station, with `base` joined to all the others.

    Taking a station out of the whole would subtract. Halving joins each only log2(stations) times.
    """
    if len(stations) <= 1:
        yield from ((station, base) for station in stations)
        return
    early, late = stations[: len(stations) // 2], stations[len(stations) // 2 :]
    yield from without_each(reduce(join, late, base), early, join)
    yield from without_each(reduce(join, early, base), late, join)
