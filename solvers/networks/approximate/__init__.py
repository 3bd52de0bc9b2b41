"""Approximate mean value analysis, and bounds."""

from typing import Any

from solvers.method import Method
from solvers.networks.approximate.bounds import BOUNDS
from solvers.networks.approximate.methods import LINEARIZER, SCHWEITZER

METHODS: tuple[Method[Any], ...] = (LINEARIZER, SCHWEITZER, BOUNDS)
