"""Approximations for closed networks with finite buffers."""

from typing import Any

from solvers.method import Method

METHODS: tuple[Method[Any], ...] = ()
