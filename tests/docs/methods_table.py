"""Writes the table of docs/methods.md from the catalogue: `python -m tests.docs.methods_table`."""

from pathlib import Path

from solvers import operations

PAGE = Path(__file__).parents[2] / "docs" / "methods.md"
HEADER = "| Method | Accuracy | Needs | Gives | Literature |\n|---|---|---|---|---|\n"


def current_page():
    row = "| `{name}` | {accuracy} | {needs} | {gives} | {literature} |\n"
    introduction = PAGE.read_text(encoding="utf-8").partition(HEADER)[0]
    return introduction + HEADER + "".join(row.format(**entry) for entry in operations.methods())


if __name__ == "__main__":
    PAGE.write_text(current_page(), encoding="utf-8")
