"""Independent streams of random numbers: one for each replication and source of randomness."""

import hashlib
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solvers.model.fields import Floats
from solvers.simulation.sampling import lanes

# Variates are drawn so many at a time, so the k-th is the same whoever consumes it. The exception
# is a model with so many sources that the event engine gives them small blocks.
BLOCK = 128 * lanes.LANES


class Stream:
    """The random numbers of one source."""

    def __init__(self, seed: np.random.SeedSequence, mirrored: bool | None = None) -> None:
        self.paired = mirrored is not None
        """Whether variates should be monotone in their uniforms, even where that is slower."""
        self.phase: int | None = None
        """Of a chain of phases, or a schedule: where the last variate ended, once there is one."""
        self.elapsed = 0.0
        """Of a schedule: how far into that stretch."""
        self._seed, self._mirrored = seed, bool(mirrored)
        self._lanes = lanes.seeded(seed)

    def uniform(self, out: Floats) -> Floats:
        lanes.fill_uniform(self._lanes, out)
        if self._mirrored:
            np.subtract(1, out, out=out)
        return out

    def exponential(self, out: Floats, mean: float = 1.0) -> Floats:
        lanes.to_exponential(self.uniform(out), mean)
        return out

    @cached_property
    def generator(self) -> np.random.Generator:
        """For variates that take a varying number of draws. The halves of a pair share none."""
        return np.random.Generator(np.random.SFC64(self._seed.spawn(2)[self._mirrored]))


class Streams(NamedTuple):
    """The streams of one replication, which descend from that child of the seed."""

    seed: int
    replication: int
    mirrored: bool | None = None
    """False and True are the halves of an antithetic pair: True has 1 - u for each uniform u."""

    def named(self, source: str) -> Stream:
        """A stream keyed by its name alone, so that a new source shifts no other."""
        key = int.from_bytes(hashlib.blake2s(source.encode(), digest_size=16).digest())
        seed = np.random.SeedSequence(self.seed, spawn_key=(self.replication, key))
        return Stream(seed, self.mirrored)
