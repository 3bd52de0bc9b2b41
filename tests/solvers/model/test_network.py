import pytest

from solvers import operations
from solvers.model.network import Network
from tests.solvers.networks.closed import network, station
from tests.support import close, refusal, solve


def of(*own, **fields):
    names = ["web", "disk", "cache", "spare"]
    return network(3, [station(names[i]) | each for i, each in enumerate(own)], **fields)


def to(**routing):
    return {"routing": routing}


BROKEN = {
    "repeated name": (of({}, {"name": "web"}), "/stations/1/name", 'both named "web"'),
    "unknown name": (of(to(dsk=1), to(web=1)), "/stations/0/routing/dsk", 'mean "disk"?'),
    "escaped name": (of(to(**{"a/b": 1})), "/stations/0/routing/a~1b", '"web" routes to'),
    "row above 1": (of(to(disk=1), to(web=0.7, disk=0.7)), "/stations/1/routing", "above 1"),
    "leak": (of(to(disk=1), to(web=0.9)), "/stations/1/routing", '"disk" sums to 0.9'),
    "dead end": (of(to(disk=1), {}), "/stations/1/routing", '"disk" sums to 0,'),
    "empty rows": (of({}, to()), "/stations/1/routing", '"disk" sums to 0,'),
    "two parts": (
        of(to(disk=1), to(web=1, cache=0), to(spare=1), to(cache=1)),
        "/stations/2/routing",
        'from "web" to "cache"',
    ),
    "two ends": (
        of(to(disk=0.5, cache=0.5), to(disk=1), to(cache=1)),
        "/stations/2/routing",
        'from "disk" to "cache"',
    ),
    "mixed": (of(to(disk=1), {"visits": 1}), "/stations/1/visits", '"web" has `routing`'),
    "some visits": (of({"visits": 1}, {}), "/stations/1/visits", '"disk" has no `visits`'),
    "no visits": (of({"visits": 0}, {"visits": 0}), "/stations/0/visits", '"web" has 0 visits'),
    "tiny visits": (of({"visits": 1e-99}), "/stations/0/visits", "0 or at least"),
    "negative share": (of(to(web=-1)), "/stations/0/routing/web", "at least 0"),
    "unknown reference": (of({}, {}, reference="dusk"), "/reference", 'mean "disk"?'),
    "idle reference": (of(to(web=1), {}, reference="disk"), "/reference", 'such as "web"'),
    "needless reference": (of({"visits": 2}, reference="web"), "/reference", "no effect"),
}


@pytest.mark.parametrize(("model", "pointer", "words"), BROKEN.values(), ids=BROKEN)
def test_a_broken_network_is_refused_at_the_field(model, pointer, words):
    problem = refusal(model)
    assert problem["code"] == "invalid_request"
    assert problem["errors"][0]["pointer"] == f"/model{pointer}"
    assert words in problem["detail"]


@pytest.mark.parametrize(
    "own",
    [
        ({}, to(cache=1), to(disk=1)),
        (to(disk=1), to(cache=1, web=0), to(disk=1)),
        ({"visits": 0}, {"visits": 1}, {"visits": 1}),
    ],
)
def test_a_station_that_no_one_reaches_gets_a_warning_and_zeros(own):
    result = solve(of(*own))
    (warning,) = result["warnings"]
    assert '"web"' in warning
    idle = result["stations"]["web"]
    assert {name: value for name, value in idle.items() if value} == {"prob_empty": 1}
    assert result["system"]["throughput"] == close(0.75)


@pytest.mark.parametrize("third", [0.333, 0.3333333, 0.3334])
def test_probabilities_are_scaled_past_their_rounding(third):
    model = of(to(disk=third, cache=third, spare=third), *[to(web=1)] * 3)
    assert solve(model)["stations"]["disk"]["visits"] == close(1 / 3)


def test_the_listed_order_resolves_to_a_ring():
    model = Network.model_validate(of({}, {}, {}, reference="disk", think_time=2))
    (customers,) = model.resolved.classes
    assert customers.route.routing.toarray().tolist() == [[0, 1, 0], [0, 0, 1], [1, 0, 0]]
    assert (customers.population, customers.think_time, customers.route.reference) == (3, 2, 1)
    assert customers.origin.pointer("service", 2) == "/model/stations/2/service"
    assert model.resolved is model.resolved


def test_think_time_comes_once_for_each_departure_from_the_reference():
    own = to(web=0.75, disk=0.25), to(web=1)
    by_visits = solve(of({"visits": 4}, {"visits": 1}, think_time=9))["system"]
    by_disk = solve(of(*own, think_time=9, reference="disk"))["system"]
    assert by_disk["throughput"] == close(by_visits["throughput"])
    by_web = solve(of(*own, think_time=9 / 4))["system"]
    assert by_web["throughput"] == close(4 * by_visits["throughput"])


def test_copies_count_toward_the_cost_in_the_listed_order_as_under_routing():
    def cost(**way):
        source = {"name": "a", "arrivals": {"rate": 1}, "service": {"mean": 0.1}, **way}
        stations = [source | {"multiplication": 1e5}, {"name": "b", "service": {"mean": 1e-6}}]
        model = {"kind": "network", "stations": stations}
        return operations.prepare("simulate", {"model": model, "customers": 1000}).cost

    assert cost() == close(cost(routing={"b": 1}))
