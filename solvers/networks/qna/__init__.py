"""Open networks of GI/G/m stations, by two moments (Whitt)."""

from typing import Any

from solvers.method import Method

METHODS: tuple[Method[Any], ...] = ()
