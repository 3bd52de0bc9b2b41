"""Where in its result a simulation will have estimates, known before it runs."""

from collections.abc import Iterator

from solvers.model.request import Questions
from solvers.simulation.layout import Layout

AT_A_MOMENT = ("mean_in_system", "mean_in_queue", "prob_empty")
OVER_A_RUN = ("throughput", "mean_response_time", "mean_wait", "prob_wait")


def numbers(layout: Layout, questions: Questions) -> Iterator[str]:
    """A pointer to each number that has an interval."""
    for pointer, place in layout.places.items():
        momentary = [*AT_A_MOMENT, *["utilization"] * place.staffed]
        momentary += [f"state_probabilities/{n}" for n in range(questions.state_probabilities)]
        names = [*momentary, *OVER_A_RUN, *["prob_loss"] * (not place.loses_copies)]
        names += ["blocked_share"] * place.blocks
        if place.abandons:
            names += ["prob_abandon", "mean_wait_served"]
        if place.station is not None:
            names += ["visits", "mean_residence_time"]
        for time in ("wait", "response_time"):
            names += [f"{time}_percentiles/{n}/time" for n in range(len(questions.percentiles))]
            names += [f"{time}_tail/{n}/probability" for n in range(len(questions.thresholds))]
        names += [
            f"transient/{n}/{name}" for n in range(len(questions.times)) for name in momentary
        ]
        yield from (f"{pointer}/{name}" for name in names)
