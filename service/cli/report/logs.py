"""How a log was read."""

from service.cli.report import trust
from service.cli.report.measures import Measures
from service.cli.report.page import GAP, Page


def write_reading(page: Page, answer: Measures) -> None:
    skipped = answer["skipped"]
    page.heading(f"Read {trust.counted(answer['rows'], 'row')}, and skipped {len(skipped):,}.")
    columns = ", ".join(f'{role} from "{header}"' for role, header in answer["columns"].items())
    page.say(f"Columns: {columns}.")
    if "origin" in answer:
        page.say(f"Times count from {answer['origin']}.")


def write_skipped(page: Page, answer: Measures) -> None:
    if skipped := answer["skipped"]:
        page.heading("Skipped")
        for each in page.kept(skipped):
            page.say(f"Line {each['line']}: {each['reason']}", indent=GAP)
        page.note_cut(skipped, "lines")
