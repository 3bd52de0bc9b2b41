"""Methods for networks of stations, a package for each family."""

from typing import Any

from solvers.choice import merged
from solvers.method import Method
from solvers.networks import approximate, jackson, multiclass, single_class

_ALGORITHMS = (*jackson.METHODS, *single_class.METHODS, *multiclass.METHODS, *approximate.METHODS)

# A name such as `mva` stands for several algorithms, each for its own models.
METHODS: tuple[Method[Any], ...] = tuple(
    merged([algorithm for algorithm in _ALGORITHMS if algorithm.name == name])
    for name in dict.fromkeys(algorithm.name for algorithm in _ALGORITHMS)
)
