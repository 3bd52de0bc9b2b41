"""The times of a model by which gradients are taken, and the model with one of them scaled."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from pydantic import BaseModel

from solvers.model.distributions import Distribution
from solvers.model.errors import pointer_to
from solvers.model.mechanisms import Batch

Path = tuple[str | int, ...]

# The fields of a distribution that grow with its times, and those that shrink.
_TIMES = ("mean", "std", "min", "mode", "max", "values", "means")
_RATES = ("rate", "rates", "generator", "d0", "d1")


class Parameter(NamedTuple):
    """A mean or a rate that stands for the scale of a whole distribution."""

    pointer: str
    """Into the model, with stations and classes by name."""
    path: Path
    """The way from the model to the distribution, or to a think time."""
    value: float
    is_rate: bool
    time: Distribution | None

    def scaled(self, model: BaseModel, factor: float) -> dict[str, Any]:
        """The model's document, with this parameter multiplied by `factor`."""
        document = model.model_dump(exclude_unset=True, exclude_none=True, warnings=False)
        holder: Any = document
        for key in self.path[:-1]:
            holder = holder[key]
        stretch = 1 / factor if self.is_rate else factor
        holder[self.path[-1]] = _stretched(holder[self.path[-1]], stretch)
        return document


def parameters(value: Any, path: Path = (), named: Path = ()) -> Iterator[Parameter]:
    """Those of a model, or of the part of one that `path` leads to."""
    if isinstance(value, Distribution):
        is_rate = bool(getattr(value, "given_rate", None) or hasattr(value, "rates"))
        field, size = ("rate", value.rate) if is_rate else ("mean", value.mean)
        yield Parameter(pointer_to((*named, field)), path, size, is_rate, value)
    elif isinstance(value, BaseModel) and not isinstance(value, Batch):
        for name in type(value).model_fields:
            item, way, by_name = getattr(value, name), (*path, name), (*named, name)
            if name == "think_time" and item:
                yield Parameter(pointer_to(by_name), way, item, False, None)
            else:
                yield from parameters(item, way, by_name)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield from parameters(item, (*path, key), (*named, key))
    elif isinstance(value, list) and value and isinstance(value[0], BaseModel):
        for index, item in enumerate(value):
            yield from parameters(item, (*path, index), (*named, getattr(item, "name", index)))


def _stretched(time: Any, stretch: float) -> Any:
    if not isinstance(time, dict):
        return time * stretch
    factors = dict.fromkeys(_TIMES, stretch) | dict.fromkeys(_RATES, 1 / stretch)
    return {
        field: np.multiply(value, factors[field]).tolist() if field in factors else value
        for field, value in time.items()
    }
