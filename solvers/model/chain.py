"""Markov chains, given state by state."""

from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, PrivateAttr, model_validator
from scipy.sparse import csr_array, diags_array

from solvers.model.chain_transitions import MOST_CHAIN_STATES, Table, Transitions
from solvers.model.features import Features
from solvers.model.fields import (
    ROUNDING,
    Floats,
    Name,
    Probabilities,
    RateOrZero,
    Schema,
    SignedRate,
    TimeUnit,
    refuse,
)
from solvers.model.validation import echo, no_such

# A chance of staying that was computed as 1 less the others may be this far below 0.
CANCELLATION = 1e-12


class MarkovModel(Schema):
    """What both kinds of chain have."""

    time_unit: TimeUnit | None = None
    """The unit of plain numbers and of results. With it, write "3 min" or "120/h" anywhere."""
    initial: Probabilities | None = None
    """The probability of each state at time 0."""

    _weights: csr_array = PrivateAttr()

    @property
    def weights(self) -> csr_array:
        """Rates with no diagonal or, in discrete time, probabilities whose rows sum to 1."""
        return self._weights

    @property
    def is_discrete(self) -> bool:
        return False

    @property
    def names(self) -> list[str] | None:
        return None

    def features(self) -> Features:
        return {}

    def require_stable(self) -> None:
        """A finite chain cannot grow without end."""

    def _keep(self, weights: csr_array) -> Self:
        count = weights.shape[0]
        if self.initial is not None and len(self.initial) != count:
            refuse(
                f"Give one probability for each of the {count:,} states, not "
                f"{len(self.initial):,}.",
                "initial",
            )
        weights.eliminate_zeros()
        self._weights = weights
        return self


class BirthDeath(MarkovModel):
    """A chain on 0, 1, ..., n that moves one state up or down, in continuous time."""

    kind: Literal["birth_death"] = "birth_death"
    birth_rates: list[RateOrZero] = Field(min_length=1, max_length=MOST_CHAIN_STATES)
    """The rates up, out of states 0, 1, ..., n - 1."""
    death_rates: list[RateOrZero] = Field(min_length=1, max_length=MOST_CHAIN_STATES)
    """The rates down, out of states 1, 2, ..., n."""

    @model_validator(mode="after")
    def _resolve(self) -> Self:
        top = len(self.birth_rates)
        if len(self.death_rates) != top:
            refuse(
                f"There are {top:,} birth rates, out of states 0 to {top - 1:,}. Give as many "
                f"death rates, out of states 1 to {top:,}, not {len(self.death_rates):,}.",
                "death_rates",
            )
        rates = [self.birth_rates, self.death_rates]
        return self._keep(diags_array(rates, offsets=[1, -1], format="csr", dtype=float))


class Chain(MarkovModel):
    """A Markov chain with finitely many states."""

    kind: Literal["chain"] = "chain"
    time: Literal["continuous", "discrete"] = "continuous"
    """Whether it moves at rates, or in steps with probabilities."""
    states: Annotated[list[Name], Field(min_length=1)] | None = None
    """A name for each state. By default, the names in `transitions` in order of appearance."""
    matrix: Annotated[list[list[SignedRate]], Field(min_length=1)] | None = None
    """The generator, whose rows sum to 0, or the transition matrix, whose rows sum to 1."""
    transitions: Transitions | None = None
    """The moves one by one, in place of `matrix`. A state with none is never left."""

    @property
    def is_discrete(self) -> bool:
        return self.time == "discrete"

    @property
    def names(self) -> list[str] | None:
        return self.states or (self.transitions.names if self.transitions else None) or None

    @model_validator(mode="after")
    def _resolve(self) -> Self:
        places: dict[str, int] = {}
        for index, name in enumerate(self.states or ()):
            if places.setdefault(name, index) != index:
                refuse(f"State {places[name]} has this name too. Rename one.", "states", index)
        if self.matrix is not None and self.transitions is None:
            return self._keep(self._from_matrix(self.matrix))
        if self.transitions is None or self.matrix is not None:
            refuse("Give either `matrix` or `transitions`.", "matrix")
        return self._keep(self._from_table(self.transitions, places))

    def _from_matrix(self, rows: list[list[float]]) -> csr_array:
        count = len(rows)
        for index, row in enumerate(rows):
            if len(row) != count:
                refuse(f"With {count} rows, give {count} entries, not {len(row)}.", "matrix", index)
        if self.states and len(self.states) != count:
            refuse(f"Give a name for each of the {count} rows, not {len(self.states)}.", "states")
        matrix = np.array(rows)
        diagonal = matrix.diagonal().copy()
        np.fill_diagonal(matrix, 0)
        if self.is_discrete:
            np.fill_diagonal(matrix, np.where(diagonal < -CANCELLATION, diagonal, diagonal.clip(0)))
        if matrix.min() < 0:
            wanted = 'Only the diagonal of a generator, with "time": "continuous", is negative.'
            refuse(f"Must be at least 0. {wanted}", "matrix", *divmod(int(matrix.argmin()), count))
        sums = matrix.sum(axis=1)
        if not self.is_discrete:
            _check_diagonal(diagonal, sums)
            return csr_array(matrix)
        if (wrong := _first(np.abs(sums - 1) > ROUNDING)) is not None:
            refuse(f"This row sums to {sums[wrong]:.6g}. Make it sum to 1.", "matrix", wrong)
        return csr_array(matrix / sums[:, None])

    def _from_table(self, table: Table, places: dict[str, int]) -> csr_array:
        if (wrong := _first(table.is_rate == self.is_discrete)) is not None:
            given, wanted = ("rate", "probability") if self.is_discrete else ("probability", "rate")
            detail = f"In {self.time} time, give `{wanted}`. Or else change `time`."
            refuse(detail, "transitions", wrong, given)
        ends = _indices(table, places)
        count = len(self.names or ()) or int(ends.max()) + 1
        weights = table.weights
        if not self.is_discrete:
            weights = np.where(ends[:, 0] == ends[:, 1], 0.0, weights)
            return csr_array((weights, (ends[:, 0], ends[:, 1])), shape=(count, count))
        sums = np.bincount(ends[:, 0], weights, minlength=count)
        if (wrong := _first((np.abs(sums - 1) > ROUNDING)[ends[:, 0]])) is not None:
            state = int(ends[wrong, 0])
            refuse(
                f"The probabilities out of state {echo(self.names[state] if self.names else state)}"
                f" sum to {sums[state]:.6g}. Make them sum to 1, counting a transition to itself.",
                *("transitions", wrong, "probability"),
            )
        moving = csr_array((weights / sums[ends[:, 0]], (ends[:, 0], ends[:, 1])), (count, count))
        return csr_array(moving + diags_array((sums == 0).astype(float)))


def _check_diagonal(diagonal: Floats, leaving: Floats) -> None:
    if (row := _first(np.abs(diagonal + leaving) > ROUNDING * leaving)) is not None:
        refuse(
            f"A generator's row sums to 0, so this is {0 - leaving[row]:.6g}, not "
            f'{diagonal[row]:.6g}. For a matrix of probabilities, send "time": "discrete".',
            *("matrix", row, row),
        )


def _indices(table: Table, places: dict[str, int]) -> NDArray[np.int32]:
    """The ends of each transition, as places in the list of states."""
    ends = table.ends
    if not places and not table.names:
        return ends
    if not places:
        _refuse_any(ends >= 0, "Other states go by name. Name this one too, or list `states`.")
        return ~ends
    _refuse_any(ends >= len(places), f"Must be below {len(places):,}, the number of `states`.")
    for code, name in enumerate(table.names):
        if name not in places:
            near = dict(zip(places, range(10_000), strict=False))
            _refuse_any(ends == ~code, no_such("state", name, near))
    named = np.array([places[name] for name in table.names], np.int32)
    indices = ends.copy()
    indices[ends < 0] = named[~ends[ends < 0]]
    return indices


def _refuse_any(wrong_ends: NDArray[np.bool_], detail: str) -> None:
    if (place := _first(wrong_ends)) is not None:
        refuse(detail, "transitions", place // 2, ("from", "to")[place % 2])


def _first(wrong: NDArray[np.bool_]) -> int | None:
    return int(wrong.argmax()) if wrong.any() else None
