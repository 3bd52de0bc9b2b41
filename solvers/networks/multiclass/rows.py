"""Arithmetic on short rows of contiguous matrices, four columns at a time, for use in kernels.

The compiler's own vector loops spend longer getting started than a row of ten stations takes.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

LANES = 4
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_FUSED = ("contract",)


def padded(columns: int) -> int:
    """The width that the matrices must have."""
    return columns + -columns % LANES


def _dot(typing: Any, demands: Any, axis: Any, queues: Any, source: Any) -> Any:
    """demands[axis] @ queues[source]"""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        total = cgutils.alloca_once_value(builder, _VECTOR(None))
        with _columns(context, builder, signature, arguments[:4]) as places:
            term = builder.fmul(*(builder.load(at, align=8) for at in places), flags=_FUSED)
            builder.store(builder.fadd(builder.load(total), term, flags=_FUSED), total)
        sums = builder.load(total)
        parts = [builder.extract_element(sums, ir.IntType(32)(lane)) for lane in range(LANES)]
        return builder.fadd(builder.fadd(*parts[::2]), builder.fadd(*parts[1::2]))

    return types.float64(demands, types.intp, queues, types.intp), emit


def _deposit(
    typing: Any, demands: Any, axis: Any, queues: Any, source: Any, slot: Any, rate: Any, kept: Any
) -> Any:
    """queues[slot] = kept * queues[slot] + rate * demands[axis] * (1 + queues[source])"""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def multiply_add(first: Any, second: Any, third: Any) -> Any:
            return builder.fadd(builder.fmul(first, second, flags=_FUSED), third, flags=_FUSED)

        rates, keep = (_spread(builder, value) for value in arguments[5:])
        rows = (*arguments[:4], arguments[2], arguments[4])
        with _columns(context, builder, signature, rows) as places:
            demand, found, before = (builder.load(at, align=8) for at in places)
            residence = multiply_add(demand, found, demand)
            after = multiply_add(rates, residence, builder.fmul(keep, before))
            builder.store(after, places[2], align=8)
        return context.get_dummy_value()

    index, number = types.intp, types.float64
    return types.none(demands, index, queues, index, index, number, number), emit


@contextmanager
def _columns(context: Any, builder: Any, signature: Any, rows: Any) -> Iterator[list[Any]]:
    """A loop that gives the address of a vector in each row. `rows` is matrix, index, matrix..."""
    matrices = [context.make_array(signature.args[0])(context, builder, m) for m in rows[::2]]
    width = builder.extract_value(matrices[0].shape, 1)
    starts = [
        builder.gep(matrix.data, [builder.mul(row, width)])
        for matrix, row in zip(matrices, rows[1::2], strict=True)
    ]
    with cgutils.for_range_slice(builder, width.type(0), width, width.type(LANES)) as (column, _):
        yield [builder.bitcast(builder.gep(at, [column]), _VECTOR.as_pointer()) for at in starts]


def _spread(builder: Any, value: Any) -> Any:
    vector = _VECTOR(None)
    for lane in range(LANES):
        vector = builder.insert_element(vector, value, ir.IntType(32)(lane))
    return vector


dot = intrinsic(_dot)
deposit = intrinsic(_deposit)
