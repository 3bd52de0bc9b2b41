"""The methods for the `chain` and `birth_death` kinds of model."""

import math

import numpy as np

from solvers.chains.long_run import closed_classes, long_run, long_run_cost
from solvers.chains.rates import Indices, moves
from solvers.chains.transient import after_steps, after_steps_cost, transient, transient_cost
from solvers.method import Extra, Method, Solution
from solvers.model.chain import BirthDeath, Chain, MarkovModel
from solvers.model.errors import InvalidRequest, TooLarge
from solvers.model.fields import Floats
from solvers.model.request import SolveRequest
from solvers.model.result import Measures, Snapshot
from solvers.model.validation import echo
from solvers.pace import stage
from solvers.work import Progress

# The most probabilities under `transient`.
MOST_ENTRIES = 10_000_000
MOST_NAMED = 5
# A smaller throughput has lost digits to underflow.
LEAST_THROUGHPUT = 1e-240


def _solve(chain: MarkovModel, request: SolveRequest, progress: Progress) -> Solution:
    rates = moves(chain.weights)
    initial = None if chain.initial is None else np.array(chain.initial)
    split = 0.3 if request.times else 1.0
    shares, absorption, error = long_run(rates, initial, stage(progress, 0, split))
    solution = Solution(Measures(state_probabilities=shares.tolist()))
    if chain.names:
        solution.system["state_names"] = chain.names
    if error:
        solution.accuracy = "approximate"
        solution.warnings.append(
            "The states are too closely linked for elimination, so the long run was iterated. The "
            f"errors of `state_probabilities` sum to at most {error:.1e}: smaller ones mean little."
        )
    if absorption == math.inf:
        solution.warnings.append(
            "`mean_time_to_absorption` is left out: it is too long for double precision."
        )
    elif initial is not None and (absorption or closed_classes(rates).any()):
        solution.system["mean_time_to_absorption"] = absorption
    if initial is not None and request.times:
        rows = _states_at(chain, initial, request.times, stage(progress, split, 1))
        solution.system["transient"] = [
            Snapshot(time=time, state_probabilities=row.tolist())
            for time, row in zip(request.times, rows, strict=True)
        ]
    return solution


def _states_at(
    chain: MarkovModel, initial: Floats, times: list[float], progress: Progress
) -> Floats:
    if chain.is_discrete:
        return after_steps(chain.weights, initial, [int(time) for time in times], progress)
    return transient(chain.weights, initial, times, progress)


def _solve_birth_death(chain: BirthDeath, request: SolveRequest, progress: Progress) -> Solution:
    solution = _solve(chain, request, progress)
    system = solution.system
    for measures in (system, *system.get("transient", ())):
        shares = np.array(measures["state_probabilities"])
        measures["prob_empty"] = float(shares[0])
        measures["mean_in_system"] = float(shares @ np.arange(len(shares)))
        measures["throughput"] = float(shares[1:] @ chain.weights.diagonal(-1))
    if system["throughput"] > LEAST_THROUGHPUT:
        system["mean_response_time"] = system["mean_in_system"] / system["throughput"]
    return solution


def _cost(chain: MarkovModel, request: SolveRequest) -> float:
    """Estimated seconds. It also refuses what the model and the request do not allow together."""
    rates, times = moves(chain.weights), request.times
    if chain.initial is None:
        _require_one_ending(chain, closed_classes(rates))
    seconds = long_run_cost(rates) + 3e-7 * rates.shape[0] * (1 + len(times))
    if not times:
        return seconds
    _check_times(chain, times)
    if chain.is_discrete:
        return seconds + after_steps_cost(chain.weights, [int(time) for time in times])
    return seconds + transient_cost(rates, times)


def _check_times(chain: MarkovModel, times: list[float]) -> None:
    if chain.initial is None:
        raise InvalidRequest(
            "`times` count from a start. Add `initial`, the probability of each state at time 0.",
            pointer="/model/initial",
        )
    for index, time in enumerate(times):
        if chain.is_discrete and time % 1:
            raise InvalidRequest(
                f"In discrete time, give a whole number of steps, not {time}.",
                pointer=f"/times/{index}",
            )
    if len(times) * len(chain.initial) > MOST_ENTRIES:
        raise TooLarge(
            f"{len(times)} times of {len(chain.initial):,} states are past the limit of "
            f"{MOST_ENTRIES:,} probabilities. Ask for fewer `times`.",
            pointer="/times",
        )


def _require_one_ending(chain: MarkovModel, classes: Indices) -> None:
    count = int(classes.max()) + 1
    if count == 1:
        return
    names, shown = chain.names, []
    for members in sorted(
        np.flatnonzero(classes == number)[: MOST_NAMED + 1].tolist()
        for number in range(min(count, MOST_NAMED))
    ):
        listed = ", ".join(echo(names[state] if names else state) for state in members[:MOST_NAMED])
        shown.append("{" + listed + ", ..." * (len(members) > MOST_NAMED) + "}")
    raise InvalidRequest(
        f"The long run depends on the start, since the chain has {count:,} closed classes of "
        f"states, which it never leaves: {', '.join(shown)}{', ...' * (count > MOST_NAMED)}. "
        "Add `initial`, the probability of each state at time 0.",
        pointer="/model/initial",
    )


CHAIN = Method(
    name="chain",
    accuracy="exact",
    kind=Chain,
    needs="any finite Markov chain, in continuous or discrete time",
    gives="the long-run probabilities, transients, and the mean time to absorption",
    literature="Grassmann, Taksar and Heyman (1985); George and Liu (1978); Jensen (1953)",
    solve=_solve,
    extras=frozenset({Extra.STATE_PROBABILITIES, Extra.TIMES}),
    cost=_cost,
    states=lambda model: model.weights.shape[0],
    compiled=True,
)

BIRTH_DEATH = Method(
    name="birth_death",
    accuracy="exact",
    kind=BirthDeath,
    needs="a finite chain that moves one state up or down",
    gives="what `chain` gives, with the mean number present, throughput and mean response time",
    literature="Feller (1939); Jensen (1953)",
    solve=_solve_birth_death,
    extras=CHAIN.extras,
    cost=_cost,
    states=lambda model: model.weights.shape[0],
    compiled=True,
)
