"""Methods for networks of stations."""

from typing import Any

from solvers.method import Method

METHODS: tuple[Method[Any], ...] = ()
