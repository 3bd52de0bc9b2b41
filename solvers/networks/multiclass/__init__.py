"""Exact methods for several classes, closed or mixed with open ones."""

from typing import Any

from solvers.method import Method

METHODS: tuple[Method[Any], ...] = ()
