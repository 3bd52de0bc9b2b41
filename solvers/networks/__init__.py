"""Methods for networks of stations, a package for each family."""

from typing import Any

from solvers.choice import merged
from solvers.method import Method
from solvers.networks import (
    approximate,
    closed_blocking,
    fork_join,
    jackson,
    markov,
    multiclass,
    open_blocking,
    qna,
    single_class,
)

_ALGORITHMS = (
    *jackson.METHODS,
    *single_class.METHODS,
    *multiclass.METHODS,
    *fork_join.METHODS,
    *markov.METHODS,
    *qna.METHODS,
    *approximate.METHODS,
    *closed_blocking.METHODS,
    *open_blocking.METHODS,
)

# A name such as `mva` stands for several algorithms, each for its own models.
METHODS: tuple[Method[Any], ...] = tuple(
    merged([algorithm for algorithm in _ALGORITHMS if algorithm.name == name])
    for name in dict.fromkeys(algorithm.name for algorithm in _ALGORITHMS)
)
