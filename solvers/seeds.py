"""The seed of a request that may leave it to chance."""

import secrets

from solvers.model.simulate_request import SEEDS


def given_or_drawn(seed: int | None) -> int:
    return secrets.randbelow(SEEDS) if seed is None else seed
