"""The columns that matter, with an account of every row that is left out."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray
from typing_extensions import TypedDict

from solvers.logs.reading.cells import tidy
from solvers.logs.reading.columns import Layout, find_layout, find_roles
from solvers.logs.reading.formats import Row
from solvers.logs.reading.options import LogOptions
from solvers.logs.reading.size import MAX_LINES, reading_cost, require_within
from solvers.model.errors import UnreadableLog
from solvers.work import Progress

Mask = NDArray[np.bool_]

_BATCH = 10_000
_SUMMARY = re.compile(
    r"\W*(grand |sub-?)?(totals?|totaal|totale|sum|summe|gesamt\w*|average|mean)(?![\w-])", re.I
)


class SkippedLine(TypedDict):
    """A line of the file that was not used."""

    line: int
    """Its number, counting from 1."""
    reason: str
    """Why it was not used."""


@dataclass
class Table:
    headers: dict[str, str]
    texts: dict[str, NDArray[Any]]
    lines: NDArray[np.int64]
    kept: Mask
    delimiter: str
    skipped: list[SkippedLine]
    warnings: list[str]
    progress: Progress
    cells_read: int = 0

    def batches(self, role: str) -> Iterator[list[str]]:
        """A column's cells, a few at a time, so that they are never all Python strings at once."""
        for first in range(0, len(self.lines), _BATCH):
            self.progress(min(0.3 + 0.7 * self.cells_read / len(self.lines) / len(self.texts), 1))
            batch = self.texts[role][first : first + _BATCH].tolist()
            self.cells_read += len(batch)
            yield batch

    def skip(self, rows: Mask, reason: str) -> None:
        lines = self.lines[rows & self.kept].tolist()
        self.skipped += [SkippedLine(line=line, reason=reason) for line in lines]
        self.kept &= ~rows

    def reject(self, rows: Mask, role: str, expected: str) -> None:
        """Skip the rows whose cell is not as expected, or refuse a column that is mostly so."""
        faulty = np.flatnonzero(rows & self.kept)
        if len(faulty) > np.count_nonzero(self.texts[role] != "") / 2:
            raise UnreadableLog(
                f"{self.quote(role, faulty[0])}, which is not {expected}, and most of the column "
                "is alike. Correct it, or name another column in the query (arrival=, start=, "
                "end=, service= or date=)."
            )
        for row in faulty:
            reason = f"{self.texts[role][row]!r} under {self.headers[role]!r} is not {expected}."
            self.skipped.append(SkippedLine(line=int(self.lines[row]), reason=reason))
        self.kept &= ~rows

    def quote(self, role: str, row: int | np.integer) -> str:
        return f"Line {self.lines[row]} has {self.texts[role][row]!r} under {self.headers[role]!r}"

    def warn(self, rows: Mask, what: str) -> None:
        """Warn of something that holds for some rows, if there are any."""
        lines = self.lines[rows & self.kept]
        if len(lines):
            where = f"{len(lines):,} rows, from line" if len(lines) > 1 else "line"
            self.warnings.append(f"{what} ({where} {lines[0]}).")


def read_table(options: LogOptions, progress: Progress) -> Table:
    expected_rows = reading_cost(options) / 2e-5
    warnings: list[str] = []
    skipped: list[SkippedLine] = []
    layout = find_layout(options, warnings)
    roles = find_roles(layout, options)
    rows = _data_rows(layout, skipped)
    lines: list[int] = []
    pieces: dict[str, list[NDArray[Any]]] = {role: [] for role in roles}
    while batch := list(islice(rows, _BATCH)):
        lines += [line for line, _ in batch]
        require_within(len(lines), MAX_LINES, "The file has at least {} rows")
        progress(0.3 * min(len(lines) / expected_rows, 1))
        for role, column in roles.items():
            texts = [tidy(row[column]) for _, row in batch]
            pieces[role].append(np.array(texts, dtype=np.dtypes.StringDType()))
    if not lines:
        raise nothing_usable(skipped)
    return Table(
        headers={role: layout.headers[column] for role, column in roles.items()},
        texts={role: np.concatenate(pieces.pop(role)) for role in roles},
        lines=np.array(lines),
        kept=np.ones(len(lines), dtype=bool),
        delimiter=layout.source.delimiter,
        skipped=skipped,
        warnings=warnings,
        progress=progress,
    )


def nothing_usable(skipped: list[SkippedLine]) -> UnreadableLog:
    example = "".join(f" Line {last['line']}: {last['reason']}" for last in skipped[-1:])
    return UnreadableLog(
        f"No row of the file can be used.{example} If the columns were mistaken, name them in "
        "the query: arrival=, start=, end= or service=."
    )


def _data_rows(layout: Layout, skipped: list[SkippedLine]) -> Iterator[Row]:
    width = len(layout.headers)
    for line, row in layout.source.rows():
        first = next(filter(str.strip, row), None)
        if first is None or line == layout.header_line:
            continue
        if line < layout.header_line:
            reason = "It is above the header."
        elif _SUMMARY.match(first):
            reason = "It is a row of totals."
        elif first.strip() in layout.headers and [cell.strip() for cell in row] == layout.headers:
            reason = "It repeats the header."
        elif len(row) > width and "".join(row[width:]).strip():
            reason = f"It has {len(row)} cells, and the header has {width}."
        else:
            yield line, row if len(row) >= width else row + [""] * (width - len(row))
            continue
        skipped.append(SkippedLine(line=line, reason=reason))
