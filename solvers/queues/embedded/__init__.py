"""Stations solved at the moments of arrival or departure."""

from typing import Any

from solvers.method import Method

METHODS: tuple[Method[Any], ...] = ()
