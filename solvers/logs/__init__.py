"""A model or a replay from a log file: `logs/fit` and `logs/replay`."""

from solvers.logs.fit import LogFit
from solvers.logs.replay import LogReplay
from solvers.logs.schema import LogFitRequest, LogFitResult, LogReplayRequest, LogReplayResult
from solvers.work import Operation

_DESK = """arrival,start,end
09:00:00,09:00:00,09:03:10
09:01:20,09:03:10,09:04:05
09:02:05,09:04:05,09:06:30
09:08:40,09:08:40,09:09:25
09:09:00,09:09:25,09:13:00
09:15:30,09:15:30,09:16:50
09:21:10,09:21:10,09:23:05
09:22:15,09:23:05,09:23:40
09:28:00,09:28:00,09:30:20
09:33:45,09:33:45,09:34:50
"""

OPERATIONS = {
    "logs/fit": Operation(
        "Build a model from a log file",
        LogFitRequest,
        LogFitResult,
        LogFit,
        {"Half an hour at a desk": _DESK},
        takes_file=True,
    ),
    "logs/replay": Operation(
        "Play a log file through with another number of servers",
        LogReplayRequest,
        LogReplayResult,
        LogReplay,
        {"Half an hour at a desk": _DESK},
        takes_file=True,
    ),
}
