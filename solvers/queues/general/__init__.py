"""Stations with general times."""

from typing import Any

from solvers.method import Method

METHODS: tuple[Method[Any], ...] = ()
