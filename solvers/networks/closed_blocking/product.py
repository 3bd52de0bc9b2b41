"""Expectations under a product of weights, one for each station, with the population fixed."""

import numpy as np
from numpy.typing import NDArray
from scipy.fft import next_fast_len, rfft
from scipy.optimize import brentq

from solvers.model.fields import Floats

# The logarithm of a weight that counts as none.
NEVER = -1e9


def normalized(log_weights: Floats) -> Floats:
    weights = np.exp(log_weights - log_weights.max(axis=1, keepdims=True))
    shares: Floats = weights / weights.sum(axis=1, keepdims=True)
    return shares


class Product:
    """Convolution by Fourier transform, which gives a pair of stations as cheaply as one.

    The weights are first tilted so that independent stations would hold the population on
    average. The wanted term is then among the largest, and rounding does it no harm.
    """

    def __init__(self, log_weights: Floats) -> None:
        population = log_weights.shape[1] - 1
        possible = log_weights > NEVER / 2
        counts = np.arange(np.flatnonzero(possible.any(axis=0))[-1] + 1)
        log_weights = log_weights[:, : len(counts)]

        def surplus(tilt: float) -> float:
            return float((normalized(log_weights + tilt * counts) @ counts).sum() - population)

        reach = 1.0
        while reach < 1e4 and not surplus(-reach) < 0 < surplus(reach):
            reach *= 4
        tilt = brentq(surplus, -reach, reach, xtol=0.1 / population, maxiter=500)
        self._weights = normalized(log_weights + tilt * counts)
        most = int(((self._weights > 1e-30) * counts).max(axis=1).sum())
        self._length = 2 * next_fast_len(min(max(most, population), 5 * population + 30) // 2 + 1)
        spectra = rfft(self._weights, self._length)
        self._spectra = np.where(spectra == 0, 1e-30, spectra)
        turns = np.arange(spectra.shape[1]) * population % self._length / self._length
        whole = self._spectra.prod(axis=0) * np.exp(2j * np.pi * turns)
        whole[1:-1] *= 2
        self._whole = whole / whole.sum().real

    def mean(self, values: Floats) -> Floats:
        """Of a function, at each station, of the number there."""
        return np.maximum((self._relative(values, slice(None)) @ self._whole).real, 0.0)

    def pairs(self, first: Floats, second: Floats) -> Floats:
        """By i and j, which differ: the mean of `first` at i times `second` at j."""
        left, right = (self._relative(values, slice(None)) for values in (first, second))
        return np.maximum(((left * self._whole) @ right.T).real, 0.0)

    def along(
        self, origins: NDArray[np.intp], targets: NDArray[np.intp], second: Floats, *firsts: Floats
    ) -> list[Floats]:
        """Like `pairs` for each of `firsts`, by link, where `second` has a row for each link."""
        right = self._relative(second, targets) * self._whole
        lefts = (self._relative(first, slice(None))[origins] for first in firsts)
        return [np.maximum((left * right).sum(axis=1).real, 0.0) for left in lefts]

    def _relative(
        self, values: Floats, stations: NDArray[np.intp] | slice
    ) -> NDArray[np.complex128]:
        weighted = self._weights[stations] * values[..., : self._weights.shape[1]]
        spectra: NDArray[np.complex128] = rfft(weighted, self._length)
        spectra /= self._spectra[stations]
        return spectra
