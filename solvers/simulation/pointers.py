"""Where in its result a simulation will have estimates, known before it runs."""

import math
from collections.abc import Iterator

from solvers.model.request import Questions
from solvers.simulation.layout import Layout

AT_A_MOMENT = ("mean_in_system", "mean_in_queue", "prob_empty")
OVER_A_RUN = ("throughput", "mean_response_time", "mean_wait", "prob_wait", "prob_loss")


def places(layout: Layout) -> dict[str, tuple[int | None, int | None]]:
    """The station and the class of each place, or None for all of them."""
    found: dict[str, tuple[int | None, int | None]] = {}
    classes = layout.network.classes
    for at in [0] if layout.is_queue else [None, *range(len(layout.network.stations))]:
        groups = [g for g, customers in enumerate(classes) if at is None or at in customers.service]
        for group in (None, *groups):
            found.setdefault(layout.place(at, group), (at, group))
    return found


def numbers(layout: Layout, questions: Questions) -> Iterator[str]:
    """A pointer to each number that has an interval."""
    network = layout.network
    holds = any(n.blocking not in (None, "reject") or not n.synchronized for n in network.stations)
    for place, (at, group) in places(layout).items():
        staffed = at is not None and network.stations[at].servers < math.inf
        momentary = [*AT_A_MOMENT, *["utilization"] * staffed]
        momentary += [f"state_probabilities/{n}" for n in range(questions.state_probabilities)]
        names = [*momentary, *OVER_A_RUN, *["blocked_share"] * (staffed and holds)]
        classes = network.classes if group is None else [network.classes[group]]
        if any(c.patience if at is None else at in c.patience for c in classes):
            names += ["prob_abandon", "mean_wait_served"]
        if at is not None and not layout.is_queue:
            names += ["visits", "mean_residence_time"]
        for time in ("wait", "response_time"):
            names += [f"{time}_percentiles/{n}/time" for n in range(len(questions.percentiles))]
            names += [f"{time}_tail/{n}/probability" for n in range(len(questions.thresholds))]
        names += [
            f"transient/{n}/{name}" for n in range(len(questions.times)) for name in momentary
        ]
        yield from (f"{place}/{name}" for name in names)
