"""Approximate mean value analysis, and bounds."""

from typing import Any

from solvers.method import Method

METHODS: tuple[Method[Any], ...] = ()
