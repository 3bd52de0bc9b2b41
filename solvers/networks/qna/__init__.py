"""Open networks of GI/G/m stations, by two moments."""

from typing import Any

from solvers.method import Method
from solvers.networks.qna.methods import BOTTLENECK_DECOMPOSITION, QNA

METHODS: tuple[Method[Any], ...] = (BOTTLENECK_DECOMPOSITION, QNA)
