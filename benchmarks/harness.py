"""Times Sojourn and its peers in turns, and checks that their answers agree."""

import contextlib
import json
import math
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from scipy import special

from tests.service.processes import Api, serve

PEERS = Path(__file__).parent / "peers"
# Answers that truly agree are called different about once in so many runs.
FALSE_ALARMS = 1000

Started = TypeVar("Started")


class Sample(NamedTuple):
    """One timed run."""

    work: float
    seconds: float
    answer: float


class Lab(contextlib.ExitStack):
    """Holds the servers that a comparison starts, until it is over."""

    def __init__(self, peer_python: str) -> None:
        super().__init__()
        self.peer_python = peer_python
        self._started: dict[str, Any] = {}

    def folder(self) -> Path:
        return Path(self.enter_context(tempfile.TemporaryDirectory()))

    def once(self, name: str, start: Callable[[], Started]) -> Started:
        if name not in self._started:
            self._started[name] = start()
        return self._started[name]

    def service(self, workers: int = 1) -> Api:
        def start() -> Api:
            service = serve(self.folder(), workers)
            self.callback(service.stop)
            return service.ready()

        return self.once(f"Sojourn with {workers} workers", start)


# From a seed to one timed run.
Timer = Callable[[Lab, int], Sample]


class Peer(NamedTuple):
    name: str
    run: Timer
    at_least: float | None = None
    """The least ratio that passes. Without one, the ratio is only shown."""
    once: bool = False
    """Whether it runs only in the first round. For a slow one whose answer never varies."""


class Comparison(NamedTuple):
    name: str
    unit: str
    """What `work` counts."""
    ours: Timer
    peers: Sequence[Peer]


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


def in_process(run: Callable[[], tuple[float, float]]) -> Timer:
    """Times a function that gives its work and its answer, in processor time."""

    def timer(lab: Lab, seed: int) -> Sample:
        began = time.process_time()
        work, found = run()
        return Sample(work, time.process_time() - began, found)

    return timer


def script(name: str, arguments: Mapping[str, Any]) -> Timer:
    """A file in peers/. It takes its arguments as JSON, and prints the fields of a `Sample`."""

    def timer(lab: Lab, seed: int) -> Sample:
        command = [lab.peer_python, PEERS / name, json.dumps({**arguments, "seed": seed})]
        return Sample(**json.loads(subprocess.check_output(command)))

    return timer


def measure(comparison: Comparison, peer_python: str, rounds: int) -> list[Finding]:
    """One for each peer. Taking turns lets a change in the machine's speed reach all alike."""
    ours: list[Sample] = []
    theirs: list[list[Sample]] = [[] for _ in comparison.peers]
    with Lab(peer_python) as lab:
        for seed in range(rounds):
            ours.append(comparison.ours(lab, seed))
            for peer, samples in zip(comparison.peers, theirs, strict=True):
                samples.append(samples[0] if samples and peer.once else peer.run(lab, seed))
    return [Finding(ours, samples) for samples in theirs]
