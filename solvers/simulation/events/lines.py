"""Lines of tokens, least key first and then least ticket: pairing heaps, named by their head."""

from solvers.simulation.events.inlining import inline, outline
from solvers.simulation.events.records import NONE, Sim


@inline
def join(sim: Sim, head: int, index: int) -> int:
    """Add a token whose key and ticket are set, and return the new head."""
    token = sim.tokens[index]
    token.child = token.sibling = token.prior = NONE
    return _meld(sim, head, index)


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
    top, under = sim.tokens[first], sim.tokens[second]
    if under.key < top.key or (under.key == top.key and under.ticket < top.ticket):
        first, second, top, under = second, first, under, top
    under.sibling, under.prior = top.child, first
    if top.child != NONE:
        sim.tokens[top.child].prior = second
    top.child = second
    return first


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
