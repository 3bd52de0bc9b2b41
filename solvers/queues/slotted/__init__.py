"""Stations in discrete time."""

from typing import Any

from solvers.method import Method

METHODS: tuple[Method[Any], ...] = ()
