"""The long run of a birth-death process, over the window of states that hold any probability."""

import bisect
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from solvers.model.fields import Floats

# The most states that a window may hold, which keeps memory to a few hundred megabytes.
MOST_STATES = 5_000_000
# States less likely than the mode by this power of e are left out.
DEPTH = 710.0

# A rate in each state. It takes one state or an array of them.
Rates = Callable[[Any], Any]


class Window(NamedTuple):
    """The states from `first` to `last`, with a peak of probability at `mode`."""

    first: int
    mode: int
    last: int

    @property
    def size(self) -> int:
        return self.last - self.first + 1

    def states(self) -> Floats:
        return np.arange(self.first, self.last + 1, dtype=float)


class BirthDeath(NamedTuple):
    """A process on the states 0 to `top`, with the rates up and down out of each."""

    births: Rates
    deaths: Rates
    top: int
    regular: int = 0
    """The state from which the ratios never rise."""

    def ratios(self, states: Any) -> Any:
        """P(n + 1) / P(n) for each state n."""
        return self.births(states) / self.deaths(states + 1)

    def window(self) -> Window:
        """The states that matter, found without visiting those from `regular` on."""
        regular, states = self.regular, range(self.regular, self.top)
        mode = regular + bisect.bisect(states, False, key=lambda state: self.ratios(state) <= 1)
        # An earlier state may be likelier than `regular`, by as much as this power of e.
        lead = float(_log_products(self.ratios(np.arange(regular)), regular).max())
        below, above = mode - regular, self.top - mode
        down = _reach(lambda steps: np.log(self.ratios(mode - 1 - steps)), below, DEPTH + lead)
        up = _reach(lambda steps: -np.log(self.ratios(mode + steps)), above, DEPTH)
        return Window(0 if down == below else mode - down, mode, mode + up)

    def probabilities(self, window: Window) -> Floats:
        """The long-run share of time in each state of the window."""
        ratios, peak = self.ratios(window.states()[:-1]), window.mode - window.first
        if window.first >= self.regular:
            weights = products(ratios, peak)
        else:
            logs = _log_products(ratios, peak)
            weights = np.exp(logs - logs.max()).astype(float)
        return weights / weights.sum()


def _log_products(ratios: Floats, anchor: int) -> Any:
    """Like `products`, in logarithms, for a sequence that may fall out of range and come back."""
    logs = np.append(0.0, np.cumsum(np.log(ratios), dtype=np.longdouble))
    return logs - logs[anchor]


def products(ratios: Floats, peak: int, height: float = 1.0) -> Floats:
    """The sequence with these ratios between neighbours that has `height` at index `peak`.

    Multiplying outward from the largest term cannot overflow.
    """
    found = np.ones(len(ratios) + 1)
    np.cumprod(ratios[peak:], out=found[peak + 1 :])
    found[:peak] = np.cumprod(1 / ratios[:peak][::-1])[::-1]
    found *= height
    # A running product stalls among the subnormal numbers instead of reaching 0.
    found[found < np.finfo(float).tiny] = 0.0
    return found


def _reach(slope: Rates, room: int, depth: float) -> int:
    """How many steps from the mode, of at most `room`, bring a fall of `depth`.

    The slope only steepens, so its value at the start of each stretch bounds the fall over it.
    """
    if room <= 256:
        return room
    marks = np.floor(float(room) ** np.linspace(0, 1, 256))
    fall = np.cumsum(slope(marks[:-1]) * np.diff(marks))
    reached = int(np.searchsorted(fall, depth)) + 1
    return int(marks[reached]) if reached < len(marks) - 1 else room
