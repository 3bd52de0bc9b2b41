import json
import re

import pytest

from service.settings import Settings
from tests.docs import methods_table
from tests.support import solve

DOCS = methods_table.PAGE.parent
PAGES = [DOCS.parent / "README.md", *sorted(DOCS.glob("*.md"))]
TEXT = {page: page.read_text(encoding="utf-8") for page in PAGES}
MODELS = [
    block for text in TEXT.values() for block in re.findall(r'```json\n({"kind".*?)```', text, re.S)
]


def test_the_table_of_methods_is_the_catalogue():
    assert TEXT[methods_table.PAGE] == methods_table.current_page()


def test_every_setting_is_described():
    described = set(re.findall(r"^\| `SOJOURN_(\w+)`", TEXT[DOCS / "operations.md"], re.M))
    assert described == {name.upper() for name in Settings.model_fields} | {"CACHE_DIR"}


@pytest.mark.parametrize("model", MODELS, ids=range(len(MODELS)))
def test_every_model_shown_solves(model):
    assert solve(json.loads(model))["system"]


def test_links_lead_somewhere():
    for page, text in TEXT.items():
        for target in re.findall(r"\]\(([\w./-]+)[#)]", text):
            assert (page.parent / target).exists(), (page.name, target)
