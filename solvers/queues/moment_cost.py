"""What a moment of a distribution costs, where that is more than a formula."""

from solvers.model.distributions import Distribution, Empirical
from solvers.model.distributions.phases import Phased


def moment_cost(time: Distribution) -> float:
    """Seconds for the third, which is about the mean of the first five."""
    if isinstance(time, Phased):
        return 1.2e-4 + 5e-5 * time.phase_count
    return 1.2e-8 * len(time.atoms[0]) if isinstance(time, Empirical) else 0.0
