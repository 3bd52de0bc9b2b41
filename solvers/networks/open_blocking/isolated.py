"""One station on its own, from two moments of its arrivals and of its service."""

from typing import NamedTuple

from solvers.kernels import inner

# Weights are scaled down once they pass this.
HEAVIEST = 1e100
# With no variability at all, the tail's ratio would be 0 over 0.
LEAST_VARIABILITY = 1e-3


class Shape(NamedTuple):
    """The ratios of each state's probability to that of the one below."""

    first: float
    growth: float
    """With n present and a server idle, the ratio is (first + (n - 1) growth) / n."""
    entry: float
    """Into the state where all servers are taken."""
    tail: float
    last: float
    """A further factor for the top state."""
    spill: float
    """The chance that a burst of arrivals goes on past one more place to wait."""
    spill_at_server: float


class Occupancy(NamedTuple):
    empty: float
    full: float
    """The share of arrivals who find no room."""
    room: float
    """The share who find room."""
    waiting: float
    held: float
    """The mean number held upstream for this station."""


@inner
def geometric_shape(load: float, servers: float, arrival_scv: float, service_scv: float) -> Shape:
    """Kimura's geometric tail, mirrored above a load of 1. Exact for exponential times."""
    variability = max((arrival_scv + service_scv) / 2, LEAST_VARIABILITY)
    if load <= 1:
        divisor = 1 - load + load * variability
        tail = load * variability / divisor
    else:
        divisor = variability
        tail = (load - 1 + variability) / variability
    return Shape(load * servers, 0.0, load / divisor, tail, divisor, 0.0, 0.0)


@inner
def entropy_shape(load: float, servers: float, arrival_scv: float, service_scv: float) -> Shape:
    """Kouvatsos's GE/GE/c/N. No such distribution has an scv below 1, so that is taken as 1."""
    gap, lasting = 2 / (1 + max(arrival_scv, 1.0)), 2 / (1 + max(service_scv, 1.0))
    burst = lasting * (1 - gap)
    either, divisor = burst + gap, gap * load * (1 - lasting) + lasting
    return Shape(
        gap * load * servers / either,
        burst / either,
        lasting * (gap * load + burst * (servers - 1) / servers) / divisor,
        (gap * load + burst) / divisor,
        divisor / (lasting * either),
        1 - gap,
        burst / either,
    )


@inner
def bounded(
    shape: Shape, servers: float, capacity: float, top: float, feeders: float, inner_load: float
) -> Occupancy:
    """The shape holds up to `top`. Past `capacity`, each state is one more of `feeders` servers
    held upstream, and those still free bring their share of `inner_load`."""
    weight, empty, below = 1.0, 1.0, 1.0
    above, found, waiting, held = 0.0, 1.0, 0.0, 0.0
    for count in range(1, int(capacity + feeders) + 1):
        if count < servers:
            weight *= (shape.first + (count - 1) * shape.growth) / count
        elif count <= top:
            weight *= shape.entry if count == servers else shape.tail
            weight *= shape.last if count == top else 1.0
        else:
            weight *= inner_load * (capacity + feeders + 1 - count) / feeders
        if count < capacity:
            below += weight
        else:
            above += weight
        found *= shape.spill_at_server if count <= servers else shape.spill
        found += weight if count < capacity else 0.0
        waiting += weight * max(min(count, capacity) - servers, 0.0)
        held += weight * max(count - capacity, 0.0)
        if weight > HEAVIEST:
            empty, below, above = empty / weight, below / weight, above / weight
            found, waiting, held, weight = found / weight, waiting / weight, held / weight, 1.0
    total = below + above
    full, room = (above + found) / total, (below - found) / total
    return Occupancy(empty / total, full, room, waiting / total, held / total)


@inner
def unbounded(shape: Shape, servers: float) -> Occupancy:
    """A station without a capacity, below a load of 1."""
    weight, empty, below = 1.0, 1.0, 1.0
    for count in range(1, int(servers)):
        weight *= (shape.first + (count - 1) * shape.growth) / count
        below += weight
        if weight > HEAVIEST:
            empty, below, weight = empty / weight, below / weight, 1.0
    above = weight * shape.entry / (1 - shape.tail)
    total = below + above
    return Occupancy(empty / total, 0.0, 1.0, above / total * shape.tail / (1 - shape.tail), 0.0)
