"""How far a central difference moves a field: far enough to see, and short of where curves bend."""

import math
from typing import cast

from solvers.model.errors import InvalidRequest, Unstable
from solvers.model.network import ResolvedNetwork
from solvers.model.request import Questions
from solvers.model.simulate_request import SimulateRequest
from solvers.model.validation import validate
from solvers.simulation.comparison.parameters import Parameter
from solvers.simulation.experiment import Experiment
from solvers.simulation.layout import Layout, Simulable
from solvers.simulation.stability import require_stable

LONGEST, SHORTEST = 0.05, 1e-6
# With the edge of stability this many steps away, the bias on M/M/1 is 1 / 400.
STEPS_TO_EDGE = 20


def moved(parameter: Parameter, factor: float, experiment: Experiment) -> SimulateRequest:
    """A request for the plain measures of the model with one parameter multiplied."""
    request = experiment.request
    dropped = {"model", "gradients", "precision", *Questions.model_fields}
    options = request.model_dump(exclude_unset=True, exclude=dropped, warnings=False)
    model = parameter.scaled(request.model, factor)
    return validate(SimulateRequest, options | {"model": model, "seed": experiment.seed})


def step_for(parameter: Parameter, experiment: Experiment) -> float | None:
    """A share of the parameter's value, or None if it cannot move."""
    step = LONGEST
    while not _has_room(parameter, step, experiment):
        step /= 2
        if step < SHORTEST:
            return None
    return min(step, _step_for_size(experiment.layout.network))


def _has_room(parameter: Parameter, step: float, experiment: Experiment) -> bool:
    # A run of n customers cannot tell loads apart that differ by much less than 1 / sqrt(n).
    unseen = experiment.request.finite_horizon and step * math.sqrt(experiment.measured) <= 0.2
    try:
        for sign in (1, -1):
            model = moved(parameter, math.exp(sign * STEPS_TO_EDGE * step), experiment).model
            if not unseen:
                require_stable(Layout(cast(Simulable, model)))
    except (InvalidRequest, Unstable):
        return False
    return True


def _step_for_size(network: ResolvedNetwork) -> float:
    """Many servers, patient customers and long buffers all change within a narrow band of load."""
    crowds = [1, *(node.servers for node in network.stations if math.isfinite(node.servers))]
    rooms = [node.capacity or 1 for node in network.stations]
    for customers in network.classes:
        crowds += [customers.arrival_rate * time.mean for time in customers.patience.values()]
        crowds.append(customers.population)
        rooms.append(customers.population)
    return min(0.2 / math.sqrt(max(crowds)), max(0.4 / max(rooms), 0.005))
