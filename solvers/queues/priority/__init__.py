"""Stations with several classes of customer."""

from typing import Any

from solvers.method import Method

METHODS: tuple[Method[Any], ...] = ()
