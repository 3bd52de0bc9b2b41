import re
import shutil
import subprocess
import sys

import pytest

import sojourn_client
from sojourn_client import Client, SojournError
from solvers.operations import OPERATIONS
from tests.service.processes import ROOT, environment

PAGE = (ROOT / "docs" / "client.md").read_text(encoding="utf-8")
README = (ROOT / "client" / "README.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("text", [PAGE, README], ids=["page", "readme"])
def test_the_examples_print_what_their_comments_say(text, service, tmp_path):
    """In a process that has the client alone on its path."""
    source = "\n".join(re.findall(r"```python\n(.*?)```", text, re.S))
    source += "import sys; assert not {'numpy', 'pydantic'} & sys.modules.keys()"
    shutil.copytree(ROOT / "client" / "sojourn_client", tmp_path / "sojourn_client")
    (tmp_path / "calls.csv").write_text(OPERATIONS["logs/fit"].examples["Half an hour at a desk"])
    printed = subprocess.check_output(
        [sys.executable, "-c", source],
        cwd=tmp_path,
        env=environment(SOJOURN_URL=service.url, PYTHONPATH=tmp_path),
        text=True,
        timeout=120,
    )
    assert printed.splitlines() == re.findall(r"print\(.*\)  # (.*)", source)


def test_every_public_name_is_described():
    methods = [name for name in dir(Client) if not name.startswith("_")]
    classes = [kind.__name__ for kind in SojournError.__subclasses__()]
    for name in (*sojourn_client.__all__, *methods, *classes):
        assert re.search(rf"`(\w+\.)?{name}\b", PAGE), name
