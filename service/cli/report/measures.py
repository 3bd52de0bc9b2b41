"""A set of measures as labelled cells, and tables of such sets."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from service.cli.report.figures import cell, in_full, lower_bound, rounded, upper_bound
from service.cli.report.page import Cells, Page, labels_of

# With more, the sets go in rows, and the measures in columns.
MOST_SIDE_BY_SIDE = 6

Measures = Mapping[str, Any]

# In the order in which they are shown. A measure that is not listed follows them.
_MEANINGS = {
    "stable": "whether its line stays bounded",
    "meets_target": "",
    "fractional_servers": "",
    "bottleneck": "the station that limits the throughput",
    "utilization": "share of the servers that are serving",
    "blocked_share": "share of the servers that are blocked",
    "throughput": "completions per time unit",
    "service_level": "share whose service starts in time",
    "mean_wait": "time present without service",
    "mean_response_time": "time present, service included",
    "mean_in_queue": "customers waiting",
    "mean_in_system": "customers present",
    "prob_wait": "share who cannot start at once",
    "prob_loss": "share who are turned away",
    "prob_abandon": "share who leave unserved",
    "prob_empty": "share of time with no one present",
    "wait_percentiles": "",
    "response_time_percentiles": "",
    "wait_tail": "",
    "response_time_tail": "",
    "mean_wait_served": "wait of those who are served",
    "mean_time_to_absorption": "until it enters states that it never leaves",
    "mean_busy_period": "from the end of idleness until empty",
}
_RANKS = {name: rank for rank, name in enumerate(_MEANINGS)}
_TIMES = {
    *("time", "wait", "start", "end", "resolution", "mean_time_to_absorption"),
    *("mean", "std", "min", "mode", "max"),
}
_TIME_ENDINGS = ("_time", "_wait", "_wait_served", "_period")
# These have tables of their own.
_APART = {
    *("half_widths", "lower_bounds", "upper_bounds", "classes", "gradients", "transient"),
    *("state_probabilities", "state_names", "joint_state_probabilities"),
}


def label_of(name: str, unit: str | None) -> str:
    """A name from the result, with its unit."""
    if name.endswith("_variance"):
        return _with_unit(name, unit, 2)
    if name in ("throughput", "rate", "arrival_rate"):
        return _with_unit(name, unit and f"/{unit}")
    is_time = name in _TIMES or (name.endswith(_TIME_ENDINGS) and not name.startswith("prob_"))
    return _with_unit(name, unit if is_time else None)


def label_of_pointer(pointer: str, unit: str | None) -> str:
    """A field or a measure, with its unit: the model's, however the field was written."""
    holder, slash, name = pointer.rpartition("/")
    # A batch's mean counts customers, and the other two are maps by the names of stations.
    is_plain = holder.endswith(("/batch/size", "/routing", "/visits"))
    return holder + slash + label_of(name, None if is_plain else unit)


def times_in(points: Sequence[Measures], unit: str | None) -> list[str]:
    """The `time` of each. A change of unit makes endless decimals, which are shortened."""
    times = [point["time"] for point in points]
    texts = [rounded(time) if len(repr(time)) > 15 else in_full(time) for time in times]
    if len(set(texts)) < len(set(times)):
        texts = [in_full(time) for time in times]
    return [f"{text} {unit_name(unit, float(text))}" if unit else text for text in texts]


def unit_name(unit: str, count: float) -> str:
    return unit + "s" * (unit in ("slot", "step") and count != 1)


def values_of(measures: Measures, unit: str | None) -> dict[str, Any]:
    """Each number by its label. Half-widths and errors, which have the same shape, get the same."""
    names = sorted(measures, key=lambda name: _RANKS.get(name, len(_RANKS)))
    return {
        label: value
        for name in names
        if name not in _APART
        for label, value in _entries(name, measures[name], unit)
        if value is not None
    }


def cells_of(measures: Measures, page: Page) -> dict[str, str]:
    unit = page.unit
    if not page.everything and any(name.endswith("_moments") for name in measures):
        page.note_left_out("the moments")
        measures = {name: each for name, each in measures.items() if not name.endswith("_moments")}
    widths = values_of(measures.get("half_widths", {}), unit)
    cells = {at: cell(value, widths.get(at)) for at, value in values_of(measures, unit).items()}
    lower = values_of(measures.get("lower_bounds", {}), unit)
    upper = values_of(measures.get("upper_bounds", {}), unit)
    for label in lower | upper:
        if label in lower:
            cells[f"{label} at least"] = lower_bound(lower[label])
        if label in upper:
            cells[f"{label} at most"] = upper_bound(upper[label])
    return cells


def led_by(names: Sequence[str], record: Measures, page: Page) -> dict[str, str]:
    """The cells of a row whose first fields say which it is."""
    first = {label_of(name, page.unit): in_full(record[name]) for name in names if name in record}
    return first | {at: text for at, text in cells_of(record, page).items() if at not in first}


def places_of(result: Measures) -> dict[str, Measures]:
    """Every set of measures in a result, by a title."""
    places = {"system": result.get("system", {})}
    places |= {f"class {name}": each for name, each in result.get("classes", {}).items()}
    for name, station in result.get("stations", {}).items():
        places[f"station {name}"] = station
        for inner, each in station.get("classes", {}).items():
            places[f"station {name}, class {inner}"] = each
    return places


def side_by_side(page: Page, corner: str, columns: Sequence[tuple[str, Cells]]) -> None:
    """A row for each measure, and a column for each set."""
    if labels := labels_of(cells for _, cells in columns):
        page.skip()
        page.table(
            [corner, *(title for title, _ in columns)],
            [[label, *(cells.get(label, "-") for _, cells in columns)] for label in labels],
            remarks=[_MEANINGS.get(label.partition(" (")[0], "") for label in labels]
            if len(columns) == 1
            else (),
        )


def tabulate(page: Page, corner: str, sets: Sequence[tuple[str, Measures]]) -> None:
    """Named sets of measures, in whichever direction suits their number."""
    if len(sets) <= MOST_SIDE_BY_SIDE:
        side_by_side(page, corner, [(name, cells_of(each, page)) for name, each in sets])
    else:
        page.skip()
        page.records(sets, lambda each: {corner: each[0], **cells_of(each[1], page)}, "rows")


def _entries(name: str, value: Any, unit: str | None) -> Iterator[tuple[str, Any]]:
    subject, _, kind = name.rpartition("_")
    if kind == "percentiles":
        for point in filter(None, value):
            yield _with_unit(f"{subject} p{in_full(point['percent'])}", unit), point.get("time")
    elif kind == "tail":
        points = list(filter(None, value))
        for time, point in zip(times_in(points, unit), points, strict=True):
            yield f"P({subject} > {time})", point.get("probability")
    elif kind == "moments":
        for order, moment in enumerate(value, 1):
            yield _with_unit(f"{subject} moment {order}", unit, order), moment
    else:
        yield label_of(name, unit), value


def _with_unit(label: str, unit: str | None, power: int = 1) -> str:
    return f"{label} ({unit}{f'^{power}' * (power > 1)})" if unit else label
