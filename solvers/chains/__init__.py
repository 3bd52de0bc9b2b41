"""Markov chains, given state by state."""

from typing import Any

from solvers.method import Method

METHODS: tuple[Method[Any], ...] = ()
