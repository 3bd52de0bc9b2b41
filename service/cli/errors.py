"""The ways in which a command ends without an answer."""

from collections.abc import Mapping
from typing import Any


class Failure(Exception):
    """Its message names the cause and the way out."""


class Misuse(Failure):
    """The flags are at fault."""


class Refusal(Exception):
    """The solvers declined, here or on a server, with a problem document."""

    def __init__(self, problem: Mapping[str, Any]) -> None:
        super().__init__(problem.get("detail"))
        self.problem = problem
