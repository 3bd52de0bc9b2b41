"""Runs the command line: in this process where that will do, and otherwise as a user would."""

import json
import shlex
import subprocess

from typer.testing import CliRunner

from service.cli import app
from tests.service.processes import ROOT, SOJOURN, environment

MODELS = ROOT / "examples" / "models"
DESK = (MODELS / "desk.yaml").read_text()
# The mean wait at that desk, in minutes, by Erlang C.
DESK_WAIT = 0.8183603015928871


def sojourn(command, given=None, **variables):
    """`given` goes to standard input: text or bytes as they are, and anything else as JSON."""
    if not isinstance(given, str | bytes | None):
        given = json.dumps(given)
    variables = {"COLUMNS": None, "SOJOURN_URL": None, **variables}
    return CliRunner().invoke(
        app, shlex.split(command), given, variables, catch_exceptions=False, prog_name="sojourn"
    )


def printed(command, given=None, **variables):
    run = sojourn(command, given, **variables)
    assert run.exit_code == 0, run.stderr
    return run.stdout


def answer(command, given=None, **variables):
    return json.loads(printed(f"{command} --json", given, **variables))


def refusal(command, given=None, status=1, **variables):
    run = sojourn(command, given, **variables)
    assert (run.exit_code, run.stdout) == (status, "")
    return run.stderr


def row(text, label):
    """The words that follow a label, in the first row that begins with it."""
    line = next(line for line in text.splitlines() if line.strip().startswith(f"{label} "))
    return line.strip().removeprefix(label).split()


def start(command, variables=(), **streams):
    return subprocess.Popen(
        [*SOJOURN, *shlex.split(command)],
        cwd=MODELS,
        env=environment(**dict(variables)),
        **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams},
    )
