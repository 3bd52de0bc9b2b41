"""Vectors of `WIDTH` numbers for kernels, where the compiler would not find them by itself.

They take the arithmetic of scalars, with `max` and `>`, and a scalar operand is repeated.
Each lane is rounded as a scalar would be, so the bits do not depend on the processor's registers.
"""

import functools
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDTH = 8

_instruction: Callable[[Any], Callable[..., Any]] = intrinsic


class _Vector(types.Type):
    def __init__(self, element: Any) -> None:
        self.element = element
        super().__init__(f"vector({element})")


@register_model(_Vector)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Vector) -> None:
        element = manager.lookup(kind.element).get_value_type()
        super().__init__(manager, kind, ir.VectorType(element, WIDTH))


def _repeated(context: Any, builder: Any, value: Any, kind: Any, element: Any) -> Any:
    if isinstance(kind, _Vector):
        return value
    value = context.cast(builder, value, kind, element)
    vector = ir.Constant(ir.VectorType(value.type, WIDTH), None)
    vector = builder.insert_element(vector, value, cgutils.int32_t(0))
    first = ir.Constant(ir.VectorType(cgutils.int32_t, WIDTH), None)
    return builder.shuffle_vector(vector, vector, first)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    vector = context.get_value_type(_Vector(signature.args[0].dtype))
    return builder.bitcast(builder.gep(array.data, [arguments[1]]), vector.as_pointer())


def _is_row(array: Any) -> bool:
    return bool(array.ndim == 1 and array.is_c_contig)


@_instruction
def load(_: Any, array: Any, start: Any) -> Any:
    """`array[start : start + WIDTH]`, which must lie inside the array."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=8)

    return (_Vector(array.dtype)(array, types.intp), build) if _is_row(array) else None


@_instruction
def store(_: Any, array: Any, start: Any, vector: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=8)

    return (types.void(array, types.intp, _Vector(array.dtype)), build) if _is_row(array) else None


@_instruction
def repeat(_: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _repeated(context, builder, arguments[0], value, value)

    return _Vector(value)(value), build


@_instruction
def recast(_: Any, vector: Any) -> Any:
    """The bits of floats as unsigned integers, or the other way round."""
    other = _Vector(types.uint64 if vector.element == types.float64 else types.float64)

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(other))

    return other(vector), build


@_instruction
def only(_: Any, chosen: Any, value: Any) -> Any:
    """The value in the chosen lanes, and 0 in the others."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = _repeated(context, builder, arguments[1], value, types.float64)
        return builder.select(arguments[0], vector, ir.Constant(vector.type, None))

    return _Vector(types.float64)(chosen, value), build


@_instruction
def total(_: Any, vector: Any) -> Any:
    """The sum of the lanes, from first to last."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lanes = (builder.extract_element(arguments[0], cgutils.int32_t(n)) for n in range(WIDTH))
        return functools.reduce(builder.fadd, lanes)

    return types.float64(vector), build


def _define(function: Any, on_floats: Callable[..., Any] | None, on_bits: Any = None) -> None:
    """Give a function of two scalars its instruction for each kind of vector."""
    instructions = {types.float64: on_floats, types.uint64: on_bits}

    def typer(left: Any, right: Any) -> Any:
        vector = left if isinstance(left, _Vector) else right
        if not isinstance(vector, _Vector) or not instructions.get(vector.element):
            return None
        return _Vector(types.boolean) if function is operator.gt else vector

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        element = next(kind.element for kind in signature.args if isinstance(kind, _Vector))
        pairs = zip(arguments, signature.args, strict=True)
        operands = [_repeated(context, builder, value, kind, element) for value, kind in pairs]
        return instructions[element](builder, *operands)

    type_callable(function)(lambda _: typer)
    for kinds in (_Vector, _Vector), (_Vector, types.Number), (types.Number, _Vector):
        lower_builtin(function, *kinds)(build)


def _greater(builder: Any, left: Any, right: Any) -> Any:
    return builder.fcmp_ordered(">", left, right)


_Builder = ir.IRBuilder
_define(operator.add, _Builder.fadd, _Builder.add)
_define(operator.iadd, _Builder.fadd, _Builder.add)
_define(operator.sub, _Builder.fsub)
_define(operator.mul, _Builder.fmul)
_define(operator.truediv, _Builder.fdiv)
_define(operator.and_, None, _Builder.and_)
_define(operator.or_, None, _Builder.or_)
_define(operator.xor, None, _Builder.xor)
_define(operator.lshift, None, _Builder.shl)
_define(operator.rshift, None, _Builder.lshr)
_define(operator.gt, _greater)
_define(max, lambda builder, one, other: builder.select(_greater(builder, one, other), one, other))
