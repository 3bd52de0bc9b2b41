"""The matrix of a chain's rates, from each state (row) to each other (column)."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from solvers.model.fields import Floats

Rates: TypeAlias = Floats | csr_array
Indices: TypeAlias = NDArray[np.int32]


class Compressed(NamedTuple):
    """A sparse matrix, row by row, as kernels take it."""

    starts: Indices
    others: Indices
    values: Floats


def moves(rates: Rates) -> csr_array:
    """The rates with neither diagonal nor zeros. A matrix that has none is not copied."""
    matrix = csr_array(rates, dtype=float)
    if matrix.diagonal().any() or not matrix.data.all():
        matrix = matrix.copy()
        matrix.data[matrix.indices == sources(matrix)] = 0
        matrix.eliminate_zeros()
    return matrix


def sources(matrix: csr_array) -> Indices:
    """The row of each entry."""
    return np.repeat(np.arange(matrix.shape[0], dtype=np.int32), np.diff(matrix.indptr))


def jump_chain(rates: csr_array) -> csr_array:
    """The chance of each move, given that one is made."""
    shares = rates.data / np.repeat(rates.sum(axis=1), np.diff(rates.indptr))
    return csr_array((shares, rates.indices, rates.indptr), shape=rates.shape)


def links_of(rates: csr_array) -> csr_array:
    """Which states have a move between them, in either direction."""
    links = rates.astype(bool)
    return links + links.T


def compressed(matrix: csr_array) -> Compressed:
    starts, others = (part.astype(np.int32, copy=False) for part in (matrix.indptr, matrix.indices))
    return Compressed(starts, others, matrix.data)
