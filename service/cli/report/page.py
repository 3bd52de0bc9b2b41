"""Lays out prose and tables. A table that is too wide is split, and no cell is ever shortened."""

import re
import textwrap
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple, TypeVar

from rich.cells import cell_len

from service.cli.report.figures import Figure
from service.cli.request import Request

# A list of more than MOST_ROWS is cut to its first KEPT_ROWS.
MOST_ROWS, KEPT_ROWS = 200, 50
LONGEST_PROSE = 100
GAP = "  "

_BOLD, _DIM, _YELLOW = "1", "2", "33"
_WHOLE_PART = re.compile(r"[-+]?\d*")

Item = TypeVar("Item")
Cells = Mapping[str, str]


class Screen(NamedTuple):
    width: int | None = None
    styled: bool = False


def printable(text: str) -> str:
    """With the characters that would steer a terminal written as JSON escapes them."""
    if text.isprintable():
        return text
    return "".join(f"\\u{ord(each):04x}" if _steers(each) else each for each in text)


def _steers(character: str) -> bool:
    kind = unicodedata.category(character)
    return kind in ("Cc", "Cs", "Zl", "Zp") or bool(
        re.match("[\u202a-\u202e\u2066-\u2069]", character)
    )


class Page:
    def __init__(self, request: Request, screen: Screen, unit: str | None, everything: bool):
        self.request, self.unit, self.everything = request, unit, everything
        self._screen = screen
        self._lines: list[str] = []
        self._left_out: dict[str, None] = {}

    def finish(self) -> str:
        if self._left_out:
            self.skip()
            self.say(f"--all adds {'; '.join(self._left_out)}.", _DIM)
        return "\n".join(self._lines).strip("\n") + "\n"

    def skip(self) -> None:
        if self._lines and self._lines[-1]:
            self._lines.append("")

    def say(self, text: str, style: str = "", indent: str = "") -> None:
        lines = [indent + printable(text)]
        if self._screen.width:
            lines = textwrap.wrap(
                lines[0],
                min(self._screen.width, LONGEST_PROSE),
                subsequent_indent=indent and indent + GAP,
                break_long_words=False,
                break_on_hyphens=False,
            )
        self._lines += [self._styled(line, style) for line in lines]

    def heading(self, text: str) -> None:
        self.skip()
        self.say(text, _BOLD)

    def verbatim(self, line: str) -> None:
        """A line to copy, which is not wrapped."""
        self._lines.append(printable(line))

    def warn(self, warnings: Iterable[str], about: str = "") -> None:
        for warning in warnings:
            self.skip()
            self.say(f"Warning{about}: {self.request.reword(warning)}", _YELLOW)

    def kept(self, items: Sequence[Item]) -> Sequence[Item]:
        return items if self.everything or len(items) <= MOST_ROWS else items[:KEPT_ROWS]

    def note_cut(self, items: Sequence[Item], what: str) -> None:
        if hidden := len(items) - len(self.kept(items)):
            self.say(f"... and {hidden:,} more {what}. --all shows them.", _DIM)

    def note_left_out(self, what: str) -> None:
        self._left_out[what] = None

    def records(
        self, items: Sequence[Item], cells: Callable[[Item], Cells], what: str, keys: int = 1
    ) -> None:
        """A row for each item, and a column for each label that any of them has."""
        rows = [cells(item) for item in self.kept(items)]
        header = labels_of(rows)
        self.table(header, [[row.get(label, "-") for label in header] for row in rows], keys)
        self.note_cut(items, what)

    def table(
        self,
        header: Sequence[str],
        rows: Sequence[Sequence[str]],
        keys: int = 1,
        remarks: Sequence[str] = (),
    ) -> None:
        """Each part of a split table repeats the first `keys` columns. `remarks` go if they fit."""
        columns = [_column(title, [row[at] for row in rows]) for at, title in enumerate(header)]
        parts = self._split(columns[:keys], columns[keys:])
        for index, part in enumerate(parts):
            top, *lines = (GAP.join(cells) for cells in zip(*part, strict=True))
            room = (self._screen.width or LONGEST_PROSE) - cell_len(top + GAP)
            if remarks and len(parts) == 1 and max(map(len, remarks)) <= room:
                lines = [
                    line + GAP + self._styled(remark, _DIM) if remark else line
                    for line, remark in zip(lines, remarks, strict=True)
                ]
            if index:
                self.skip()
            if top.strip():
                self._lines.append(self._styled(top.rstrip(), _BOLD))
            self._lines += [line.rstrip() for line in lines]

    def _split(self, keys: list[list[str]], others: list[list[str]]) -> list[list[list[str]]]:
        parts = [[*keys, *others[:1]]]
        for column in others[1:]:
            top = GAP.join(each[0] for each in (*parts[-1], column))
            if self._screen.width and cell_len(top) > self._screen.width:
                parts.append(list(keys))
            parts[-1].append(column)
        return parts

    def _styled(self, text: str, style: str) -> str:
        return f"\x1b[{style}m{text}\x1b[0m" if style and self._screen.styled else text


def labels_of(rows: Iterable[Cells]) -> list[str]:
    """Every label, each after the one that it follows in the first row that has it."""
    labels: list[str] = []
    seen: set[str] = set()
    for row in rows:
        before = None
        for label in row:
            if label not in seen:
                seen.add(label)
                labels.insert(0 if before is None else labels.index(before) + 1, label)
            before = label
    return labels


def _column(title: str, cells: list[str]) -> list[str]:
    """The title and the cells, all of one width: numbers to the right, and words to the left."""
    if any(isinstance(each, Figure) for each in cells):
        cells = [Figure(each) if each == "-" else each for each in cells]
    figures = iter(_lined_up([each for each in cells if isinstance(each, Figure)]))
    texts = [printable(title)]
    texts += [next(figures) if isinstance(each, Figure) else printable(each) for each in cells]
    width = max(map(cell_len, texts))
    if any(isinstance(each, Figure) for each in cells):
        return [" " * (width - cell_len(text)) + text for text in texts]
    return [text + " " * (width - cell_len(text)) for text in texts]


def _lined_up(figures: list[Figure]) -> list[str]:
    """Padded to one width, with the decimal points in line, and the ± signs too."""
    pieces = []
    for figure in figures:
        value, sign, half_width = figure.partition(" ±")
        fraction = _WHOLE_PART.sub("", value, count=1)
        pieces.append((value.removesuffix(fraction), fraction, sign + half_width))
    wholes, fractions, rests = (
        max((len(each[at]) for each in pieces), default=0) for at in range(3)
    )
    return [
        whole.rjust(wholes) + fraction.ljust(fractions) + rest.ljust(rests)
        for whole, fraction, rest in pieces
    ]
