"""What a sweep is asked, and what it answers."""

import json
from typing import Annotated, Any, NotRequired, Self

from pydantic import Field, model_validator
from typing_extensions import TypedDict

from solvers.model.errors import Problem
from solvers.model.fields import Pointer, Schema, refuse
from solvers.model.result import Result, documented

MOST_FIELDS = 100

Values = Annotated[list[Any], Field(min_length=1)]


class SweepRequest(Schema):
    """A request to solve or simulate, and the values to try in its model."""

    solve: dict[str, Any] | None = None
    """A whole request for /v1/solve. Its model may leave out the fields that vary."""
    simulate: dict[str, Any] | None = None
    """Or one for /v1/simulate. Every point runs on the same seed."""
    vary: dict[Pointer, Values] = Field(min_length=1, max_length=MOST_FIELDS)
    """Values by JSON Pointer into the model, such as {"/stations/cpu/servers": [2, 4, 8]}."""

    @property
    def verb(self) -> str:
        return "solve" if self.simulate is None else "simulate"

    @property
    def wrapped(self) -> dict[str, Any]:
        return self.solve or self.simulate or {}

    @model_validator(mode="after")
    def _check_wrapped(self) -> Self:
        if self.solve is None and self.simulate is None:
            refuse('Add the request to repeat, such as {"model": ...}, or `simulate`.', "solve")
        if self.solve is not None and self.simulate is not None:
            refuse("Give `solve` or `simulate`, not both.", "simulate")
        if not isinstance(self.wrapped.get("model"), dict):
            refuse('Give the model to vary, such as {"kind": "queue", ...}.', self.verb, "model")
        return self

    @model_validator(mode="after")
    def _check_values(self) -> Self:
        """Even a value that fails is written in its row."""
        for pointer, values in self.vary.items():
            try:
                json.dumps(values, allow_nan=False, ensure_ascii=False).encode()
            except (ValueError, RecursionError):
                refuse("Give plain JSON, with finite numbers and valid text.", "vary", pointer)
        return self


@documented
class SweepRow(TypedDict):
    """One point of the grid."""

    values: dict[str, Any]
    """The value of each field that varies, by its pointer."""
    result: NotRequired[Result]
    """The answer for the model with these values."""
    error: NotRequired[Problem]
    """Or why there is none, as /v1/solve or /v1/simulate would say it."""


@documented
class Swept(TypedDict):
    """A what-if table."""

    rows: list[SweepRow]
    """Every combination of the values. The last field of `vary` changes fastest."""
