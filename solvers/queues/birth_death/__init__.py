"""Stations whose number present is a birth-death process."""

from typing import Any

from solvers.method import Method

METHODS: tuple[Method[Any], ...] = ()
