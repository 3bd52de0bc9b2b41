"""The parts of a result that are lists: states, transients, gradients, intervals and curves."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from service.cli.report.figures import cell, in_full
from service.cli.report.measures import (
    Measures,
    cells_of,
    label_of_pointer,
    led_by,
    places_of,
    times_in,
)
from service.cli.report.page import Cells, Page

Named = Sequence[tuple[str, Measures]]

OF_RESULTS = ("curve", "intervals", "equivalent_station", "verification")
_OF_PLACES = ("state_probabilities", "joint_state_probabilities", "transient", "gradients")
_OF_CURVES = ("population", "populations")


def has_details(result: Measures) -> bool:
    places = places_of(result).values()
    return any(name in result for name in OF_RESULTS) or any(
        name in place for place in places for name in _OF_PLACES
    )


def write_details(page: Page, result: Measures) -> None:
    places = list(places_of(result).items())
    names = result["system"].get("state_names")
    _states(page, "State probabilities", places, names)
    for field, write in (
        ("joint_state_probabilities", _joint_states),
        ("transient", partial(_transient, names=names)),
        ("gradients", _gradients),
    ):
        having = [(title, each[field]) for title, each in places if each.get(field)]
        for title, value in page.kept(having):
            write(page, title, value)
        page.note_cut(having, f"places with {field}")
    if "intervals" in result:
        _intervals(page, result["intervals"])
    if "curve" in result:
        _curve(page, result["curve"])
    if "equivalent_station" in result:
        page.heading("Equivalent station")
        page.verbatim(in_full(result["equivalent_station"]))


def state_cell(measures: Measures, state: int) -> str:
    chances = measures.get("state_probabilities", ())
    widths = measures.get("half_widths", {}).get("state_probabilities", ())
    if state >= len(chances):
        return "-"
    return cell(chances[state], widths[state] if state < len(widths) else None)


def _states(page: Page, title: str, places: Named, names: Sequence[str] | None = None) -> None:
    if not (having := [place for place in places if place[1].get("state_probabilities")]):
        return
    shown = page.kept(having)
    states = range(max(len(each["state_probabilities"]) for _, each in shown))
    page.heading(title)
    page.table(
        ["state", *(name for name, _ in shown)],
        [
            [
                names[state] if names else cell(state),
                *(state_cell(each, state) for _, each in shown),
            ]
            for state in page.kept(states)
        ],
    )
    page.note_cut(states, "states")
    page.note_cut(having, "columns")


def _joint_states(page: Page, title: str, matrix: list[list[float]]) -> None:
    page.heading(f"Joint states, {title}: the first class by row, and the second by column")
    page.records(
        range(len(matrix)),
        lambda row: {
            "present": cell(row),
            **{str(at): cell(chance) for at, chance in enumerate(page.kept(matrix[row]))},
        },
        "rows",
    )
    page.note_cut(matrix[0], "columns")


def _transient(
    page: Page, title: str, moments: list[Measures], names: Sequence[str] | None = None
) -> None:
    if any(len(cells_of(moment, page)) > 1 for moment in moments):
        page.heading(f"Over time, {title}")
        page.records(moments, lambda moment: led_by(["time"], moment, page), "times")
    titles = (f"at {time}" for time in times_in(moments, page.unit))
    columns = list(zip(titles, moments, strict=True))
    _states(page, f"State probabilities over time, {title}", columns, names)


def _gradients(page: Page, title: str, gradients: Measures) -> None:
    page.heading(f"Gradients, {title}: how much a measure rises for each unit that a field does")
    rows = [
        {
            "measure": label_of_pointer(measure, page.unit),
            "field": label_of_pointer(pointer, page.unit),
            "gradient": cell(each["value"], each.get("half_width")),
            "estimator": each["estimator"],
        }
        for measure, by_field in gradients.items()
        for pointer, each in by_field.items()
    ]
    page.records(rows, dict, "gradients", keys=2)


def _intervals(page: Page, intervals: list[Measures]) -> None:
    page.heading("Intervals")
    page.records(
        intervals,
        lambda each: led_by(["start", "end", "servers"], each, page),
        "intervals",
    )
    columns = [(f"from {in_full(each['start'])}", each) for each in intervals]
    _states(page, "State probabilities by interval", columns)


def _curve(page: Page, curve: list[Measures]) -> None:
    points = [(point, places_of(point)) for point in curve]

    def cells(title: str, item: tuple[Measures, dict[str, Any]]) -> Cells:
        point, places = item
        first = {name: in_full(point[name]) for name in _OF_CURVES if name in point}
        return first | cells_of(places.get(title, {}), page)

    titles = list(points[-1][1])
    for title in titles if page.everything else titles[:1]:
        page.heading(f"Curve, {title}")
        page.records(points, partial(cells, title), "populations")
    if len(titles) > 1 and not page.everything:
        page.note_left_out("the curve of each station and class")
