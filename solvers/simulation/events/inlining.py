"""How the mechanisms are compiled: small functions in the source, one body in the machine code.

Only kernels call them. They allocate nothing, so they count no references.
"""

from typing import Any

import numba
from numba.core import types
from numba.core.types.misc import unliteral

from solvers.kernels import Function


def inline(function: Function) -> Function:
    """A function that is copied into its callers."""
    return _compile(function, forceinline=True)


def outline(function: Function) -> Function:
    """A function that is long or seldom run, and so may stay a call."""
    return _compile(function, forceinline=False)


def _compile(function: Function, *, forceinline: bool) -> Function:
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    compiled: Any = numba.njit(error_model="numpy", forceinline=forceinline, **options)(function)
    template = compiled.get_call_template

    def widened(arguments: Any, keywords: Any) -> Any:
        """numba would compile once for each width of integer, and for each constant."""
        wide = (types.int64 if isinstance(kind, types.Integer) else kind for kind in arguments)
        return template(tuple(map(unliteral, wide)), keywords)

    compiled.get_call_template = widened
    result: Function = compiled
    return result
