"""Closed classes that last-come first-served stations keep for ever in the order of their start.

Product form averages over every order of the customers. Where some orders never lead to the others,
the long run depends on the first, and that average is not it.
"""

from collections import Counter

from solvers.model.network import Node, ResolvedNetwork
from solvers.model.validation import echo


def stacking_objection(network: ResolvedNetwork) -> str | None:
    restless = [c for c in network.classes if c.population and not c.think_time]
    staying: Counter[int] = Counter()
    pairs: Counter[frozenset[int]] = Counter()
    for customers in restless:
        if len(customers.service) == 1:
            staying[min(customers.service)] += customers.population
        elif len(customers.service) == 2:
            pairs[frozenset(customers.service)] += 1
    for at, count in staying.items():
        node, visitors = network.stations[at], network.visitors(at)
        has_line = any(c.is_open for c in visitors) or (
            sum(c.population for c in visitors) > node.servers
        )
        if has_line and _can_bury(node, count):
            return (
                f"customers who never leave station {echo(node.name)} can starve those who came "
                "before them, so they need a `think_time`, or the station another `discipline`"
            )
    for pair, classes in pairs.items():
        one, other = (network.stations[at] for at in sorted(pair))
        if classes > 1 and _is_stack(one) and _is_stack(other):
            return (
                f"classes that only go between stations {echo(one.name)} and {echo(other.name)} "
                "keep the order in which they start, so they need a `think_time`, or a station "
                "another `discipline`"
            )
    return None


def _can_bury(node: Node, staying: int) -> bool:
    """Whether so many customers who come straight back can keep the servers to themselves."""
    if node.order == "lcfs":
        return staying > node.servers
    return node.order == "lcfs_preemptive" and staying >= node.servers


def _is_stack(node: Node) -> bool:
    return node.order == "lcfs_preemptive" and node.servers == 1
