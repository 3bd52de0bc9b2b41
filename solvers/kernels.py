"""Compiled code: how it is declared, and where it is cached."""

import contextlib
import functools
import hashlib
import os
import re
import stat
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core.caching import InTreeCacheLocator

Function = TypeVar("Function", bound=Callable[..., Any])

_ROOT = Path(__file__).parent.parent
_IMPORT = re.compile(r"^from (solvers[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
WARM_UPS: list[Callable[[], object]] = []


def kernel(function: Function) -> Function:
    """Compile a function, without the GIL and with IEEE division.

    Nothing interrupts a kernel, so its caller runs it in slices of about 0.1 s.
    """
    return _compile(function)


def kernel_with(**options: Any) -> Callable[[Function], Function]:
    """Like `kernel`, with more of numba's options, such as `inline="always"`."""
    return functools.partial(_compile, **options)


def inner(function: Function) -> Function:
    """A function that only kernels call, and that allocates nothing.

    It has no entry from Python and counts no references, so it compiles and runs much faster.
    """
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return numba.njit(error_model="numpy", **options)(function)


def warm_up(example: Function) -> Function:
    """Register a tiny call that runs a module's kernels with every signature in use."""
    WARM_UPS.append(example)
    return example


def cache_folder(module: str) -> Path:
    return cache_root() / _fingerprint(module)


class _Locator(InTreeCacheLocator):  # type: ignore[misc]
    """Keys a module's cache by its source and all of ours that it imports, and not by its path.

    numba notices a change in a kernel's own file, but not in a file whose kernels it calls.
    """

    def __init__(self, function: Callable[..., Any], file: str) -> None:
        super().__init__(function, file)
        self._folder = cache_folder(function.__module__)

    def get_cache_path(self) -> str:
        return str(self._folder)


def _compile(function: Function, **options: Any) -> Function:
    before = numba.config.CACHE_LOCATOR_CLASSES
    numba.config.CACHE_LOCATOR_CLASSES = f"{__name__}._Locator"
    try:
        return numba.njit(cache=True, nogil=True, error_model="numpy", **options)(function)
    finally:
        numba.config.CACHE_LOCATOR_CLASSES = before


@functools.cache
def cache_root() -> Path:
    """The chosen folder, or if that cannot be written, a private one among temporary files."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    root = Path(os.environ.get("SOJOURN_CACHE_DIR") or Path(home, "sojourn"))
    with contextlib.suppress(OSError):
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
        return root
    root = Path(tempfile.gettempdir(), f"sojourn-kernels-{os.getuid()}")
    with contextlib.suppress(OSError):
        root.mkdir(mode=0o700, exist_ok=True)
        # Cached code is run, so a folder that someone else made or can write to will not do.
        found = root.lstat()
        if (found.st_uid, found.st_mode) == (os.getuid(), stat.S_IFDIR | 0o700):
            return root
    return Path(tempfile.mkdtemp(prefix="sojourn-kernels-"))


@functools.cache
def _fingerprint(module: str) -> str:
    seen, pending = set(), [module]
    while pending:
        name = pending.pop()
        if name not in seen:
            seen.add(name)
            for package, names in _IMPORT.findall(_source(name)):
                pending += [package, *(f"{package}.{word}" for word in re.findall(r"\w+", names))]
    return hashlib.sha256("".join(map(_source, sorted(seen))).encode()).hexdigest()[:16]


@functools.cache
def _source(module: str) -> str:
    """The text of a module. Packages count as empty: their `__init__` holds no kernels."""
    path = _ROOT.joinpath(*module.split(".")).with_suffix(".py")
    return path.read_text(encoding="utf-8") if path.is_file() else ""
