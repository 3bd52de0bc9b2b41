"""From a log file, as people save it, to the times of its customers."""

from solvers.logs.reading.log import Log, read_log
from solvers.logs.reading.options import LogOptions
from solvers.logs.reading.size import likely_rows, reading_cost

__all__ = ["Log", "LogOptions", "likely_rows", "read_log", "reading_cost"]
