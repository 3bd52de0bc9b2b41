"""The rows of a file as text, whatever its format and encoding."""

import codecs
import csv
import datetime as dt
import io
import json
import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

from solvers.logs.reading.size import is_workbook, require_compact_sheets
from solvers.model.errors import UnreadableLog

Row = tuple[int, list[str]]
"""A line number, and the cells that begin on that line."""

HEAD = 200
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_FORMATS = "Send CSV, TSV, xlsx or JSON Lines as the body itself"


class Source(NamedTuple):
    """One way to see a file as rows: a delimiter, or a sheet."""

    head: list[Row]
    rows: Callable[[], Iterator[Row]]
    delimiter: str = ""
    sheet: str = ""


def sources(file: bytes) -> Iterator[Source]:
    if is_workbook(file):
        yield from _sheets(file)
        return
    text = partial(_text, file, _encoding(file))
    opening = text().read(4096).lstrip()
    if opening.count("\0") > 3 or re.match(r"--\S+\s+Content-Disposition|%PDF|<[?!h]", opening):
        raise UnreadableLog(f"The body is not a table. {_FORMATS}, not packed or in a form.")
    if re.match(r"\[\s*\{", opening):
        raise UnreadableLog(f"The body is a JSON array. {_FORMATS}: one object to a line.")
    if opening.startswith("{"):
        yield Source(list(islice(_records(text), HEAD)), partial(_records, text))
        return
    for delimiter in "\t;,|":
        head = list(islice(_delimited(text, delimiter, strict=False), HEAD))
        yield Source(head, partial(_delimited, text, delimiter, strict=True), delimiter)


def _encoding(file: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if file.startswith(mark):
            return encoding
    even, odd = file[0:400:2], file[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    try:
        if not file.isascii():
            file.decode()
    except UnicodeDecodeError:
        # Digits are the same in every single-byte code page, so a wrong guess alters no time.
        return "utf-8-sig" if file.startswith(codecs.BOM_UTF8) else "cp1252"
    return "utf-8-sig"


def _text(file: bytes, encoding: str) -> io.TextIOWrapper:
    return io.TextIOWrapper(io.BytesIO(file), encoding, errors="replace", newline="")


def _delimited(text: Callable[[], io.TextIOWrapper], delimiter: str, strict: bool) -> Iterator[Row]:
    reader = csv.reader(text(), delimiter=delimiter, skipinitialspace=True, strict=strict)
    line = 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise UnreadableLog(
                f"Line {line} cannot be split into cells ({error}). Check its quotation marks."
            ) from error


def _records(text: Callable[[], io.TextIOWrapper]) -> Iterator[Row]:
    """JSON Lines, under a header on line 0 made of the keys of the first records."""
    first = islice(_objects(text()), 10 * HEAD)
    keys = list(dict.fromkeys(key for _, record in first for key in record))
    yield 0, keys
    for line, record in _objects(text()):
        yield line, [_as_text(record.get(key)) for key in keys]


def _objects(text: io.TextIOWrapper) -> Iterator[tuple[int, dict[str, Any]]]:
    for line, content in enumerate(text, 1):
        if content.strip():
            try:
                yield line, dict(_flattened(json.loads(content)))
            except (ValueError, AttributeError, RecursionError) as error:
                raise UnreadableLog(
                    f"Line {line} is not a whole JSON object: {content.strip()[:60]!r}. "
                    "Write one object to a line."
                ) from error


def _flattened(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _sheets(file: bytes) -> Iterator[Source]:
    from python_calamine import CalamineError, CalamineWorkbook

    require_compact_sheets(file)
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(file))
        for name in workbook.sheet_names:
            sheet = workbook.get_sheet_by_name(name)
            if sheet.height:
                rows = partial(_sheet_rows, sheet)
                yield Source(list(islice(rows(), HEAD)), rows, sheet=name)
    except CalamineError as error:
        raise UnreadableLog(f"The file is not a readable workbook. {_FORMATS}.") from error


def _sheet_rows(sheet: Any) -> Iterator[Row]:
    for line, cells in enumerate(sheet.iter_rows(), 1):
        yield line, [_as_text(cell) for cell in cells]


def _as_text(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, dt.timedelta):
        minutes, seconds = divmod(abs(cell.total_seconds()), 60)
        return f"{'-' * (cell.days < 0)}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return "" if cell is None else str(cell)
