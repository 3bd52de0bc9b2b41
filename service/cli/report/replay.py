"""The results of `replay`, of given times and of a log."""

from collections.abc import Mapping
from typing import Any

from service.cli.report import logs, result, trust
from service.cli.report.figures import in_full
from service.cli.report.measures import Measures, cells_of, label_of, side_by_side
from service.cli.report.page import Page

# The title of each list's column.
_VISITS = {
    "customers": "customer",
    "arrival_times": "arrival_time",
    "start_times": "start_time",
    "departure_times": "departure_time",
    "waits": "wait",
    "servers_used": "server",
}
_LOSSES = {"lost_customers": "customer", "lost_times": "time"}
_LISTS = {*_VISITS, *_LOSSES, "paths"}


def write(page: Page, answer: Measures) -> None:
    stations = answer["stations"]
    start, end = (in_full(answer["window"][edge]) for edge in ("start", "end"))
    trust.describe_method(page, answer["method"])
    page.say(f"These are the measures of this one trace. Time averages run from {start} to {end}.")
    if "seed" in answer:
        page.say(f"Seed {answer['seed']}.")
    trust.describe_unit(page)
    measures = {
        name: {field: value for field, value in station.items() if field not in _LISTS}
        for name, station in stations.items()
    }
    result.write_measures(page, {"system": answer["system"], "stations": measures})
    for name in page.kept(list(stations)):
        station, paths = stations[name], stations[name].get("paths", {})
        _lists(page, f"Visits to {name}", station, _VISITS)
        _lists(page, f"Turned away at {name}", station, _LOSSES)
        titles = {field: field for field in paths} | {"times": "time"}
        _lists(page, f"Sample paths of {name}", paths, titles)
    page.note_cut(list(stations), "stations")
    page.warn(answer["warnings"])


def write_log(page: Page, answer: Measures) -> None:
    logs.write_reading(page, answer)
    servers = trust.counted(answer["servers"], "server")
    page.heading(f"Replayed with {servers}: {answer['method']['accuracy']}, for these customers.")
    columns = [("observed", answer["observed"]), ("replayed", answer["system"])]
    side_by_side(page, "", [(title, cells_of(each, page)) for title, each in columns])
    logs.write_skipped(page, answer)
    page.warn(answer["warnings"])


def _lists(page: Page, title: str, holder: Measures, titles: Mapping[str, str]) -> None:
    """Lists of one length, side by side. Times are not rounded: they may be timestamps."""
    lists: dict[str, list[Any]] = {
        label_of(titles[field], page.unit): holder[field] for field in titles if holder.get(field)
    }
    if lists:
        page.heading(title)
        page.records(
            range(min(map(len, lists.values()))),
            lambda row: {
                label: "-" if each[row] is None else in_full(each[row])
                for label, each in lists.items()
            },
            "rows",
        )
