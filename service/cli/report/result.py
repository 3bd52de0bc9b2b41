"""The result of `solve` or `simulate`."""

from service.cli.report import trust
from service.cli.report.details import OF_RESULTS, state_cell, write_details
from service.cli.report.figures import in_full, percent
from service.cli.report.measures import (
    Measures,
    cells_of,
    places_of,
    side_by_side,
    tabulate,
    values_of,
)
from service.cli.report.page import Page

_KNOWN = {"method", "run", "warnings", "system", "classes", "stations", *OF_RESULTS}


def write(page: Page, result: Measures) -> None:
    trust.introduce(page, result)
    write_measures(page, result)
    write_lists(page, result)
    page.warn(result["warnings"])


def write_measures(page: Page, result: Measures) -> None:
    tabulate(page, "System", [("", result["system"])])
    tabulate(page, "Class", list(result.get("classes", {}).items()))
    stations = result.get("stations", {})
    tabulate(page, "Station", list(stations.items()))
    by_class = [
        (f"{name}: {inner}", measures)
        for name, station in stations.items()
        for inner, measures in station.get("classes", {}).items()
    ]
    tabulate(page, "Station: class", by_class)


def write_lists(page: Page, result: Measures) -> None:
    write_details(page, result)
    if "verification" in result:
        _verification(page, result)
    # A server may be of a later version.
    for name in sorted(result.keys() - _KNOWN):
        page.heading(name)
        page.verbatim(in_full(result[name]))


def _verification(page: Page, result: Measures) -> None:
    simulated = result["verification"]["result"]
    page.heading("Checked by simulation")
    trust.describe_run(page, simulated["run"])
    page.say(f"{trust.about_intervals()} The error is solved over simulated, less 1.")
    solved, errors = places_of(result), places_of(result["verification"]["relative_errors"])
    places = list(places_of(simulated).items())
    for title, measures in page.kept(places):
        ours, off = solved.get(title, {}), errors.get(title, {})
        columns: dict[str, dict[str, str]] = {
            "solved": cells_of(ours, page),
            "simulated": cells_of(measures, page),
            "error": {at: percent(error, "+") for at, error in values_of(off, page.unit).items()},
        }
        states = range(len(measures.get("state_probabilities", ())))
        state_errors = dict(enumerate(off.get("state_probabilities", ())))
        for state in page.kept(states):
            label = f"P({in_full(state)} present)"
            columns["solved"][label] = state_cell(ours, state)
            columns["simulated"][label] = state_cell(measures, state)
            if state_errors.get(state) is not None:
                columns["error"][label] = percent(state_errors[state], "+")
        checked = columns["simulated"]
        columns["solved"] = {at: columns["solved"].get(at, "-") for at in checked}
        side_by_side(page, title, list(columns.items()))
        page.note_cut(states, "states")
    page.note_cut(places, "places")
    page.warn(simulated["warnings"], " from the simulation")
