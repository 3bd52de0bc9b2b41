"""How large a station's chain is and how long it takes, before anything is built."""

import math
from typing import NamedTuple, NoReturn

import numpy as np

from solvers.model.errors import TooLarge
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest
from solvers.queues.percentiles import evaluations, wants_delays
from solvers.queues.phase_type.inflow import Inflow
from solvers.queues.phase_type.levels import Levels, most_present, thins_out

MOST_WIDTH = 2000
MOST_LEVELS = 500_000
MOST_ENTRIES = 50_000_000
# Rounding errors grow with the mean length of the line, and pass 1e-7 beyond this.
LONGEST_LINE = 1e8

_MOST_SQUARED = 1200
_MOST_WAITING_RATES = 20_000_000
# Seconds for each multiplication and addition in a product of large matrices.
_PRODUCT = 6e-11


class DelayPlan(NamedTuple):
    seconds: float
    squaring: bool


def first_top(queue: Queue, request: SolveRequest) -> float:
    """The top level. Where long lines thin out, a guess at one that is all but never reached."""
    if queue.population or not thins_out(queue):
        return most_present(queue)
    servers, load, spread = queue.server_count, queue.offered_load, variability(queue)
    if queue.patience and queue.can_abandon:
        patient = queue.arrival_rate * queue.patience.mean
        line = patient * max(0, 1 - servers / load) + 12 * math.sqrt(spread * patient)
        guess = servers + min(line, 60 * typical_line(queue))
    else:
        guess = max(servers, load / servers)
        guess += 12 * math.sqrt(spread * guess)
    guess += 30 * spread + 2 * Inflow(queue).stages + request.state_probabilities
    return min(most_present(queue), math.ceil(guess))


def has_delays(queue: Queue) -> bool:
    """Whether the distributions of wait and response time are known."""
    if queue.vacation or (queue.patience and queue.can_abandon):
        return False
    return not queue.balking or thins_out(queue) or most_present(queue) < math.inf


def cost(queue: Queue, request: SolveRequest) -> float:
    levels = Levels(queue, first_top(queue, request))
    require_within_limits(levels)
    widths, last = _sampled_widths(levels), levels.last
    built = min(last, levels.crew.settled + levels.inflow.varying_doors)
    seconds = 5e-4 + 1.5e-4 * built + last * (2e-5 + _products(widths, 4))
    if levels.top == math.inf:
        doublings = 6 + math.log2(1 + min(typical_line(queue), LONGEST_LINE))
        seconds += doublings * (4e-5 + _products(widths[-1:], 10))
        seconds += request.state_probabilities * (3e-6 + 4e-10 * widths[-1] ** 2)
    if wants_delays(request) and has_delays(queue):
        seconds += plan_delays(levels, request).seconds
    return seconds


def require_narrow(levels: Levels, last: int) -> None:
    if last > MOST_LEVELS:
        refuse(f"{last:,} levels, one for each number present", MOST_LEVELS)
    if levels.width(last) > MOST_WIDTH:
        refuse("too many states for each number present", MOST_WIDTH)


def require_within_limits(levels: Levels) -> None:
    queue, last = levels.queue, levels.last
    require_narrow(levels, last)
    entries = last * float(np.mean(np.square(_sampled_widths(levels))))
    if entries > MOST_ENTRIES:
        refuse(f"about {entries:.3g} matrix entries", MOST_ENTRIES)
    lossless = levels.top == math.inf and not queue.balking
    if lossless and queue.spare_servers * LONGEST_LINE < queue.server_count:
        raise TooLarge(
            f"The load is within {1 / LONGEST_LINE:g} of 1, where the method of stages loses its "
            "digits. Lower the load, or give a `capacity`."
        )


def plan_delays(levels: Levels, request: SolveRequest) -> DelayPlan:
    """The quicker way to the tails."""
    queue, servers, last = levels.queue, levels.crew.servers, levels.last
    _, generator, _ = levels.crew.service.representation
    endless, places = levels.top == math.inf, max(0, last - servers)
    size = (levels.width(last) if endless else places * levels.crew.width(last)) + len(generator)
    calls = 2 * evaluations(request)
    squaring = 2e-3 + _products([size], 40) + calls * (3e-4 + 1.5e-8 * size**2)
    if endless:
        return DelayPlan(squaring, squaring=True)
    rates = -generator.diagonal()
    longest = max(queue.service.mean, 1 / rates.min())
    drain = queue.service.mean / servers
    usual = min(places, 20 * typical_line(queue)) * 2 * drain + 20 * longest
    latest = min(max(request.thresholds, default=0), 3 * places * drain + 700 * longest)
    jumps = 50 + min(servers, last) * rates.max() * max(latest, usual * bool(request.percentiles))
    links = size * (2 + min(servers, len(rates)) * np.count_nonzero(generator) / len(rates))
    if links > _MOST_WAITING_RATES:
        refuse(f"about {links:.3g} rates for `percentiles` and `thresholds`", _MOST_WAITING_RATES)
    jumping = 2e-3 + 8e-6 * places + jumps * (8e-6 + 1.5e-9 * links) + calls * 5e-5
    if size <= _MOST_SQUARED and squaring < jumping:
        return DelayPlan(squaring, squaring=True)
    return DelayPlan(float(jumping), squaring=False)


def _sampled_widths(levels: Levels) -> list[float]:
    return [levels.width(math.ceil(levels.last * step / 16)) for step in range(1, 17)]


def _products(widths: list[float], count: int) -> float:
    """Mean seconds for so many products of square matrices."""
    return count * sum(_PRODUCT * width**3 + 4e-9 * width**2 for width in widths) / len(widths)


def variability(queue: Queue) -> float:
    """1 for M/M/c, and in proportion to the line in heavy traffic."""
    size = queue.batch.size if queue.batch else None
    arrivals = size.mean * (size.scv + queue.arrivals.scv) if size else queue.arrivals.scv
    return (arrivals + queue.service.scv) / 2


def typical_line(queue: Queue) -> float:
    """Roughly the mean line that a waiting customer finds, were there no limit on it."""
    spare = queue.spare_servers / queue.server_count
    return variability(queue) / spare if spare > 0 and not queue.population else math.inf


def refuse(size: str, limit: int) -> NoReturn:
    raise TooLarge(
        f"The method of stages would need {size}, and its limit is {limit:,}. Use fewer phases or "
        "servers, smaller batches or a smaller `capacity`, or send the model to /v1/simulate."
    )
