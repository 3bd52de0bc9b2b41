"""Open networks in product form."""

from typing import Any

from solvers.method import Method

METHODS: tuple[Method[Any], ...] = ()
