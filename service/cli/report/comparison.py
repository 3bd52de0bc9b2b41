"""The result of `compare`."""

from collections.abc import Mapping

from service.cli.report import trust
from service.cli.report.details import has_details, write_details
from service.cli.report.figures import Figure
from service.cli.report.measures import Measures, cells_of, places_of, side_by_side, values_of
from service.cli.report.page import Page


def write(page: Page, answer: Measures) -> None:
    results, differences = answer["results"], answer["differences"]
    first = next(iter(results))
    run = results[first]["run"]
    page.heading("Simulated, on common random numbers.")
    page.say(f"Seed {run['seed']}, {trust.counted(run['replications'], 'replication')} of each.")
    trust.describe_intervals(page, run)
    trust.describe_unit(page)
    _by_place(page, results, starred=False)
    page.heading(f"Differences: each model less {first}")
    if any(each["system"].get("half_widths") for each in differences.values()):
        page.say("* marks one that is larger than its half-width, and so unlikely to be chance.")
    else:
        page.say("With no confidence intervals, any of them may be chance.")
    _by_place(page, differences, starred=True)
    titled = [*results.items(), *((f"{name} less {first}", d) for name, d in differences.items())]
    for title, result in titled:
        if has_details(result):
            page.heading(f"Of {title}:")
            write_details(page, result)
    said = [warning for result in results.values() for warning in result["warnings"]]
    for name, result in results.items():
        page.warn(result["warnings"], f" for {name}")
    for name, result in differences.items():
        own = [text for text in result["warnings"] if not any(map(text.endswith, said))]
        page.warn(own, f" for {name} less {first}")


def _by_place(page: Page, results: Mapping[str, Measures], starred: bool) -> None:
    places = {name: places_of(result) for name, result in results.items()}
    titles = list(dict.fromkeys(title for each in places.values() for title in each))
    cells = _starred if starred else cells_of
    for title in page.kept(titles):
        columns = [(name, cells(each.get(title, {}), page)) for name, each in places.items()]
        side_by_side(page, title, columns)
    page.note_cut(titles, "places")


def _starred(measures: Measures, page: Page) -> dict[str, str]:
    cells, values = cells_of(measures, page), values_of(measures, page.unit)
    for label, half_width in values_of(measures.get("half_widths", {}), page.unit).items():
        if label in cells and abs(values[label]) > half_width:
            cells[label] = Figure(f"{cells[label]} *")
    return cells
