"""Erlang's B and C formulas, in a time that does not grow with the number of servers.

`load` is the offered load in Erlangs. `spare` is the servers less the load: give it where it is
known to more digits than that subtraction has.
"""

import math

from solvers.queues.birth_death import poisson


def erlang_b(servers: int, load: float, spare: float | None = None) -> float:
    """The share of arrivals that M/M/c/c turns away."""
    if servers == 0:
        return 1.0
    spare = servers - load if spare is None else spare
    return _against(log_odds_of_free_server(servers, load, spare))


def erlang_c(servers: int, load: float, spare: float | None = None) -> float:
    """The share of arrivals that wait in M/M/c, which is 1 if the servers cannot keep up."""
    spare = servers - load if spare is None else spare
    if spare <= 0:
        return 1.0
    free = poisson.below(servers, load, spare) * (spare / servers)
    return _against(math.log(free) - poisson.log_term(servers, load, spare))


def log_odds_of_free_server(servers: int, load: float, spare: float) -> float:
    """log of P(fewer than `servers` present) / P(exactly so many), whatever the waiting room."""
    if spare > -4 * math.sqrt(servers):
        free = poisson.below(servers, load, spare)
        return math.log(free) - poisson.log_term(servers, load, spare)
    idle = _idle_in_overload(servers, -spare)
    return math.log((servers - idle) / (idle - spare))


def _idle_in_overload(servers: int, excess: float) -> float:
    """Mean idle servers of M/M/c/c, by Legendre's continued fraction, whose terms are positive."""
    idle = 0.0
    for level in range(min(servers, 8 + int(100 * math.sqrt(servers) / excess)), 0, -1):
        idle = level * (servers - level + 1) / (excess + 2 * level + idle)
    return idle


def _against(log_odds: float) -> float:
    """The chance that an event with these odds does not happen."""
    if log_odds < 0:
        return 1 / (1 + math.exp(log_odds))
    inverse = math.exp(-log_odds)
    return inverse / (1 + inverse)
