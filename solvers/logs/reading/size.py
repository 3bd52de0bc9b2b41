"""How large a log may be, and how long it takes to read."""

import io
import re
import zipfile
import zlib
from typing import IO

from solvers.logs.reading.options import LogOptions
from solvers.model.errors import TooLarge, UnreadableLog

MAX_BYTES = 200_000_000
MAX_LINES = 2_000_000
MAX_UNPACKED_BYTES = 300_000_000
MAX_SHEET_CELLS = 12_000_000
# What a row of a few times packs to, in a workbook.
ROW_BYTES = 30

_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError)
_DAMAGED = "The workbook is damaged or cut short. Save it again."


def is_workbook(file: bytes) -> bool:
    return file.startswith(b"PK\x03\x04")


def require_within(amount: int, limit: int, what: str) -> None:
    if amount > limit:
        raise TooLarge(
            f"{what.format(f'{amount:,}')}, and the limit is {limit:,}. "
            "Send a shorter period, or only the columns with times, as CSV."
        )


def reading_cost(options: LogOptions) -> float:
    """Estimated seconds of one core. Refuses a file that is past a limit."""
    file = options.file
    require_within(len(file), MAX_BYTES, "The file has {} bytes")
    if is_workbook(file):
        unpacked = _unpacked_size(file)
        require_within(unpacked, MAX_UNPACKED_BYTES, "The workbook unpacks to {} bytes")
        return 0.005 + 1e-7 * unpacked
    lines = _lines(file)
    require_within(lines, MAX_LINES, "The file has {} lines")
    return 0.005 + 3e-6 * lines + 2.2e-7 * len(file)


def likely_rows(options: LogOptions) -> int:
    file = options.file
    return len(file) // ROW_BYTES if is_workbook(file) else _lines(file)


def _lines(file: bytes) -> int:
    return max(file.count(b"\n"), file.count(b"\r"))


def _unpacked_size(file: bytes) -> int:
    try:
        with zipfile.ZipFile(io.BytesIO(file)) as archive:
            return sum(member.file_size for member in archive.infolist())
    except _DAMAGE as error:
        raise UnreadableLog(_DAMAGED) from error


def require_compact_sheets(file: bytes) -> None:
    """A sheet is held as a full rectangle, so one stray cell far away can fill the memory."""
    try:
        with zipfile.ZipFile(io.BytesIO(file)) as archive:
            for name in archive.namelist():
                if name.startswith("xl/worksheets/"):
                    with archive.open(name) as sheet:
                        area = _area(sheet)
                    require_within(area, MAX_SHEET_CELLS, "A sheet spans {} cells")
    except _DAMAGE as error:
        raise UnreadableLog(_DAMAGED) from error


def _area(sheet: IO[bytes]) -> int:
    height = width = 0
    while piece := sheet.read(1 << 20):
        filled = re.findall(rb' r="([A-Z]{1,3})(\d{1,9})"[^<>]*(?<!/)>', piece)
        for letters in {letters for letters, _ in filled}:
            column = sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1]))
            width = max(width, column)
        height = max([height, *(int(row) for _, row in filled)])
    return height * width
