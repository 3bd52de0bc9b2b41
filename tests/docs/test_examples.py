"""Every example of the manual runs against a real service, and gives what is shown after it."""

import contextlib
import io
import json
import re
import runpy
import shlex
import shutil
import subprocess
from decimal import Decimal
from pathlib import Path

import pytest

from tests.docs.pages import PAGES, ROOT, blocks
from tests.service.processes import SOJOURN, environment

# These have tests of their own, which check their prose too.
APART = {"adding-a-method.md", "client.md", "command-line.md", "guide-web-service.md"}
# These install, serve or measure, which the tests of the package and of compose, and CI, do.
NOT_RUN = re.compile(r"^(make|docker|pip|python3? -m|\S*bin/|source|sojourn serve).*", re.M)
ADDRESS = re.compile(r"(http://)?(localhost|127\.0\.0\.1):8000")
SHELL = f"""set -e
curl() {{ command curl -sS "$@"; }}
sojourn() {{ {shlex.join(SOJOURN)} "$@"; }}
python() {{ {shlex.quote(SOJOURN[0])} "$@"; }}
"""
# A field that only this operation's request has, of those that come after it.
OPERATIONS = {
    "targets": "plan",
    "vary": "sweep",
    "models": "compare",
    "samples": "fit",
    "arrival_times": "replay",
    "seed": "simulate",
    "model": "solve",
}


class Reader:
    """Follows a page from top to bottom, as someone at a terminal would."""

    def __init__(self, service):
        self.service, self.names, self.outputs = service, {}, []

    def sh(self, text):
        variables = environment(COLUMNS=100, SOJOURN_URL="")
        script = SHELL + NOT_RUN.sub("", text)
        self.outputs.append(subprocess.check_output(["sh", "-c", script], env=variables, text=True))

    def python(self, text):
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(text, self.names)
        self.outputs.append(printed.getvalue())

    def yaml(self, text):
        """A file, named by its first line."""
        Path(text.partition("\n")[0].removeprefix("# ")).write_text(text, encoding="utf-8")

    def json(self, text):
        document = json.loads(text)
        document = {"model": document} if "kind" in document else document
        operation = next((name for key, name in OPERATIONS.items() if key in document), None)
        if operation:
            route, wait = f"/v1/{operation}", {"Prefer": "wait=60"}
            self.outputs.append(self.service.http.post(route, json=document, headers=wait).text)
        else:
            assert_shows(json.loads(text, parse_float=Decimal), json.loads(self.outputs.pop()))

    def text(self, text):
        """What was printed last. A line of three dots stands for any lines."""
        printed = "".join(f"{line.rstrip()}\n" for line in self.outputs.pop().splitlines())
        pattern = "(.*\n)*".join(map(re.escape, re.split(r"(?m)^\.\.\.\n", text)))
        assert re.fullmatch(pattern, printed), printed


def assert_shows(shown, found):
    """An excerpt: fields may be left out, and numbers rounded to at most ten digits."""
    if isinstance(shown, dict):
        for key in shown.keys() - {"..."}:
            assert_shows(shown[key], found[key])
    elif isinstance(shown, list):
        for pair in zip(shown, found, strict=True):
            assert_shows(*pair)
    elif isinstance(shown, Decimal):
        half_digit = 10.0 ** shown.as_tuple().exponent / 2
        assert found == pytest.approx(float(shown), abs=half_digit, rel=1e-10)
    else:
        assert shown == found


def examples(page):
    return [block for block in blocks(page) if block.language]


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")
@pytest.mark.parametrize("page", [page for page in PAGES if examples(page) and page not in APART])
def test_the_examples_run_as_shown(page, service, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setenv("SOJOURN_URL", service.url)
    shutil.copytree(ROOT / "examples", "examples")
    Path("calls.csv").write_text("".join(runpy.run_path("examples/call_centre_log.py")["week"]()))
    reader = Reader(service)
    for language, text in examples(page):
        getattr(reader, language)(ADDRESS.sub(service.url, text))
    # A refusal must be one that the page shows.
    assert not [output for output in reader.outputs if "urn:sojourn:problem" in output]
