"""Moments of the delays of M/M/c, and of the busy period of M/M/1."""

from solvers.model.result import Measures


def of_delays(service: float, wait: float, prob_wait: float, prob_no_wait: float) -> Measures:
    """`service` and `wait` are mean times, the latter of those who wait. Both are exponential."""
    waits, responses = [], []
    wait_moment, response_moment = prob_wait, 1.0
    for order in (1, 2, 3, 4):
        wait_moment *= order * wait
        response_moment = order * service * response_moment + wait_moment
        waits.append(wait_moment)
        responses.append(response_moment)
    variance = prob_wait * (1 + prob_no_wait) * wait * wait
    return {
        "wait_variance": variance,
        "response_time_variance": variance + service * service,
        "wait_moments": waits,
        "response_time_moments": responses,
    }


def of_busy_period(service: float, load: float, idle: float) -> Measures:
    """`idle` is 1 less the load."""
    mean = service / idle
    step = mean / idle
    moments = [
        mean,
        2 * mean * step,
        6 * (1 + load) * mean * step * step,
        24 * (1 + load * (3 + load)) * mean * step * step * step,
    ]
    return {"mean_busy_period": mean, "busy_period_moments": moments}
