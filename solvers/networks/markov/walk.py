"""A breadth-first walk over the states, which lists the transitions or sums the flows."""

import numpy as np

from solvers.kernels import inner, kernel
from solvers.networks.markov.events import apply, is_held
from solvers.networks.markov.records import NONE, Kind, Record, Rules, Search, Table


@kernel
def walk(rules: Rules, search: Search, first: int, last: int, chances: Table) -> int:
    """Go through states until `last`, or until there is no room. Returns the first not done.

    With `chances`, sum the flows. With none, list the transitions and add the states they lead to.
    """
    counts = search.counts[0]
    state = first
    while state < min(last, counts.states):
        for index in range(len(rules.moves)):
            move = rules.moves[index]
            if not search.states[state, move.column]:
                continue
            for column in range(len(search.row)):
                search.row[column] = search.states[state, column]
            rate = _rate(rules, search, move)
            apply(rules, search, move, rate * chances[state] if len(chances) else 0.0)
            if not len(chances):
                _branch(rules, search, rate)
        if counts.overflow:
            break
        search.ends[state] = counts.transitions
        state += 1
    return state


@inner
def _rate(rules: Rules, search: Search, move: Record) -> float:
    rate = move.rate * search.row[move.column]
    if move.kind == Kind.ARRIVAL or move.stop == NONE or not rules.stops[move.stop].factor_count:
        return rate
    stop, present = rules.stops[move.stop], search.row[move.stop]
    factor = rules.factors[stop.first_factor + min(present, stop.factor_count) - 1]
    return rate * factor / min(present, stop.servers)


@inner
def _branch(rules: Rules, search: Search, rate: float) -> None:
    """List a transition for each way that the draws can fall. Like draws fall in rising order."""
    due, count, turned = search.due, search.counts[0].due, NONE
    while True:
        for index in range(turned + 1, count):
            alike = _follows_its_like(due, index)
            due[index].outcome = due[index - 1].outcome if alike else rules.draws[due[index].draw]
        _mark(rules, search, 1)
        _list(search, rate * _chance(rules, search))
        _mark(rules, search, -1)
        turned = count - 1
        while turned >= 0 and due[turned].outcome + 1 == rules.draws[due[turned].draw + 1]:
            turned -= 1
        if turned < 0 or search.counts[0].overflow:
            return
        due[turned].outcome += 1


@inner
def _follows_its_like(due: Table, index: int) -> bool:
    if not index:
        return False
    return due[index].draw == due[index - 1].draw and due[index].exempt == due[index - 1].exempt


@inner
def _chance(rules: Rules, search: Search) -> float:
    """The multinomial chance of the outcomes."""
    due, chance, draws, repeats = search.due, 1.0, 0, 0
    for index in range(search.counts[0].due):
        alike = _follows_its_like(due, index)
        draws = draws + 1 if alike else 1
        repeats = repeats + 1 if alike and due[index].outcome == due[index - 1].outcome else 1
        chance *= rules.outcomes[due[index].outcome].chance * draws / repeats
    return chance


@inner
def _mark(rules: Rules, search: Search, change: int) -> None:
    for index in range(search.counts[0].due):
        due = search.due[index]
        outcome = rules.outcomes[due.outcome]
        held = is_held(rules, search, outcome, due.exempt)
        search.row[outcome.held if held else outcome.column] += change


@inner
def _list(search: Search, rate: float) -> None:
    counts = search.counts[0]
    target = _number(search)
    if target == NONE or counts.transitions == len(search.targets):
        counts.overflow = 1
        return
    search.targets[counts.transitions], search.rates[counts.transitions] = target, rate
    counts.transitions += 1


@inner
def _number(search: Search) -> int:
    """The number of the state in `row`, which is added if new; NONE if there is no room."""
    row, counts, mixed = search.row, search.counts[0], np.uint64(0)
    for column in range(len(row)):
        mixed = (mixed + np.uint64(row[column])) * np.uint64(0x9E3779B97F4A7C15)
        mixed ^= mixed >> np.uint64(29)
    place = np.int64(mixed >> np.uint64(1)) % len(search.lookup)
    while search.lookup[place] != NONE:
        state, column = search.lookup[place], 0
        while column < len(row) and search.states[state, column] == row[column]:
            column += 1
        if column == len(row):
            return state
        place = (place + 1) % len(search.lookup)
    if counts.states == len(search.states):
        return NONE
    for column in range(len(row)):
        search.states[counts.states, column] = row[column]
    search.lookup[place] = counts.states
    counts.states += 1
    return search.lookup[place]


@kernel
def plant(search: Search) -> None:
    """Make `search.row` the first state."""
    _number(search)
