"""Markov chains, given state by state."""

from typing import Any

from solvers.chains.methods import BIRTH_DEATH, CHAIN
from solvers.method import Method

METHODS: tuple[Method[Any], ...] = (CHAIN, BIRTH_DEATH)
