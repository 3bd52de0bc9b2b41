"""The work for a request to solve or simulate one model. Sweeps and plans make many of these."""

from solvers.accuracy.verification import Verified
from solvers.analysis import Analysis
from solvers.model.limits import Limits
from solvers.model.request import SolveRequest
from solvers.model.simulate_request import SimulateRequest
from solvers.simulation.comparison.gradients import Gradients
from solvers.simulation.simulation import Simulation
from solvers.work import Work


def solving(request: SolveRequest, limits: Limits) -> Work:
    return (Verified if request.verify else Analysis)(request, limits)


def simulating(request: SimulateRequest, limits: Limits) -> Work:
    return (Gradients if request.gradients else Simulation)(request, limits)
