"""Orders of service other than first come, first served."""

from typing import Any

from solvers.method import Method

METHODS: tuple[Method[Any], ...] = ()
