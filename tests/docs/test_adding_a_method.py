from solvers import catalogue
from tests.docs.pages import blocks


def test_the_method_shown_passes_the_test_shown(monkeypatch):
    names = {}
    for block in blocks("adding-a-method.md", "python"):
        exec(block.text, names)
    monkeypatch.setitem(catalogue._BY_NAME, "md1", names["MD1"])
    names["test_constant_service_halves_the_wait"]()
