"""The two decompositions of an open network into GI/G/m stations."""

from dataclasses import replace

from solvers.method import Method, Solution
from solvers.model.errors import TooLarge
from solvers.model.features import Feature
from solvers.model.network import Network
from solvers.model.request import SolveRequest
from solvers.model.validation import echo
from solvers.networks.qna.bottlenecks import bottleneck_variability
from solvers.networks.qna.measures import solution_of
from solvers.networks.qna.traffic import traffic_of
from solvers.networks.qna.variability import Stations, qna_variability
from solvers.networks.qna.waits import qna_wait, waits_of
from solvers.networks.traffic.visits import visits_cost
from solvers.queues.general import two_moments
from solvers.work import Progress, unwatched

# Traffic that takes less is found at once, so that overload is refused before a job is made.
QUICK_SECONDS = 0.05
MOST_STATIONS = 400


def _solve_qna(model: Network, request: SolveRequest, progress: Progress) -> Solution:
    traffic = traffic_of(model.resolved, progress)
    stations = Stations(traffic)
    found = qna_variability(traffic, stations)
    waits = waits_of(traffic, stations, found, qna_wait, progress)
    return solution_of(traffic, waits, stations.departure_scv(found))


def _solve_bottlenecks(model: Network, request: SolveRequest, progress: Progress) -> Solution:
    traffic = traffic_of(model.resolved, progress)
    stations = Stations(traffic)
    first = qna_variability(traffic, stations)
    found = bottleneck_variability(traffic, stations, first, progress)
    waits = waits_of(traffic, stations, found, two_moments.mean_wait, progress)
    # Successive departures are a matter of short times, for which QNA's equations are made.
    return solution_of(traffic, waits, stations.departure_scv(first))


def _objection(model: Network) -> str | None:
    network = model.resolved
    for node, visited in zip(network.stations, network.visited, strict=True):
        if visited and node.order == "priority_resume" and node.servers > 1:
            return f"it needs one server at {echo(node.name)}, where customers are preempted"
    return None


def _qna_cost(model: Network, request: SolveRequest) -> float:
    network = model.resolved
    seconds = sum(1e-3 + visits_cost(c) + 3e-5 * len(c.service) for c in network.classes)
    if seconds < QUICK_SECONDS:
        traffic_of(network, unwatched)
    return seconds + 5e-3 + 8e-5 * len(network.stations)


def _bottlenecks_cost(model: Network, request: SolveRequest) -> float:
    count = len(model.resolved.stations)
    if count > MOST_STATIONS:
        raise TooLarge(
            f"The network has {count:,} stations, and `bottleneck_decomposition` takes at most "
            f'{MOST_STATIONS}. Send "method": "qna".',
            pointer="/model/stations",
        )
    stops = sum(len(customers.service) for customers in model.resolved.classes)
    return _qna_cost(model, request) + 1e-8 * count**3 + 3e-11 * count**4 + 5e-7 * stops * count


QNA = Method(
    name="qna",
    accuracy="approximate",
    kind=Network,
    needs="an open network with no limits on its queues: any arrivals and service, batches, "
    "classes, multiplication, sharing and priorities",
    gives="means, visits, residence times, the bottleneck and the scv of departures; variances "
    "where service is first come, first served",
    literature="Whitt (1983); Krämer and Langenbach-Belz (1976); Cobham (1954)",
    covers=frozenset(
        {
            Feature.OPEN,
            Feature.SEVERAL_CLASSES,
            Feature.SEVERAL_SERVERS,
            Feature.INFINITE_SERVERS,
            Feature.GENERAL_ARRIVALS,
            Feature.GENERAL_SERVICE,
            Feature.INSENSITIVE_SERVICE,
            Feature.SERVICE_BY_CLASS,
            Feature.BATCHES,
            Feature.MULTIPLICATION,
            Feature.LCFS,
            Feature.RANDOM,
            Feature.PROCESSOR_SHARING,
            Feature.PRIORITY,
            Feature.PRIORITY_RESUME,
        }
    ),
    objection=_objection,
    solve=_solve_qna,
    cost=_qna_cost,
)

BOTTLENECK_DECOMPOSITION = replace(
    QNA,
    name="bottleneck_decomposition",
    needs=f"{QNA.needs}; at most {MOST_STATIONS} stations",
    literature="adapted from Reiman (1990) and Dai, Nguyen and Reiman (1994), with the weight of "
    "Whitt and You (2018) and the merging of Whitt (1983)",
    solve=_solve_bottlenecks,
    cost=_bottlenecks_cost,
)
