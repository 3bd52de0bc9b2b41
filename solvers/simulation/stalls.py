"""Stations that stop serving for good, short of the threshold at which their servers start."""

from collections.abc import Iterator

from solvers.model.station import Station
from solvers.model.validation import echo
from solvers.simulation.layout import Layout

# No run holds so many customers, so none could come near a greater threshold.
LARGEST_THRESHOLD = 2**21


def stall_warnings(layout: Layout) -> Iterator[str]:
    for at, node in enumerate(layout.network.stations):
        threshold = node.station.vacation and node.station.vacation.customers
        if threshold and (cause := _cause(layout, at, threshold)):
            where = "" if layout.is_queue else f" at station {echo(node.name)}"
            yield (
                f"Service{where} stops for good, short of the threshold of {threshold}: {cause}. "
                "Its throughput in the long run is 0, whatever these runs show. Lower the "
                "vacation's `customers`."
            )


def _cause(layout: Layout, at: int, threshold: int) -> str | None:
    node, visitors = layout.network.stations[at], layout.network.visitors(at)
    balking = node.station.balking
    if visitors and isinstance(balking, list) and 0 in balking[:threshold]:
        return f"everyone balks at {balking.index(0)} present"
    # Those who abandon make room, and those who come from another station come singly.
    fed = node.blocking and not layout.is_queue
    if fed or all(at in customers.patience for customers in visitors):
        return None
    stuck = _stuck_at(node.station, threshold)
    return None if stuck is None else f"no batch fits whole with {stuck} present"


def _stuck_at(station: Station, threshold: int) -> int | None:
    """A number present below the threshold that batches lead to, and cannot add to."""
    batch, capacity = station.batch, station.capacity
    if not (batch and capacity and batch.acceptance == "whole") or threshold > LARGEST_THRESHOLD:
        return None
    crowded = capacity - int(batch.size.support[0]) + 1
    if crowded >= threshold:
        return None
    # Bit n says whether n can be present while the servers are off.
    below = (1 << threshold) - 1
    reached = (1 | _balking_levels(station, threshold)) & below
    for size in map(int, batch.size.atoms[0]):
        step = size
        while step < threshold and (more := (reached << step) & below & ~reached):
            reached, step = reached | more, 2 * step
    return reached.bit_length() - 1 if reached >> crowded else None


def _balking_levels(station: Station, threshold: int) -> int:
    """Bit n says whether the rest of a batch may balk with n present."""
    chances = [1, 0.5] if station.balking == "discouraged" else station.balking or [1]
    *first, last = chances[:threshold]
    listed = sum(1 << present for present, chance in enumerate(first) if chance < 1)
    return listed | (-1 << len(first) if last < 1 else 0)
