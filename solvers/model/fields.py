"""The base of every part of a request, and the kinds of value that fields hold."""

import math
from collections.abc import Callable, Mapping, Sequence
from enum import StrEnum
from typing import Annotated, Any, Literal, NoReturn, Union

import numpy as np
from numpy.typing import NDArray
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    GetJsonSchemaHandler,
    Tag,
)
from pydantic_core import CoreSchema, PydanticCustomError

# Within these bounds, fourth powers and ratios of times and rates stay inside a double.
SMALLEST, LARGEST = 1e-50, 1e50
# Past this, a double no longer holds every whole number.
LARGEST_COUNT = 10**15
# How far from 1 probabilities may sum: 0.333 three times passes, and 0.33 does not.
ROUNDING = 1.5e-3


class Schema(BaseModel):
    """Strict and immutable: no unknown field, no NaN, no string or boolean for a number."""

    model_config = ConfigDict(
        extra="forbid",
        strict=True,
        frozen=True,
        allow_inf_nan=False,
        serialize_by_alias=True,
        use_attribute_docstrings=True,
    )


class Dimension(StrEnum):
    """Marks a number that a request may also write with a unit. `validate` converts it."""

    TIME = "time"
    RATE = "rate"

    def __get_pydantic_json_schema__(
        self, schema: CoreSchema, handler: GetJsonSchemaHandler
    ) -> dict[str, Any]:
        example = "3 min" if self is Dimension.TIME else "120/h"
        return {"anyOf": [handler(schema), {"type": "string", "examples": [example]}]}


def refuse(detail: str, *path: str | int) -> NoReturn:
    """Fail validation, blaming the field at `path` below the value being validated."""
    raise PydanticCustomError("refused", "{detail}", {"detail": detail, "path": path})


def one_of(choices: Mapping[str, Any], pick: Callable[[Any], str]) -> Any:
    """A union whose member `pick` names, so that errors speak of that member alone."""
    members = tuple(Annotated[choice, Tag(tag)] for tag, choice in choices.items())
    return Annotated[Union[members], Discriminator(pick)]  # noqa: UP007


def flag_or(options: type[Schema]) -> Any:
    """True, false, or the options of what true turns on."""
    return one_of(
        {"flag": bool, "options": options},
        lambda value: "options" if isinstance(value, dict | options) else "flag",
    )


def _whole(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _scaled_to_one(probabilities: Sequence[float]) -> list[float]:
    total = math.fsum(probabilities)
    if abs(total - 1) > ROUNDING:
        refuse(f"These probabilities sum to {total:.6g}. Make them sum to 1.")
    return [probability / total for probability in probabilities]


Floats = NDArray[np.float64]

TimeUnit = Literal["ms", "s", "min", "h", "d"]
Time = Annotated[float, Field(ge=SMALLEST, le=LARGEST), Dimension.TIME]
TimeOrZero = Annotated[float, Field(ge=0, le=LARGEST), Dimension.TIME]
Rate = Annotated[float, Field(ge=SMALLEST, le=LARGEST), Dimension.RATE]
RateOrZero = Annotated[float, Field(ge=0, le=LARGEST), Dimension.RATE]
SignedRate = Annotated[float, Field(ge=-LARGEST, le=LARGEST), Dimension.RATE]
Factor = Annotated[float, Field(ge=SMALLEST, le=LARGEST)]
Probability = Annotated[float, Field(ge=0, le=1)]
Probabilities = Annotated[list[Probability], Field(min_length=1), AfterValidator(_scaled_to_one)]
Name = Annotated[str, Field(min_length=1, max_length=200)]
Pointer = Annotated[str, Field(max_length=1000)]

# Put after an integer's bounds, to take 10.0 and 1e6 as people write them.
WHOLE = BeforeValidator(_whole)
Count = Annotated[int, Field(ge=1, le=LARGEST_COUNT), WHOLE]
CountOrZero = Annotated[int, Field(ge=0, le=LARGEST_COUNT), WHOLE]
