"""Hands a named tuple of arrays from one compiled function to the next as a single pointer.

numba would copy every array's description into every call, and test every index for a minus sign.
Here a field is a `Column`: `len`, and indices from 0. `NUMBA_BOUNDSCHECK=1` checks them.
An element of a structured array is a `Row`, whose fields the compiler knows never to overlap, so
that it can keep one in a register while another is written.
"""

import operator
from typing import TYPE_CHECKING, Any, TypeVar

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import (
    intrinsic,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    type_callable,
)

from solvers.simulation.events.plain import CONSTANTS

Fields = TypeVar("Fields")


class Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"{type(self).__name__}({target})")

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return type(self).__name__, ()


class Column(Reference):
    """Points to a contiguous array of one dimension."""


class Row(Reference):
    """Points to one record."""


class _Model(models.PrimitiveModel):  # type: ignore[misc]
    """A pointer, and whether the run is plain. Inlining makes a constant of the second."""

    def __init__(self, manager: Any, kind: Reference) -> None:
        target = manager.lookup(kind.target)
        pointee = target.get_data_type() if isinstance(kind, Row) else target.get_value_type()
        super().__init__(manager, kind, ir.LiteralStructType([pointee.as_pointer(), ir.IntType(1)]))


class _Attributes(AttributeTemplate):  # type: ignore[misc]
    key = Reference

    def generic_resolve(self, kind: Reference, name: str) -> Any:
        if isinstance(kind, Row):
            return _widened(kind.target.typeof(name))
        return Column(kind.target[kind.target.fields.index(name)])


def _widened(kind: Any) -> Any:
    return types.int64 if isinstance(kind, types.Integer) else kind


def _element(column: Column) -> Any:
    kind = column.target.dtype
    return Row(kind) if isinstance(kind, types.Record) else kind


def _within(builder: Any, whole: Any, pointer: Any) -> Any:
    """A reference to a part of something."""
    return cgutils.make_anonymous_struct(builder, [pointer, builder.extract_value(whole, 1)])


def _field(context: Any, builder: Any, kind: Reference, whole: Any, name: str) -> Any:
    pointer, place = builder.extract_value(whole, 0), kind.target.fields.index(name)
    return _within(builder, whole, cgutils.gep_inbounds(builder, pointer, 0, place))


def _describe(context: Any, builder: Any, kind: Column, column: Any, member: str) -> Any:
    """An array's address or length, marked as constant so that no store has it read again."""
    place = context.data_model_manager[kind.target].get_field_position(member)
    value = builder.load(cgutils.gep_inbounds(builder, builder.extract_value(column, 0), 0, place))
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = _describe(context, builder, signature.args[0], arguments[0], "data")
    index = context.cast(builder, arguments[1], signature.args[1], types.intp)
    if context.enable_boundscheck:
        cgutils.do_boundscheck(
            context, builder, index, _length(context, builder, signature, arguments)
        )
    return builder.gep(data, [index], inbounds=True)


def _get(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    address = _address(context, builder, signature, arguments)
    if isinstance(signature.return_type, Row):
        return _within(builder, arguments[0], address)
    return _apart(builder.load(address), "element")


def _set(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    value = context.cast(builder, arguments[2], signature.args[2], signature.args[0].target.dtype)
    _apart(builder.store(value, _address(context, builder, signature, arguments)), "element")
    return context.get_dummy_value()


def _member(context: Any, builder: Any, row: Row, reference: Any, name: str) -> tuple[Any, str]:
    """The address of a record's field, and a label that no other field has."""
    record = row.target
    address = cgutils.gep_inbounds(
        builder, builder.extract_value(reference, 0), 0, record.offset(name)
    )
    held = context.get_data_type(record.typeof(name))
    return builder.bitcast(address, held.as_pointer()), f"{name} in {' '.join(record.fields)}"


def _read(context: Any, builder: Any, row: Row, reference: Any, name: str) -> Any:
    address, label = _member(context, builder, row, reference, name)
    kind = row.target.typeof(name)
    value = context.data_model_manager[kind].from_data(
        builder, _apart(builder.load(address), label)
    )
    constant = CONSTANTS.get(row.target.dtype, {}).get(name)
    if constant is not None:
        value = builder.select(
            builder.extract_value(reference, 1), value.type(int(constant)), value
        )
    return context.cast(builder, value, kind, _widened(kind))


def _write(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    row, given = signature.args
    address, label = _member(context, builder, row, arguments[0], name)
    kind = row.target.typeof(name)
    value = context.cast(builder, arguments[1], given, kind)
    _apart(builder.store(context.data_model_manager[kind].as_data(builder, value), address), label)


def _apart(access: Any, label: str) -> Any:
    """Tell LLVM's alias analysis that a load or store overlaps none that has another label."""
    node, start = access.module.add_metadata, ir.IntType(64)(0)
    kind = node([label, node(["columns"]), start])
    access.set_metadata("tbaa", node([kind, kind, start]))
    return access


def _length(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return _describe(context, builder, signature.args[0], arguments[0], "nitems")


def _on_the_stack(typing_context: Any, fields: Any, plain: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer = cgutils.alloca_once_value(builder, arguments[0])
        # An empty instruction that hides where the pointer came from keeps reads behind the store.
        hide = ir.FunctionType(pointer.type, [pointer.type])
        hidden = builder.asm(hide, "", "=r,0,~{memory}", [pointer], side_effect=True)
        return cgutils.make_anonymous_struct(builder, [hidden, arguments[1]])

    return Reference(fields)(fields, types.boolean), build


def _prefetch(typing_context: Any, column: Any, index: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = _describe(context, builder, column, arguments[0], "data")
        # For reading, into every level of cache, as data.
        given = [builder.gep(data, [arguments[1]]), *map(ir.IntType(32), (0, 3, 1))]
        kind = ir.FunctionType(ir.VoidType(), [value.type for value in given])
        builder.call(
            cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0"), given
        )
        return context.get_dummy_value()

    return types.none(column, types.intp), build


def _type_of_get(context: Any) -> Any:
    return lambda column, index: _element(column) if isinstance(column, Column) else None


def _type_of_set(context: Any) -> Any:
    return lambda column, index, value: types.none if isinstance(column, Column) else None


def _type_of_length(context: Any) -> Any:
    return lambda column: types.intp if isinstance(column, Column) else None


register_model(Reference)(_Model)
register_model(Column)(_Model)
register_model(Row)(_Model)
infer_getattr(_Attributes)
lower_getattr_generic(Reference)(_field)
lower_getattr_generic(Row)(_read)
lower_setattr_generic(Row)(_write)
type_callable(operator.getitem)(_type_of_get)
type_callable(operator.setitem)(_type_of_set)
type_callable(len)(_type_of_length)
lower_builtin(operator.getitem, Column, types.Integer)(_get)
lower_builtin(operator.setitem, Column, types.Integer, types.Number)(_set)
lower_builtin(len, Column)(_length)

if TYPE_CHECKING:

    def by_reference(fields: Fields, plain: bool) -> Fields:
        """The same fields, valid until the kernel that calls this returns."""

    def prefetch(column: Any, index: int) -> None:
        """Start to bring an element into the cache. The index may be out of range."""
else:
    by_reference, prefetch = intrinsic(_on_the_stack), intrinsic(_prefetch)
