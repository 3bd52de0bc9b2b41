"""Exact methods for a closed network of one class."""

from typing import Any

from solvers.method import Method
from solvers.networks.single_class.exact import MVA

METHODS: tuple[Method[Any], ...] = (MVA,)
