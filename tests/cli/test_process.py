"""What only a process of its own can show."""

import os
import pty
import re
import select
import signal

import pytest

from service.cli.interruption import interruptible
from solvers import operations
from tests.cli.running import printed, sojourn, start


def run_and_list_imports(command, **variables):
    with start(command, {"PYTHONPROFILEIMPORTTIME": 1, **variables}) as process:
        output, errors = (stream.decode() for stream in process.communicate(timeout=120))
    assert process.returncode == 0, errors
    return output, set(re.findall(r"\| +(\w+)", errors))


def test_help_imports_nothing_slow():
    output, imported = run_and_list_imports("solve --help")
    assert "--percentiles" in output
    assert "typer" in imported
    assert not imported & {"numpy", "pydantic", "fastapi", "httpx", "solvers", "yaml"}


def test_a_closed_form_needs_no_compiler_and_nothing_of_the_service(tmp_path):
    output, imported = run_and_list_imports(
        "solve desk.yaml", SOJOURN_CACHE_DIR=tmp_path, PYTHONIOENCODING="ascii"
    )
    assert output.startswith("Exact, by erlang_c.")
    assert not imported & {"fastapi", "celery", "redis", "httpx", "pandas"}
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_only_work_that_needs_kernels_waits_for_them(monkeypatch):
    warmed = []
    monkeypatch.setattr(operations, "compiled_share", lambda: 0.5)
    monkeypatch.setattr(operations, "warm", warmed.append)
    printed("solve desk.yaml")
    assert not warmed
    run = sojourn("simulate desk.yaml --customers 100")
    assert (run.exit_code, len(warmed)) == (0, 1)
    assert run.stderr.startswith("sojourn: Compiling")


@pytest.mark.usefixtures("service")  # It has compiled the kernels.
def test_a_terminal_shows_progress_and_ctrl_c_stops_cleanly():
    ours, theirs = pty.openpty()
    seen = b""

    def read_until(text):
        nonlocal seen
        while text not in seen:
            assert select.select([ours], [], [], 120)[0], seen
            seen += os.read(ours, 4096)

    with start("simulate desk.yaml --customers 3e8", {"TERM": "xterm"}, stderr=theirs) as command:
        try:
            read_until(b"%")
        finally:
            command.send_signal(signal.SIGINT)
        read_until(b"sojourn: Interrupted.")
        assert (command.stdout.read(), command.wait(30)) == (b"", 130)
    os.close(ours)
    os.close(theirs)
    assert b"Computing" in seen
    assert b"Traceback" not in seen
    assert seen.rfind(b"\x1b[?25h") > seen.rfind(b"\x1b[?25l"), "the cursor is left hidden"


def test_ctrl_c_that_compiled_code_turns_into_another_error_still_interrupts():
    def kernel():
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:
            raise SystemError from None

    with pytest.raises(KeyboardInterrupt), interruptible():
        kernel()
