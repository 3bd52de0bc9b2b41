"""Lines of tokens, least key first and then least ticket: pairing heaps, named by their head."""

from solvers.simulation.events.inlining import either, inline, outline
from solvers.simulation.events.records import NONE, Record, Sim


@inline
def join(sim: Sim, head: int, index: int) -> int:
    """Add a token whose key and ticket are set, and return the new head."""
    token = sim.tokens[index]
    token.child = token.sibling = token.prior = NONE
    return _meld(sim, head, index)


@inline
def join_behind(sim: Sim, head: int, index: int, other: int) -> int:
    """Like `join`, given another in the line. Tokens that come in order form a plain chain."""
    if _precedes(sim.tokens[index], sim.tokens[other]):
        return join(sim, head, index)
    sim.tokens[index].child = NONE
    _adopt(sim, other, index)
    return head


@inline
def leave(sim: Sim, head: int, index: int) -> int:
    """Take out any token, and return the new head."""
    token = sim.tokens[index]
    rest = NONE if token.child == NONE else _pair_up(sim, token.child)
    if index == head:
        return rest
    prior = sim.tokens[token.prior]
    if prior.child == index:
        prior.child = token.sibling
    else:
        prior.sibling = token.sibling
    if token.sibling != NONE:
        sim.tokens[token.sibling].prior = token.prior
    return _meld(sim, head, rest)


@inline
def _meld(sim: Sim, first: int, second: int) -> int:
    if first == NONE or second == NONE:
        return max(first, second)
    swapped = _precedes(sim.tokens[second], sim.tokens[first])
    top = either(swapped, second, first)
    _adopt(sim, top, either(swapped, first, second))
    return top


@inline
def _precedes(one: Record, other: Record) -> bool:
    return (one.key < other.key) | ((one.key == other.key) & (one.ticket < other.ticket))


@inline
def _adopt(sim: Sim, parent: int, index: int) -> None:
    top, under = sim.tokens[parent], sim.tokens[index]
    under.sibling, under.prior = top.child, parent
    if top.child != NONE:
        sim.tokens[top.child].prior = index
    top.child = index


@outline
def _pair_up(sim: Sim, first: int) -> int:
    """Meld a row of siblings in pairs, and then the pairs from last to first."""
    pairs = NONE
    while first != NONE:
        second = sim.tokens[first].sibling
        following = NONE if second == NONE else sim.tokens[second].sibling
        pair = _meld(sim, first, second)
        sim.tokens[pair].sibling = pairs
        pairs, first = pair, following
    head = NONE
    while pairs != NONE:
        following = sim.tokens[pairs].sibling
        head, pairs = _meld(sim, head, pairs), following
    return head
