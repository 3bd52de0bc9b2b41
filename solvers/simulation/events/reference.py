"""Hands a named tuple of arrays from one compiled function to the next as a single pointer.

numba would copy every array's description into every call, and test every index for a minus sign.
Here a field is a `Column`: `len`, and indices from 0. `NUMBA_BOUNDSCHECK=1` checks them.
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
    models,
    register_model,
    type_callable,
)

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


class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.target).get_value_type().as_pointer())


class _Attributes(AttributeTemplate):  # type: ignore[misc]
    key = Reference

    def generic_resolve(self, kind: Reference, name: str) -> Any:
        return Column(kind.target[kind.target.fields.index(name)])


def _field(context: Any, builder: Any, kind: Reference, pointer: Any, name: str) -> Any:
    return cgutils.gep_inbounds(builder, pointer, 0, kind.target.fields.index(name))


def _describe(context: Any, builder: Any, kind: Column, pointer: Any, member: str) -> Any:
    """An array's address or length, marked as constant so that no store has it read again."""
    place = context.data_model_manager[kind.target].get_field_position(member)
    value = builder.load(cgutils.gep_inbounds(builder, pointer, 0, place))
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
    return context.unpack_value(builder, signature.return_type, address)


def _set(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    value = context.cast(builder, arguments[2], signature.args[2], signature.args[0].target.dtype)
    builder.store(value, _address(context, builder, signature, arguments))
    return context.get_dummy_value()


def _length(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return _describe(context, builder, signature.args[0], arguments[0], "nitems")


def _on_the_stack(typing_context: Any, fields: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer = cgutils.alloca_once_value(builder, arguments[0])
        # An empty instruction that hides where the pointer came from keeps reads behind the store.
        hide = ir.FunctionType(pointer.type, [pointer.type])
        return builder.asm(hide, "", "=r,0,~{memory}", [pointer], side_effect=True)

    return Reference(fields)(fields), build


def _type_of_get(context: Any) -> Any:
    return lambda column, index: column.target.dtype if isinstance(column, Column) else None


def _type_of_set(context: Any) -> Any:
    return lambda column, index, value: types.none if isinstance(column, Column) else None


def _type_of_length(context: Any) -> Any:
    return lambda column: types.intp if isinstance(column, Column) else None


register_model(Reference)(_Model)
register_model(Column)(_Model)
infer_getattr(_Attributes)
lower_getattr_generic(Reference)(_field)
type_callable(operator.getitem)(_type_of_get)
type_callable(operator.setitem)(_type_of_set)
type_callable(len)(_type_of_length)
lower_builtin(operator.getitem, Column, types.Integer)(_get)
lower_builtin(operator.setitem, Column, types.Integer, types.Number)(_set)
lower_builtin(len, Column)(_length)

if TYPE_CHECKING:

    def by_reference(fields: Fields) -> Fields:
        """The same fields, valid until the kernel that calls this returns."""
else:
    by_reference = intrinsic(_on_the_stack)
