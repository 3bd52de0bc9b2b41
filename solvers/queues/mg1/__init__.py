"""One server, Poisson arrivals and general service."""

from typing import Any

from solvers.method import Method

METHODS: tuple[Method[Any], ...] = ()
