"""Columns of plain numbers and of durations."""

import re
from math import nan

import numpy as np

from solvers.logs.reading import cells
from solvers.logs.reading.headers import unit_of, words_of
from solvers.logs.reading.options import SECONDS
from solvers.logs.reading.table import Table
from solvers.model.errors import UnreadableLog
from solvers.model.fields import LARGEST, Floats

_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_WRITTEN_WITH = {
    mark: re.compile(
        rf"[-+]?(?:\d*|[1-9]\d{{0,2}}(?:[{other} '\u2019]\d{{3}})+)(?:[{mark}]\d*)?(?:e[-+]?\d+)?"
    )
    for mark, other in (".,", ",.")
}
_AS_PYTHON = {
    ".": str.maketrans("", "", ", '\u2019"),
    ",": str.maketrans(",", ".", ". '\u2019"),
}


def holds_numbers(table: Table, role: str) -> bool:
    values = list(filter(cells.is_value, _sample(table, role)))
    return sum(bool(cells.NUMBER.fullmatch(text)) for text in values) > len(values) / 2


def _sample(table: Table, role: str) -> list[str]:
    texts = table.texts[role]
    filled = np.flatnonzero((texts != "") & (texts != "0"))
    return texts[filled[:: max(len(filled) // 500, 1)]].tolist() or ["0"]


def read_numbers(table: Table, role: str) -> Floats:
    """NaN where a cell is not a number."""
    mark = _decimal_mark(table, role)
    written, as_python = _WRITTEN_WITH[mark].fullmatch, _AS_PYTHON[mark]
    values = np.fromiter(
        (
            float(text.translate(as_python))
            if cells.NUMBER.fullmatch(text) and written(text)
            else nan
            for batch in table.batches(role)
            for text in batch
        ),
        float,
    )
    return np.where(abs(values) <= LARGEST, values, nan)


def _decimal_mark(table: Table, role: str) -> str:
    """The mark that the column shows, or else the other columns, or else the kind of file."""
    for column in (role, *table.texts):
        sample = [text for text in _sample(table, column) if cells.NUMBER.fullmatch(text)]
        points, commas = (sum(map(bool, map(_WRITTEN_WITH[m].fullmatch, sample))) for m in ".,")
        if points != commas:
            return "." if points > commas else ","
    texts = table.texts[role]
    for mark in ",.":
        marked = np.flatnonzero(np.strings.find(texts, mark) >= 0)
        if len(marked):
            doubtful = all(_EITHER.fullmatch(text) for text in texts[marked[:500]].tolist())
            return _settle_mark(table, role, mark, int(marked[0])) if doubtful else mark
    return "."


def _settle_mark(table: Table, role: str, mark: str, row: int) -> str:
    """For 1,234 or 1.234. Thousands are suspected where the smaller numbers are whole."""
    usual = {",": ".", ";": ","}.get(table.delimiter)
    some_whole = any(text.isdigit() for text in _sample(table, role))
    if mark == usual or (mark == "." and not (usual and some_whole)):
        return mark
    if usual and some_whole:
        table.warnings.append(f"{table.quote(role, row)}: {mark!r} was taken to mark thousands.")
        return usual
    raise UnreadableLog(
        f"{table.quote(role, row)}, where {mark!r} could mark decimals or thousands. Save the "
        "numbers with a decimal point and no mark for thousands."
    )


def in_unit(values: Floats, given: str | None, wanted: str) -> Floats:
    return values if given in (None, wanted) else values * SECONDS[given] / SECONDS[wanted]


def read_durations(table: Table, role: str, time_unit: str) -> Floats:
    """Lengths of time in `time_unit`, NaN where there is none."""
    texts, unit = table.texts[role], unit_of(table.headers[role])
    if holds_numbers(table, role):
        values = in_unit(read_numbers(table, role), unit, time_unit)
    else:
        spans = (_seconds(text) for batch in table.batches(role) for text in batch)
        values = np.fromiter(spans, float) / SECONDS[time_unit]
        two_parts = np.strings.count(texts, ":") == 1
        words = set(words_of(table.headers[role]))
        if (unit == "h" or words & {"h", "hh", "hours"}) and "ss" not in words:
            values[two_parts] *= 60
        elif not words & {"ss", "min", "minutes"}:
            table.warn(
                two_parts,
                f"Durations such as 3:12 under {table.headers[role]!r} were read as minutes and "
                "seconds. For hours and minutes, add (hh:mm) to the header",
            )
    table.reject((texts != "") & ~(values >= 0), role, "a length of time")
    return values


def _seconds(text: str) -> float:
    # A spreadsheet keeps a duration as a time on its day zero.
    return 0 if text == "0" else cells.span(re.sub(r"^1899-12-3[01][ t]", "", text))
