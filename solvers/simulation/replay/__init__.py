"""The `replay` operation: given times, customer by customer."""

from solvers.model.replay_request import ReplayRequest
from solvers.model.replay_result import ReplayResult
from solvers.simulation.replay.operation import EXAMPLES, Replay
from solvers.work import Operation

OPERATIONS = {
    "replay": Operation(
        "Play given arrival and service times through, customer by customer",
        ReplayRequest,
        ReplayResult,
        Replay,
        EXAMPLES,
    )
}
