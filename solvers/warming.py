"""Readies the kernels before use. The compiler runs in a process of its own.

There it neither holds the interpreter's lock of a server, nor leaves its memory in a worker.
"""

import contextlib
import fcntl
import functools
import hashlib
import os
import subprocess
import sys
import threading
from collections.abc import Callable
from pathlib import Path

import numba
from llvmlite import binding

from solvers import kernels
from solvers.work import Progress, unwatched

POLL_SECONDS = 0.5
_COMPILER = (
    "import sys; sys.path.insert(0, sys.argv[1]); "
    "from solvers import operations, warming; warming.compile_for_parent()"
)


def warm(compiling: Progress = unwatched) -> None:
    """Load every kernel. While any must first be compiled, `compiling` hears the share done."""
    if compiled_share() < 1:
        _compile_apart(compiling)
    _run_examples()


def compiled_share() -> float:
    """Of the modules with kernels, the share that some process has put in the cache."""
    return sum(_receipt(example).exists() for example in kernels.WARM_UPS) / len(kernels.WARM_UPS)


def compile_for_parent() -> None:
    """Fill the cache, or end as soon as standard input does, which the parent holds."""

    def end_with_parent() -> None:
        os.read(sys.stdin.fileno(), 1)
        os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()
    _run_examples(only_missing=True)


def _compile_apart(compiling: Progress) -> None:
    """If this fails, the caller's own loading compiles what is left, and shows the error."""
    command = [sys.executable, "-P", "-c", _COMPILER, str(Path(__file__).parent.parent)]
    environment = os.environ | {"SOJOURN_CACHE_DIR": str(kernels.cache_root())}
    with subprocess.Popen(
        command, env=environment, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as compiler:
        while compiler.poll() is None:
            compiling(compiled_share())
            with contextlib.suppress(subprocess.TimeoutExpired):
                compiler.wait(POLL_SECONDS)


def _run_examples(*, only_missing: bool = False) -> None:
    """numba's cache is not safe for two writers, so only readers may share it."""
    with (kernels.cache_root() / "compiler.lock").open("a") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX if compiled_share() < 1 else fcntl.LOCK_SH)
        for example in kernels.WARM_UPS:
            receipt = _receipt(example)
            cached = receipt.exists()
            if not (cached and only_missing):
                example()
            if not cached:
                receipt.parent.mkdir(exist_ok=True)
                receipt.touch()


def _receipt(example: Callable[[], object]) -> Path:
    """A file that says that an example's kernels are cached, for this compiler and processor."""
    name = f"{example.__module__}.{example.__name__}.{_compiler_key()}"
    return kernels.cache_folder(example.__module__) / name


@functools.cache
def _compiler_key() -> str:
    processor = binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()
    facts = sys.version_info[:2], numba.__version__, numba.config.BOUNDSCHECK, processor
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:8]
