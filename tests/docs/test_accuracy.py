from benchmarks.accuracy import page
from solvers import operations


def test_the_page_shows_the_stored_studies():
    assert page.PAGE.read_text(encoding="utf-8") == page.current_page()


def test_every_approximate_method_is_studied():
    studied = {method for family in page.all_families().values() for method in family.methods}
    listed = {entry["name"] for entry in operations.methods() if entry["accuracy"] == "approximate"}
    assert listed <= studied
