"""Open networks in product form."""

from typing import Any

from solvers.method import Method
from solvers.networks.jackson.method import JACKSON

METHODS: tuple[Method[Any], ...] = (JACKSON,)
