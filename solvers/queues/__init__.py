"""Methods for one station, a package for each family."""

from typing import Any

from solvers.method import Method
from solvers.queues import (
    birth_death,
    disciplines,
    embedded,
    general,
    mg1,
    phase_type,
    priority,
    slotted,
    varying,
)

# Closed forms come before the methods that build a chain.
_DIRECT: tuple[Method[Any], ...] = (
    *birth_death.METHODS,
    *mg1.METHODS,
    *disciplines.METHODS,
    *slotted.METHODS,
    *embedded.METHODS,
    *phase_type.METHODS,
    *general.METHODS,
    *priority.METHODS,
)

METHODS = (*_DIRECT, *disciplines.invariance_methods(_DIRECT), varying.pointwise_method(_DIRECT))
