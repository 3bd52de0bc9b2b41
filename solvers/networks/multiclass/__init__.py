"""Exact methods for several classes, closed or mixed with open ones."""

from typing import Any

from solvers.method import Method
from solvers.networks.multiclass.exact import CONVOLUTION, MVA

METHODS: tuple[Method[Any], ...] = (MVA, CONVOLUTION)
