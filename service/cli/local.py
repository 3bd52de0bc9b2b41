"""Computes in this process, under the limits that the service would have."""

import gc
import importlib
import sys
from typing import Any

from service.cli import output
from service.cli.environment import read_settings, use_one_thread
from service.cli.errors import Refusal
from service.cli.progress import progress_bar
from service.cli.request import Request


class Local:
    def __init__(self) -> None:
        use_one_thread()
        settings = read_settings()
        self._limits = settings.limits
        self.most_bytes = settings.max_body_bytes

    def answer(self, request: Request) -> dict[str, Any]:
        _load_solvers()
        from pydantic_core import from_json, to_json

        from solvers import operations
        from solvers.model.errors import SojournError
        from solvers.work import run_whole

        if request.operation == "methods":
            return {"methods": operations.methods()}
        try:
            work = operations.prepare(request.operation, request.body, self._limits)
            if work.compiled and operations.compiled_share() < 1:
                output.tell("Compiling the kernels. This takes about a minute, and happens once.")
                with progress_bar("Compiling") as progress:
                    operations.warm(progress)
            with progress_bar("Computing") as progress:
                body = to_json(run_whole(work, progress))
            self._limits.require_deliverable(len(body))
        except SojournError as error:
            raise Refusal(error.problem()) from None
        return from_json(body, allow_inf_nan=False)

    @staticmethod
    def table(operation: str, result: dict[str, Any]) -> str:
        from solvers.operations import OPERATIONS

        write = OPERATIONS[operation].table
        assert write is not None
        return write(result)


def _load_solvers() -> None:
    """The collector would search the modules for garbage many times, as they load and at exit."""
    if "solvers.operations" not in sys.modules:
        gc.disable()
        try:
            importlib.import_module("solvers.operations")
        finally:
            gc.freeze()
            gc.enable()
