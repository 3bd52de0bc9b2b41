"""What the approximations and the bounds ask of a model alike."""

from solvers.model.features import Feature
from solvers.model.network import Network, ResolvedNetwork
from solvers.networks.approximate.workload import Workload, workload
from solvers.networks.product_form import preemption_objection
from solvers.networks.traffic.visits import mean_visits, visits_cost
from solvers.work import Progress, unwatched

PRODUCT_FORM = frozenset(
    {
        Feature.CLOSED,
        Feature.OPEN,
        Feature.SEVERAL_CLASSES,
        Feature.SEVERAL_SERVERS,
        Feature.INFINITE_SERVERS,
        Feature.INSENSITIVE_SERVICE,
        Feature.LCFS,
        Feature.LCFS_PREEMPTIVE,
        Feature.RANDOM,
        Feature.PROCESSOR_SHARING,
    }
)
# Up to this cost of the visits, overload is looked for before any work is queued.
QUICK_SECONDS = 0.02


def shared_objection(model: Network) -> str | None:
    network = model.resolved
    if not any(customers.population for customers in network.classes):
        return "it needs a `population` of one or more"
    return preemption_objection(model)


def find_workload(network: ResolvedNetwork, progress: Progress) -> Workload:
    visits = [mean_visits(customers, lambda _: progress(0)) for customers in network.classes]
    return workload(network, visits)


def workload_cost(network: ResolvedNetwork) -> float:
    """Seconds for `find_workload`. Raises `Unstable` if that is quick to see."""
    seconds = sum(map(visits_cost, network.classes))
    if seconds < QUICK_SECONDS and any(customers.is_open for customers in network.classes):
        find_workload(network, unwatched)
    return seconds + 2e-4 + len(network.stations) * (6e-6 + 2e-6 * len(network.classes))
