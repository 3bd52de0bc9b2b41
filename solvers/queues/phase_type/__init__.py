"""Stations whose times are made of exponential phases."""

from typing import Any

from solvers.method import Method

METHODS: tuple[Method[Any], ...] = ()
