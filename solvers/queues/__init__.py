"""Methods for one station, a package for each family."""

from typing import Any

from solvers.method import Method
from solvers.model.queue import Queue
from solvers.queues import (
    birth_death,
    disciplines,
    embedded,
    general,
    mg1,
    multiclass,
    phase_type,
    slotted,
    varying,
)

# Closed forms come before the methods that build a chain.
_ONE_CLASS: tuple[Method[Queue], ...] = (
    *birth_death.METHODS,
    *mg1.METHODS,
    *disciplines.METHODS,
    *slotted.METHODS,
    *embedded.METHODS,
    *phase_type.METHODS,
    *general.METHODS,
)
_INVARIANCE = disciplines.invariance_methods(_ONE_CLASS)

METHODS: tuple[Method[Any], ...] = (
    *_ONE_CLASS,
    *multiclass.methods((*_ONE_CLASS, *_INVARIANCE)),
    *_INVARIANCE,
    varying.pointwise_method(_ONE_CLASS),
)
