"""What a caller may ask of a model, whether it is solved or simulated."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any, Self, TypeAlias

from pydantic import BaseModel, Field, model_validator

from solvers.model.chain import BirthDeath, Chain
from solvers.model.distributions import General
from solvers.model.errors import pointer_to
from solvers.model.fields import WHOLE, Count, Name, Schema, TimeOrZero, flag_or, one_of, refuse
from solvers.model.multiclass import MulticlassQueue
from solvers.model.network import Network
from solvers.model.queue import Queue
from solvers.model.validation import first_few, no_such

MOST_POINTS = 1000
MOST_STATES = 1_000_000
_PLAIN = (float, int, str)


def _kind_of(value: Any) -> str:
    fields = value if isinstance(value, dict) else getattr(value, "__dict__", {"kind": "queue"})
    kind = str(fields.get("kind")).replace(" ", "_")
    return "queue with classes" if kind == "queue" and fields.get("classes") is not None else kind


if TYPE_CHECKING:
    Model: TypeAlias = Queue | MulticlassQueue | Network | Chain | BirthDeath
else:
    Model = one_of(
        {
            "queue": Queue,
            "queue with classes": MulticlassQueue,
            "network": Network,
            "chain": Chain,
            "birth_death": BirthDeath,
        },
        _kind_of,
    )

Percent = Annotated[float, Field(gt=0, lt=100)]


class Questions(Schema):
    """The measures wanted beyond the means."""

    percentiles: list[Percent] = Field(default_factory=list, max_length=MOST_POINTS)
    """Percentiles of wait and response time to give, such as [50, 95, 99.9]."""
    thresholds: list[TimeOrZero] = Field(default_factory=list, max_length=MOST_POINTS)
    """Times for which to give the chance that a wait or a response takes longer."""
    state_probabilities: Annotated[int, Field(ge=0, le=MOST_STATES), WHOLE] = 0
    """How many of P(0 present), P(1 present), ... to give."""
    times: list[TimeOrZero] = Field(default_factory=list, max_length=MOST_POINTS)
    """Times after the start at which to give the state, under `transient`."""

    def percent_warnings(self) -> list[str]:
        if not self.percentiles or not 0.5 <= max(self.percentiles) < 1:
            return []
        given = max(self.percentiles)
        return [
            f"`percentiles` run from 0 to 100. You sent {given:g}: did you mean {100 * given:g}?"
        ]


class ModelRequest(Questions):
    """A model, and what is asked of it."""

    model: Model
    """The system to study, such as {"kind": "queue", "arrivals": ..., "service": ...}."""

    def gamma_warnings(self) -> list[str]:
        """For a result that rests on more than two moments of the model's distributions."""
        places = [pointer_to(path) for path in _general_times(self.model, ("model",))]
        if not places:
            return []
        named = first_few(places)
        return [
            f"Only two moments are given for {named}, and this result depends on more: the shape "
            "was taken as gamma. Give a `type` to choose another."
        ]


class Check(Schema):
    """How to simulate a model in order to verify its answer."""

    seed: Annotated[int, Field(ge=0, lt=2**53), WHOLE] = 1
    """The same seed gives the same numbers."""
    replications: Annotated[int, Field(ge=2, le=100_000), WHOLE] = 10
    """How many independent runs to make."""
    customers: Count = 100_000
    """Arrivals or cycles to measure in each."""


if TYPE_CHECKING:
    Verify: TypeAlias = bool | Check
else:
    Verify = flag_or(Check)


class SolveRequest(ModelRequest):
    """A request for exact or approximate analysis."""

    method: str = "auto"
    """A name from /v1/methods. `auto` is exact if that is affordable, else the most accurate."""
    verify: Verify = False
    """Also simulate the model, as a job, and give the relative error of each measure."""
    curve: bool = False
    """Also give a closed network's results at each population up to its own."""
    curve_points: Annotated[int, Field(ge=2, le=10_000), WHOLE] = 200
    """The most points on the `curve`. A larger population is thinned to so many."""
    reduce: Annotated[list[Name], Field(min_length=1)] | None = None
    """Stations of a closed network to replace by one flow-equivalent server (Norton's theorem)."""

    @model_validator(mode="after")
    def _check_network_options(self) -> Self:
        if "curve_points" in self.model_fields_set and not self.curve:
            refuse('This thins the curve. Add "curve": true, or leave it out.', "curve_points")
        if not (self.curve or self.reduce):
            return self
        model = self.model
        if not isinstance(model, Network) or all(c.is_open for c in model.resolved.classes):
            field = "curve" if self.curve else "reduce"
            refuse("This is for a network with a `population`. Leave it out.", field)
        names = dict.fromkeys(station.name for station in model.stations)
        for index, name in enumerate(self.reduce or ()):
            if name not in names:
                refuse(no_such("station", name, names), "reduce", index)
        return self


def _general_times(value: Any, path: tuple[str | int, ...]) -> Iterator[tuple[str | int, ...]]:
    if type(value) is General:
        if value.scv:
            yield path
    elif isinstance(value, BaseModel):
        for name in sorted(value.model_fields_set):
            if not isinstance(field := getattr(value, name), _PLAIN):
                yield from _general_times(field, (*path, name))
    elif isinstance(value, dict):
        for key, item in value.items():
            yield from _general_times(item, (*path, key))
    elif isinstance(value, list) and value and isinstance(value[0], BaseModel):
        for index, item in enumerate(value):
            yield from _general_times(item, (*path, index))
