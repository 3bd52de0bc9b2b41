"""Whether servers keep up with the work offered to them."""

import math
from fractions import Fraction

from solvers.model.errors import Unstable

# Decimal inputs are rounded, so 10 arrivals of 0.3 can come to a hair under 3 servers' work.
# A load this close to 1 is taken as 1.
MARGIN = 1e-14


def keeps_up(work: float, servers: float) -> bool:
    """Whether `servers` can do `work`, the service time that arrives in one time unit."""
    return work < servers * (1 - MARGIN)


def require_stable(work: float, servers: float, *, place: str, pointer: str) -> None:
    """Refuse an overloaded station. `place` names it, as the subject of a sentence."""
    if keeps_up(work, servers):
        return
    needed = math.floor(Fraction(work) / Fraction(1 - 2 * MARGIN)) + 1
    raise Unstable(
        f"{place} is overloaded: its load is {work / servers:.6g} on {servers} "
        f"server{'s' * (servers != 1)}, and must be below 1. It needs at least {needed} servers, "
        "or else faster service, fewer arrivals, or a `capacity` that turns the excess away.",
        pointer=pointer,
    )
