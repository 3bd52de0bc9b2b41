"""How the mechanisms are compiled: small functions in the source, one body in the machine code.

Each is a `kernels.inner` function that gets no machine code of its own. A plain `inner` function
does, and is optimised again with each of its callers.
"""

from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, TypeVar

import numba
from llvmlite import ir
from numba.core import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.types.misc import unliteral
from numba.extending import intrinsic

from solvers.kernels import Function, inner

Number = TypeVar("Number", int, float)

_INNER_OPTIONS = inner(lambda: None).targetoptions  # type: ignore[attr-defined]


def inline(function: Function) -> Function:
    """A function that is copied into its callers."""
    return _compile(function, forceinline=True)


def outline(function: Function) -> Function:
    """A function that is long or seldom run, and so may stay a call."""
    return _compile(function, forceinline=False)


def _compile(function: Function, *, forceinline: bool) -> Function:
    options = _INNER_OPTIONS | {"forceinline": forceinline, "pipeline_class": _Pipeline}
    compiled: Any = numba.jit(**options)(function)
    template = compiled.get_call_template

    def widened(arguments: Any, keywords: Any) -> Any:
        """numba would compile once for each width of integer, and for each constant."""
        wide = (types.int64 if isinstance(kind, types.Integer) else kind for kind in arguments)
        return template(tuple(map(unliteral, wide)), keywords)

    compiled.get_call_template = widened
    result: Function = compiled
    return result


class _Fragment(JITCodeLibrary):  # type: ignore[misc]
    """Code that is optimised and assembled only as part of a kernel.

    numba would do both for each function, and again with each of its callers.
    """

    codegen = SimpleNamespace(set_env=lambda name, environment: None)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Pipeline(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Fragment(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


def _select(typing_context: Any, condition: Any, one: Any, other: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        chosen = builder.select(*arguments)
        chosen.set_metadata("unpredictable", builder.module.add_metadata([]))
        return chosen

    kind = typing_context.unify_types(unliteral(one), unliteral(other))
    return kind(types.boolean, kind, kind), build


def _expect_false(typing_context: Any, condition: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bit = arguments[0].type
        expect = builder.module.declare_intrinsic(
            "llvm.expect", [bit], ir.FunctionType(bit, [bit, bit])
        )
        return builder.call(expect, [arguments[0], bit(0)])

    return types.boolean(types.boolean), build


if TYPE_CHECKING:

    def seldom(condition: bool) -> bool:
        """The condition. The code that it guards is moved out of the way."""

    def either(condition: bool, one: Number, other: Number) -> Number:
        """`one if condition else other` with no branch, for a condition that goes by chance."""
else:
    seldom, either = intrinsic(_expect_false), intrinsic(_select)
