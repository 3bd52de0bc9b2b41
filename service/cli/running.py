"""Takes a command from its flags to its answer, and turns every other ending into a status."""

import os
import sys
from collections.abc import Callable, Iterator, Mapping
from typing import Any, Protocol

import typer

from service.cli import output
from service.cli.complaints import complaint
from service.cli.errors import Failure, Misuse, Refusal
from service.cli.flags import Flags, flag_of
from service.cli.interruption import interruptible
from service.cli.local import Local
from service.cli.remote import Remote
from service.cli.report import report
from service.cli.report.trust import counted
from service.cli.request import Request
from service.startup import CannotStart

MISUSED = 2
# As a shell reports a command that SIGINT or SIGPIPE ended.
INTERRUPTED, PIPE_CLOSED = 130, 141

Build = Callable[[Flags, int | None], Request]


class Computer(Protocol):
    """This process, or a server."""

    @property
    def most_bytes(self) -> int | None:
        """The longest file that it takes, if that is known."""

    def answer(self, request: Request) -> dict[str, Any]:
        """The result as plain JSON, or a `Refusal`."""


def run(build: Build, parameters: Mapping[str, Any]) -> None:
    try:
        with interruptible():
            status = _run(build, Flags(parameters))
    except (Failure, CannotStart) as failure:
        output.tell(str(failure))
        status = MISUSED if isinstance(failure, Misuse) else 1
    except MemoryError:
        output.tell("This needs more memory than there is. Make the model smaller.")
        status = 1
    except KeyboardInterrupt as interruption:
        output.tell(f"Interrupted. {interruption}".strip())
        status = INTERRUPTED
    except BrokenPipeError:
        status = PIPE_CLOSED
    raise typer.Exit(status)


def _run(build: Build, flags: Flags) -> int:
    form, everything = _form(flags), bool(flags.take("everything"))
    if everything and form != "tables":
        raise Misuse(f"--all is for tables, and {flag_of(form)} cuts nothing. Leave out --all.")
    url = flags.text("url")
    url = os.environ.get("SOJOURN_URL") if url is None else url
    computer: Computer = Remote(url) if url else Local()
    request = build(flags, computer.most_bytes)
    if form == "model_only" and request.operation != "logs/fit":
        raise Misuse("--model-only is for a log. Samples give distributions, and no model.")
    for note in request.notes:
        output.tell(note)
    try:
        result = computer.answer(request)
    except Refusal as refusal:
        if form == "json":
            output.write_data(output.as_json(refusal.problem), sys.stderr)
        else:
            output.tell(*complaint(refusal.problem, request))
        return 1
    if form == "tables":
        output.write_text(report(request, result, output.screen(), everything=everything))
    else:
        output.write_data(_data(form, request, result), sys.stdout)
    return 0


def _form(flags: Flags) -> str:
    forms = [name for name in ("json", "csv", "model_only") if flags.take(name)]
    if len(forms) > 1:
        raise Misuse(f"Give {flag_of(forms[0])} or {flag_of(forms[1])}, not both.")
    return forms[0] if forms else "tables"


def _data(form: str, request: Request, result: dict[str, Any]) -> str:
    """The forms that have no room for the result's warnings say them on standard error."""
    if form == "json":
        return output.as_json(result)
    for about, warning in _warnings(result):
        output.tell(f"Warning{about}: {request.reword(warning)}")
    if form == "csv":
        return Local.table(request.operation, result)
    if "model" not in result:
        raise Failure("The log does not determine a model. Leave out --model-only to see the rest.")
    return output.as_json(result["model"])


def _warnings(result: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """Each with what it is about. A log has those of its fits too, and lines that were not read."""
    if skipped := result.get("skipped"):
        first = "The first is line {line}: {reason}".format(**skipped[0])
        yield "", f"Skipped {counted(len(skipped), 'line')} of the log. {first}"
    for name in ("arrivals", "service"):
        for warning in result.get(name, {}).get("warnings", ()):
            yield f" on {name}", warning
    for warning in result.get("warnings", ()):
        yield "", warning
