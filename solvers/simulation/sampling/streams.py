"""Independent streams of random numbers: one for each replication and source of randomness."""

import hashlib
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solvers.model.fields import Floats
from solvers.simulation.sampling import lanes

# Variates are always drawn so many at a time, so the k-th is the same whoever consumes it.
BLOCK = 128 * lanes.LANES


class Stream:
    """The random numbers of one source."""

    def __init__(self, seed: np.random.SeedSequence) -> None:
        self._seed = seed
        self._lanes = lanes.seeded(seed)

    def uniform(self, out: Floats) -> Floats:
        lanes.fill_uniform(self._lanes, out)
        return out

    def exponential(self, out: Floats, mean: float = 1.0) -> Floats:
        lanes.to_exponential(self.uniform(out), mean)
        return out

    @cached_property
    def generator(self) -> np.random.Generator:
        """For variates that take a varying number of draws."""
        return np.random.Generator(np.random.SFC64(self._seed.spawn(1)[0]))


class Streams(NamedTuple):
    """The streams of one replication, which descend from that child of the seed."""

    seed: int
    replication: int

    def named(self, source: str) -> Stream:
        """A stream keyed by its name alone, so that a new source shifts no other."""
        key = int.from_bytes(hashlib.blake2s(source.encode(), digest_size=16).digest())
        return Stream(np.random.SeedSequence(self.seed, spawn_key=(self.replication, key)))
