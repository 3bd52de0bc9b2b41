"""A chain's list of transitions, held in arrays: millions of objects would take gigabytes."""

import json
import struct
import sys
from array import array
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, PlainValidator, TypeAdapter, model_validator

from solvers.model.fields import (
    LARGEST,
    WHOLE,
    Floats,
    Name,
    Probability,
    RateOrZero,
    Schema,
    one_of,
    refuse,
)
from solvers.model.validation import echo

MOST_CHAIN_STATES = 10_000_000
# A shorter document is not worth packing.
PACKED_FROM = 2**22

_PACKED = struct.Struct("iid?")


if TYPE_CHECKING:
    State: TypeAlias = int | str
else:
    State = one_of(
        {"index": Annotated[int, Field(ge=0, lt=MOST_CHAIN_STATES), WHOLE], "name": Name},
        lambda value: "name" if isinstance(value, str) else "index",
    )


class Transition(Schema):
    """A move from one state to another. Repeats add up."""

    source: State = Field(alias="from")
    """The state that is left: its name, or its index from 0."""
    to: State
    """The state that is entered."""
    rate: RateOrZero | None = None
    """In continuous time: how often it happens, per time unit spent in the state that is left."""
    probability: Probability | None = None
    """In discrete time: its chance in one step."""

    @model_validator(mode="after")
    def _check_weight(self) -> Self:
        if (self.rate is None) == (self.probability is None):
            refuse("Give `rate` in continuous time or `probability` in discrete time.", "rate")
        return self


class Table(NamedTuple):
    """Transitions, column by column."""

    ends: NDArray[np.int32]
    """The state left and the state entered, in each row. The k-th of `names` is -1 - k."""
    weights: Floats
    is_rate: NDArray[np.bool_]
    names: list[str]


def read_document(text: bytes) -> Any:
    """JSON, with each transition of a long chain packed as it is read, to a quarter of its size."""
    return json.loads(text, object_hook=pack if is_worth_packing(text) else None)


def is_worth_packing(text: bytes) -> bool:
    return len(text) >= PACKED_FROM and b'"transitions"' in text


def pack(item: dict[str, Any]) -> dict[str, Any] | bytes:
    """A smaller form of an object that is a transition. Any other object is returned as it is."""
    if not (row := _plain(item)):
        return item
    if type(row[0]) is type(row[1]) is int:
        return _PACKED.pack(*row)
    for end in ("from", "to"):
        if type(item[end]) is str:
            item[end] = sys.intern(item[end])
    return item


def _plain(item: Any) -> tuple[State, State, float, bool] | None:
    """The fields of a transition that is valid at a glance."""
    if type(item) is not dict or len(item) != 3:
        return None
    is_rate = "rate" in item
    weight = item.get("rate" if is_rate else "probability")
    if type(weight) not in (int, float) or not 0 <= weight <= (LARGEST if is_rate else 1):  # type: ignore[operator]
        return None
    for state in (item.get("from"), item.get("to")):
        is_index = type(state) is int and 0 <= state < MOST_CHAIN_STATES
        if not (is_index or (type(state) is str and 0 < len(state) <= 200 and state.isascii())):
            return None
    return item["from"], item["to"], item["rate" if is_rate else "probability"], is_rate


def _tabulate(items: Any) -> Table:
    if not isinstance(items, list) or not items:
        refuse(f'Must be a list of at least one {{"from", "to", "rate"}}, not {echo(items)}.')
    ends, weights, kinds = array("i"), array("d"), array("b")
    names: dict[str, int] = {}
    by_index = None
    for index, item in enumerate(items):
        row = _PACKED.unpack(item) if type(item) is bytes else _plain(item)
        if row is None:
            by_index = by_index or TypeAdapter(dict[int, Transition])
            full = by_index.validate_python({index: item})[index]
            row = full.source, full.to, full.rate or full.probability or 0, full.rate is not None
        for state in row[:2]:
            ends.append(names.setdefault(state, ~len(names)) if isinstance(state, str) else state)
        weights.append(row[2])
        kinds.append(row[3])
    pairs = np.frombuffer(ends, np.int32).reshape(-1, 2)
    return Table(pairs, np.frombuffer(weights), np.frombuffer(kinds, bool), list(names))


if TYPE_CHECKING:
    Transitions: TypeAlias = Table
else:
    Transitions = Annotated[
        list[Transition], PlainValidator(_tabulate, json_schema_input_type=list[Transition])
    ]
