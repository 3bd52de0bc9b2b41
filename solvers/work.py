"""What every operation looks like from outside: a cost, parts to run, and a merge."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, Protocol

from pydantic import BaseModel

from solvers.model.limits import Limits

# Long work calls this about every 0.1 s with the share done, from 0 to 1. It may raise to stop it.
Progress = Callable[[float], None]


def unwatched(share: float) -> None:
    """The progress of work that nobody follows."""


class Part(NamedTuple):
    """One of the pieces into which a piece of work was split."""

    number: int
    """After `More`, the numbers go on past `out_of`."""
    out_of: int


class More(NamedTuple):
    """What a merge returns if it wants so many more rounds of the parts before it answers."""

    rounds: int


class Work(Protocol):
    """A request that passed every check which can be made at once."""

    @property
    def cost(self) -> float:
        """Estimated seconds on one core."""

    @property
    def instant(self) -> bool:
        """Whether it is cheap enough to do while the caller waits."""

    @property
    def compiled(self) -> bool:
        """Whether it calls a kernel."""

    @property
    def parts(self) -> int:
        """Into how many parts to split it. The result does not depend on the split."""

    @property
    def drawn(self) -> Mapping[str, Any]:
        """Fields of the request that were chosen at random. Add them to repeat this very work."""

    def run(self, part: Part, progress: Progress) -> Any:
        """The outcome of one part, as plain JSON. A pure function of the request and the part."""

    def merge(self, outcomes: Sequence[Any]) -> Mapping[str, Any] | More:
        """The result, from the outcomes of all the parts in order."""


class Operation(NamedTuple):
    """A verb of the API."""

    summary: str
    request: type[BaseModel]
    result: Any
    work: Callable[[Any, Limits], Work]
    examples: Mapping[str, Any]
    """Requests that the reference offers to run, by title."""
    takes_file: bool = False
    """Whether the body is a file, which the request holds as bytes in its field `file`. Its other
    fields then come from the query, as strings, and each example is the text of a file."""
    table: Callable[[Any], str] | None = None
    """Writes a result as CSV."""


def run_whole(work: Work, progress: Progress = unwatched) -> Mapping[str, Any]:
    """Do a piece of work here and now."""
    outcomes = [work.run(Part(0, 1), progress)]
    while isinstance(merged := work.merge(outcomes), More):
        done = len(outcomes)
        outcomes += [work.run(Part(done + more, 1), progress) for more in range(merged.rounds)]
    return merged
