"""What one event does to a state, up to the draws of aims and phases that it calls for."""

from solvers.kernels import inner
from solvers.networks.markov.records import NONE, Block, IfFull, Kind, Record, Rules, Search


@inner
def apply(rules: Rules, search: Search, move: Record, flow: float) -> None:
    """Change `search.row`, list the draws that are due, and add `flow` to what it counts for."""
    counts = search.counts[0]
    counts.due = counts.entrants = 0
    search.row[move.column] -= 1
    if move.kind == Kind.PHASE:
        search.row[move.target] += 1
    elif move.kind == Kind.COMPLETION:
        _complete(rules, search, move, flow)
    else:
        _call_for(search, move.again, NONE)
        if is_full(rules, search, move.target):
            search.flows[move.target].turned_away += flow
        else:
            _enter(rules, search, move.target, NONE)
    if flow:
        _count_entrants(rules, search, flow)


@inner
def is_full(rules: Rules, search: Search, stop: int) -> bool:
    return search.row[stop] >= rules.stops[stop].capacity


@inner
def is_held(rules: Rules, search: Search, outcome: Record, exempt: int) -> bool:
    guard = outcome.guard
    return guard != NONE and guard != exempt and is_full(rules, search, guard)


@inner
def _complete(rules: Rules, search: Search, move: Record, flow: float) -> None:
    stop, target = move.stop, move.target
    if target == NONE:
        search.flows[stop].left += flow
    elif target != stop and is_full(rules, search, target):
        if rules.stops[target].if_full == IfFull.REPEAT:
            _call_for(search, move.again, NONE)
            return
        if rules.stops[target].if_full == IfFull.WAIT:
            _block(rules, search, move)
            return
        if stop == rules.rest:
            search.flows[target].turned_away += flow
        else:
            search.flows[target].rejected += flow
        target = rules.rest
    _leave(rules, search, stop)
    if target != NONE:
        # It takes a free server before anyone is let into the room that it left.
        _enter(rules, search, target, stop)
    _let_in(rules, search, stop)


@inner
def _block(rules: Rules, search: Search, move: Record) -> None:
    row, size = search.row, len(rules.stops)
    awaiting = Block.AWAITING.value * size + move.target
    place = rules.stops[move.target].feeders ** row[awaiting]
    row[Block.ORDER.value * size + move.target] += move.digit * place
    row[awaiting] += 1
    row[Block.BLOCKED.value * size + move.stop] += 1


@inner
def _let_in(rules: Rules, search: Search, stop: int) -> None:
    """Pass a vacancy back along the blocked, then start those held for the stop where it ends."""
    row, size = search.row, len(rules.stops)
    while row[Block.AWAITING.value * size + stop] and not is_full(rules, search, stop):
        order, base = Block.ORDER.value * size + stop, rules.stops[stop].feeders
        source = rules.feeders[stop, row[order] % base]
        row[order] //= base
        row[Block.AWAITING.value * size + stop] -= 1
        row[Block.BLOCKED.value * size + source] -= 1
        _leave(rules, search, source)
        _enter(rules, search, stop, NONE)
        stop = source
    for index in range(len(rules.holds)):
        hold = rules.holds[index]
        while row[hold.column] and not is_full(rules, search, hold.guard):
            row[hold.column] -= 1
            _call_for(search, hold.draw, NONE)


@inner
def _leave(rules: Rules, search: Search, stop: int) -> None:
    search.row[stop] -= 1
    if search.row[stop] >= rules.stops[stop].servers:
        _call_for(search, stop, NONE)


@inner
def _enter(rules: Rules, search: Search, stop: int, exempt: int) -> None:
    counts = search.counts[0]
    entrant = search.entrants[counts.entrants]
    counts.entrants += 1
    entrant.draw, entrant.exempt = stop, NONE
    search.row[stop] += 1
    if search.row[stop] <= rules.stops[stop].servers:
        entrant.exempt = exempt
        _call_for(search, stop, exempt)


@inner
def _call_for(search: Search, draw: int, exempt: int) -> None:
    counts = search.counts[0]
    due = search.due[counts.due]
    due.draw, due.exempt = draw, exempt
    counts.due += 1


@inner
def _count_entrants(rules: Rules, search: Search, flow: float) -> None:
    """An entrant is delayed if, once all have moved, it has no server or is held on one."""
    for index in range(search.counts[0].entrants):
        stop, exempt = search.entrants[index].draw, search.entrants[index].exempt
        flows = search.flows[stop]
        flows.admitted += flow
        if search.row[stop] > rules.stops[stop].servers:
            flows.delayed += flow
            continue
        for place in range(rules.draws[stop], rules.draws[stop + 1]):
            if is_held(rules, search, rules.outcomes[place], exempt):
                flows.delayed += flow * rules.outcomes[place].chance
