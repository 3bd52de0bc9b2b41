import re
import runpy
from pathlib import Path

from solvers import operations

ROOT = Path(__file__).parents[2]
GUIDE = (ROOT / "docs" / "guide-call-centre.md").read_text(encoding="utf-8")
STEPS = re.findall(r"```python\n([^`]*)```\n\n```text\n([^`]*)```", GUIDE)


def post(route, *, json=None, content=None, params=None):
    query = {name: str(value) for name, value in (params or {}).items()}
    return operations.run(route, json or {"file": content, **query})


def test_the_guide_prints_what_it_shows(capsys):
    week = runpy.run_path(str(ROOT / "examples" / "call_centre_log.py"))["week"]
    names = {"post": post, "log": "".join(week()).encode()}
    assert len(STEPS) == 3
    for code, shown in STEPS:
        exec(code, names)
        assert capsys.readouterr().out == shown
