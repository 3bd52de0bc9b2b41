"""The results of `sweep` and `plan`."""

import json
import re
from collections.abc import Sequence
from functools import partial

from service.cli.report import result, trust
from service.cli.report.details import has_details
from service.cli.report.figures import cell, in_full
from service.cli.report.measures import Measures, cells_of, label_of_pointer, places_of
from service.cli.report.page import Cells, Page

# A warning names at most so many of the rows that have it.
MOST_NAMED = 3

_LISTED = re.compile(r"/(wait|response_time)_(?P<list>percentiles|tail)/(?P<index>[0-9]+)/\w+$")
_PROOFS = {
    "monotone": "Optimal: proven, since the measures are monotone in what varies.",
    "separable": "Optimal: proven, station by station.",
    "exhaustive": "Optimal: every better choice was tried.",
}


def write_plan(page: Page, plan: Measures) -> None:
    page.heading("Plan")
    page.table(
        ["", ""],
        [[label_of_pointer(at, page.unit), in_full(value)] for at, value in plan["values"].items()],
    )
    page.skip()
    verdict = "Not proven optimal."
    if plan["optimal"]:
        verdict = _PROOFS.get(plan.get("proof", ""), "Optimal.")
    total = "Worth" if page.request.body.get("goal") == "maximize" else "Cost"
    page.say(
        f"{verdict} {total} {plan['cost']:.12g}, after {trust.counted(plan['trials'], 'trial')}."
    )
    page.skip()
    page.table(
        ["Target", "reached", "limit"],
        [
            [
                _target(reading["measure"], page),
                cell(reading["value"], reading.get("half_width")),
                _limit(target),
            ]
            for reading, target in zip(plan["targets"], page.request.body["targets"], strict=True)
        ],
    )
    result.write(page, plan["result"])
    page.warn(plan["warnings"])


def write_sweep(page: Page, sweep: Measures) -> None:
    rows = sweep["rows"]
    shown = [row for row in page.kept(rows) if "result" in row]
    methods = _introduce(page, [row["result"] for row in rows if "result" in row])
    any_failed = len(shown) < len(page.kept(rows))
    # A value such as "120/h" has a unit of its own.
    plain = {at for row in rows for at, value in row["values"].items() if _is_number(value)}
    labels = {at: label_of_pointer(at, page.unit) for at in plain}
    places = {id(row): places_of(row["result"]) for row in shown}

    def cells(title: str, row: Measures) -> Cells:
        first = {labels.get(at, at): in_full(value) for at, value in row["values"].items()}
        if "error" in row:
            return first | {"error": row["error"]["code"]}
        if any_failed:
            first["error"] = ""
        if methods > 1:
            first["method"] = "{name}, {accuracy}".format(**row["result"]["method"])
        return first | cells_of(places[id(row)].get(title, {}), page)

    titles = list(dict.fromkeys(["system", *(title for each in places.values() for title in each)]))
    for title in page.kept(titles):
        page.heading(title[0].upper() + title[1:])
        page.records(rows, partial(cells, title), "rows", keys=len(rows[0]["values"]))
    page.note_cut(titles, "places")
    for row in shown:
        if has_details(row["result"]):
            page.heading(f"At {_point(row)}:")
            result.write_lists(page, row["result"])
    _remarks(page, rows)


def _is_number(value: object) -> bool:
    return isinstance(value, int | float)


def _target(pointer: str, page: Page) -> str:
    """With the percentile or the threshold that an index stands for."""
    label, asked = label_of_pointer(pointer, page.unit), page.request.options
    if not (found := _LISTED.search(pointer)):
        return label
    if found["list"] == "percentiles":
        return f"{label} at p{in_full(asked['percentiles'][int(found['index'])])}"
    return f"{label} past {in_full(asked['thresholds'][int(found['index'])])}"


def _limit(target: Measures) -> str:
    ends = (("min", "at least"), ("max", "at most"))
    given = (
        f"{words} {in_full(target[end])}" for end, words in ends if target.get(end) is not None
    )
    return ", ".join(given)


def _introduce(page: Page, results: Sequence[Measures]) -> int:
    """Describe each method that the rows use, and count them."""
    methods = {json.dumps(each["method"]): each["method"] for each in results}
    for method in methods.values():
        trust.describe_method(page, method)
    if not results:
        page.heading("No point has a result.")
        return 0
    if "run" in results[0]:
        page.say(f"Seed {results[0]['run']['seed']} at every point.")
        trust.describe_intervals(page, results[0]["run"])
    trust.describe_unit(page)
    return len(methods)


def _remarks(page: Page, rows: Sequence[Measures]) -> None:
    """Each error and warning once, with the rows that have it."""
    remarks: dict[tuple[bool, str], list[Measures]] = {}
    for row in rows:
        texts = [row["error"]["detail"]] if "error" in row else row["result"]["warnings"]
        for text in texts:
            remarks.setdefault(("error" in row, text), []).append(row)
    listed = list(remarks.items())
    for (is_error, text), having in page.kept(listed):
        named = having if page.everything else having[:MOST_NAMED]
        where = "; ".join(map(_point, named))
        if len(having) == len(rows) > 1:
            where = "every point"
        elif len(named) < len(having):
            where += f" and {len(having) - len(named):,} more (--all names them)"
        if is_error:
            page.skip()
            page.say(f"No result at {where}: {page.request.reword(text)}")
        else:
            page.warn([text], f" at {where}")
    page.note_cut(listed, "errors and warnings")


def _point(row: Measures) -> str:
    return ", ".join(f"{pointer} = {in_full(value)}" for pointer, value in row["values"].items())
