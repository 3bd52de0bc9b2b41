"""Random choices that several families of models make."""

from typing import Any

import numpy as np

from benchmarks.accuracy.study import Model

SERVICE_SHAPES = ("deterministic", "erlang", "exponential", "hyperexponential", "lognormal")
NOT_EXPONENTIAL = tuple(shape for shape in SERVICE_SHAPES if shape != "exponential")


def pick(generator: np.random.Generator, options: tuple[Any, ...]) -> Any:
    return options[generator.integers(len(options))]


def spread(generator: np.random.Generator, low: float, high: float) -> float:
    """Uniform on a logarithmic scale."""
    return low * (high / low) ** generator.random()


def random_time(
    generator: np.random.Generator, mean: float, shapes: tuple[str, ...] = SERVICE_SHAPES
) -> Model:
    time = {"type": pick(generator, shapes), "mean": mean}
    if time["type"] == "erlang":
        time["phases"] = pick(generator, (2, 3, 4))
    elif time["type"] == "hyperexponential":
        time["scv"] = spread(generator, 1.5, 8)
    elif time["type"] == "lognormal":
        time["scv"] = spread(generator, 0.25, 4)
    return time
