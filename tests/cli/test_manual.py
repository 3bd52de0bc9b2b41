"""The examples of docs/command-line.md. `...` stands for lines, or for the rest of one."""

import re

import pytest
from typer.main import get_command

from service.cli import app, commands
from tests.cli.running import DESK, MODELS, sojourn
from tests.service.processes import ROOT

PAGE = (ROOT / "docs" / "command-line.md").read_text(encoding="utf-8")
EXAMPLES = [
    example.split("\n", 1)
    for block in re.findall(r"```console\n(.*?)```", PAGE, re.S)
    for example in re.split(r"^\$ ", block, flags=re.M)[1:]
]
LOCAL_URL = "http://127.0.0.1:8000"


def pattern_of(shown):
    return "".join(
        r"(.*\n)*" if line == "..." else re.escape(line).replace(r"\.\.\.", ".*") + r"\n"
        for line in shown.splitlines()
    )


@pytest.mark.parametrize(("pipeline", "shown"), EXAMPLES, ids=[each[0] for each in EXAMPLES])
def test_an_example_prints_what_the_page_shows(pipeline, shown, request):
    if LOCAL_URL in pipeline:
        pipeline = pipeline.replace(LOCAL_URL, request.getfixturevalue("service").url)
    given = None
    for command in pipeline.split(" | "):
        run = sojourn(command.removeprefix("sojourn "), given, COLUMNS="100")
        given = run.stdout
    refused = shown.startswith("sojourn: ")
    assert run.exit_code == int(refused), run.stderr
    text = run.stderr if refused else run.stdout
    assert re.fullmatch(pattern_of(shown), text), text


def test_the_page_shows_the_model_and_uses_every_sample():
    assert f"```yaml\n{DESK}```" in PAGE
    assert {file.name for file in MODELS.iterdir()} <= set(PAGE.split())


def test_the_page_names_every_flag():
    known = get_command(app).commands
    flags = {
        flag
        for command in commands.ALL
        for parameter in known[command.__name__].params
        for flag in parameter.opts
        if flag.startswith("--")
    }
    assert flags | {"--help", "--version"} == set(re.findall(r"`[\w ]*(--[a-z-]+)", PAGE))
