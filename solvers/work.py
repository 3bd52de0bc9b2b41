"""What every operation looks like from outside: a cost, parts to run, and a merge."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, Protocol

# Long work calls this about every 0.1 s with the share done, from 0 to 1. It may raise to stop it.
Progress = Callable[[float], None]


def unwatched(share: float) -> None:
    """The progress of work that nobody follows."""


class Part(NamedTuple):
    """One of the pieces into which a piece of work was split."""

    number: int
    out_of: int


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

    def merge(self, outcomes: Sequence[Any]) -> Mapping[str, Any]:
        """The result, from the outcomes of all the parts in order."""


def run_whole(work: Work, progress: Progress = unwatched) -> Mapping[str, Any]:
    """Do a piece of work here and now."""
    return work.merge([work.run(Part(0, 1), progress)])
