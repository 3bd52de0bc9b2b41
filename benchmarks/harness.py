"""Times Sojourn and a peer in turns, and checks that their answers agree."""

import json
import math
import statistics
import subprocess
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from scipy import special

PEERS = Path(__file__).parent / "peers"
# Answers that truly agree are called different about once in so many runs.
FALSE_ALARMS = 1000


class Sample(NamedTuple):
    """One timed run."""

    work: float
    seconds: float
    answer: float


class Comparison(NamedTuple):
    name: str
    unit: str
    """What `work` counts."""
    ours: Callable[[int], tuple[float, float]]
    """From a seed to the work done and the answer."""
    peer: str
    script: str
    """A file in peers/. It takes its arguments as JSON, and prints the fields of a `Sample`."""
    arguments: Mapping[str, Any]
    at_least: float = 1
    """The least ratio that passes."""
    peer_once: bool = False
    """Whether the peer runs only in the first round. For a slow one whose answer never varies."""


class Finding(NamedTuple):
    ours: Sequence[Sample]
    theirs: Sequence[Sample]

    @property
    def ratios(self) -> list[float]:
        return [speed([a]) / speed([b]) for a, b in zip(self.ours, self.theirs, strict=True)]

    @property
    def agree(self) -> bool:
        """Whether the answers differ by no more than their scatter over the rounds explains."""
        rounds = len(self.ours)
        variance = sum(statistics.variance(sample.answer for sample in side) for side in self)
        allowed = -special.stdtrit(rounds - 1, 0.5 / FALSE_ALARMS) * math.sqrt(variance / rounds)
        return math.isclose(answer(self.ours), answer(self.theirs), rel_tol=1e-9, abs_tol=allowed)


def speed(samples: Sequence[Sample]) -> float:
    return statistics.median(sample.work / sample.seconds for sample in samples)


def answer(samples: Sequence[Sample]) -> float:
    return statistics.fmean(sample.answer for sample in samples)


def measure(comparison: Comparison, peer_python: str, rounds: int) -> Finding:
    """Taking turns lets a change in the machine's speed reach both sides alike."""
    ours, theirs = [], []
    for seed in range(rounds):
        began = time.process_time()
        work, found = comparison.ours(seed)
        ours.append(Sample(work, time.process_time() - began, found))
        if theirs and comparison.peer_once:
            theirs.append(theirs[0])
            continue
        arguments = json.dumps({**comparison.arguments, "seed": seed})
        printed = subprocess.check_output([peer_python, PEERS / comparison.script, arguments])
        theirs.append(Sample(**json.loads(printed)))
    return Finding(ours, theirs)
