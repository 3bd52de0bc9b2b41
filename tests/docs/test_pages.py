import re

from service.settings import Settings
from tests.docs import methods_table
from tests.docs.pages import PAGES, ROOT


def test_the_table_of_methods_is_the_catalogue():
    assert PAGES["methods.md"] == methods_table.current_page()


def test_every_setting_is_described():
    described = set(re.findall(r"^\| `SOJOURN_(\w+)`", PAGES["operations.md"], re.M))
    assert described == {name.upper() for name in Settings.model_fields} | {"CACHE_DIR"}


def test_the_readme_leads_to_every_page():
    assert [page for page in PAGES if f"(docs/{page})" not in PAGES["README.md"]] == ["README.md"]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", PAGES[page], re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_links_lead_somewhere():
    for page, text in PAGES.items():
        folder = ROOT if page == "README.md" else ROOT / "docs"
        for file, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", text):
            target = folder / (file or page)
            assert target.exists(), (page, file)
            assert not anchor or anchor in anchors(target.name), (page, file, anchor)
