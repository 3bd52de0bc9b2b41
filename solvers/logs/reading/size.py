"""How large a log may be, and how long it takes to read."""

import io
import zipfile

from solvers.logs.reading.options import LogOptions
from solvers.model.errors import TooLarge, UnreadableLog

MAX_BYTES = 200_000_000
MAX_LINES = 2_000_000
MAX_UNPACKED_BYTES = 300_000_000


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
    lines = max(file.count(b"\n"), file.count(b"\r"))
    require_within(lines, MAX_LINES, "The file has {} lines")
    return 0.005 + 3e-6 * lines + 1.2e-7 * len(file)


def _unpacked_size(file: bytes) -> int:
    try:
        with zipfile.ZipFile(io.BytesIO(file)) as archive:
            return sum(member.file_size for member in archive.infolist())
    except (zipfile.BadZipFile, NotImplementedError, ValueError) as error:
        raise UnreadableLog("The workbook is damaged or cut short. Save it again.") from error
