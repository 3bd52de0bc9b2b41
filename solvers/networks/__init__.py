"""Methods for networks of stations."""

from typing import Any

from solvers.method import Method
from solvers.networks.mva.exact import MVA

METHODS: tuple[Method[Any], ...] = (MVA,)
