"""Networks with fork-join stations."""

from typing import Any

from solvers.method import Method

METHODS: tuple[Method[Any], ...] = ()
