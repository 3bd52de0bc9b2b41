"""The manual names everything that a model may say and that an answer may hold."""

import re

import pytest

from service.openapi.tree import walk
from tests.docs.pages import PAGES


def named_in(*pages):
    """The words that stand as code in the prose of these pages."""
    prose = "".join(re.sub(r"^```.*?^```", "", PAGES[page], flags=re.S | re.M) for page in pages)
    return set(re.findall(r"\w+", " ".join(re.findall(r"`([^`]+)`", prose))))


def vocabulary(document, root):
    """The fields and choices of a schema, and of all those that it leads to."""
    words, seen, pending = set(), set(), {root}
    while pending:
        seen.add(name := pending.pop())
        for node in walk(document["components"]["schemas"][name]):
            words |= {*node.get("properties", ()), *node.get("enum", ()), node.get("const")}
            pending |= {node.get("$ref", name).rpartition("/")[2]} - seen
    return words - {None}


@pytest.mark.parametrize(
    ("root", "example", "pages"),
    [
        ("Model", "continue_probabilities", ["models.md", "networks.md", "chains.md"]),
        ("Values", "blocked_share", ["measures.md"]),
        ("Result", "cpu_seconds", PAGES),
        ("SolveRequest", "curve_points", PAGES),
        ("SimulateRequest", "max_replications", PAGES),
    ],
)
def test_every_field_and_choice_is_named(document, root, example, pages):
    words = vocabulary(document, root)
    assert example in words
    assert words - named_in(*pages) == set()
