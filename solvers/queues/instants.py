"""Services that take no time. A customer with only those ahead of it starts at once."""

from solvers.model.distributions import Distribution


def chance_of_zero(time: Distribution) -> float:
    if time.support[0]:
        return 0.0
    values, chances = time.atoms
    return float(chances[0]) if len(values) and not values[0] else 0.0
