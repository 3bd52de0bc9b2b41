"""The exact Markov chain of a finite network."""

from typing import Any

from solvers.method import Method

METHODS: tuple[Method[Any], ...] = ()
