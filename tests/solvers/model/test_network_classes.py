import pytest

from solvers.model.errors import Unstable
from solvers.model.network import Network
from solvers.networks.stability import open_work
from tests.solvers.networks.opened import opened, stop, visitor
from tests.support import close, refusal, solve

WEB = stop("web", 0.1, 1)
API = visitor("api", "web", 1)
BATCH = {"name": "batch", "population": 2}


def among(*classes, **fields):
    stations = [stop(name, 0.1) for name in ("web", "disk")]
    return opened(*stations, classes=list(classes), **fields)


BROKEN = {
    "no customers": (opened(stop("web", 1)), "/population", "no customers"),
    "no way out": (
        opened(WEB | {"routing": {"disk": 0.5}}, stop("disk", 1, routing={"disk": 1})),
        "/stations/1/routing",
        '"disk" can never leave',
    ),
    "row above 1": (
        opened(WEB | {"routing": {"web": 0.6, "a": 0.6}}, stop("a", 1)),
        "/stations/0/routing",
        '"web" sums to 1.2',
    ),
    "no service": (opened(WEB, {"name": "disk"}), "/stations/1/service", '"disk"'),
    "think time": (opened(WEB, think_time=1), "/think_time", "from outside"),
    "closed with arrivals": (opened(WEB, population=2), "/stations/0/arrivals", '"web"'),
    "repeated class": (among(API, API), "/classes/1/name", '"api"'),
    "unknown station": (among(visitor("api", "wbe", 1)), "/classes/0/arrivals/wbe", 'Class "api"'),
    "unknown target": (
        among(API | {"routing": {"web": {"dsk": 1}}}),
        "/classes/0/routing/web/dsk",
        'Class "api": Station "web" routes to "dsk"',
    ),
    "class trapped": (
        among(API | {"routing": {"web": {"web": 1}}}),
        "/classes/0/routing/web",
        'Class "api": Customers who reach station "web"',
    ),
    "class leaks": (
        among(API, BATCH | {"routing": {"web": {"web": 0.5}}}),
        "/classes/1/routing/web",
        'Class "batch": The routing of station "web"',
    ),
    "class in two parts": (
        among(BATCH | {"routing": {"web": {"web": 1}, "disk": {"disk": 1}}}),
        "/classes/0/routing/disk",
        'Class "batch": The network falls',
    ),
    "class of neither kind": (among({"name": "api"}), "/classes/0/population", 'Class "api"'),
    "class of both kinds": (among(API | {"population": 1}), "/classes/0/arrivals", 'Class "api"'),
    "population twice": (among(BATCH, population=1), "/population", "its own"),
    "idle priority": (among(API | {"priority": 1}), "/classes/0/priority", "`discipline`"),
}


@pytest.mark.parametrize(("model", "pointer", "words"), BROKEN.values(), ids=BROKEN)
def test_a_broken_class_or_open_network_is_refused_at_the_field(model, pointer, words):
    problem = refusal(model)
    assert problem["code"] == "invalid_request"
    assert problem["errors"][0]["pointer"] == f"/model{pointer}"
    assert words in problem["detail"]


def test_open_classes_that_leave_no_capacity_name_the_closed_one():
    network = Network.model_validate(among(visitor("api", "disk", 10), BATCH)).resolved
    with pytest.raises(Unstable, match=r'no capacity for class "batch"\. Station "disk"'):
        open_work(network, [customers.route.visits for customers in network.classes])


def test_a_station_that_no_open_class_reaches_gets_a_warning():
    result = solve(among(visitor("api", "disk", 1)), percentiles=[50], state_probabilities=2)
    (warning,) = result["warnings"]
    assert '"web"' in warning
    assert result["stations"]["web"]["state_probabilities"] == [1, 0]


def test_arrivals_join_the_listed_order_where_they_enter():
    result = solve(opened(WEB, stop("disk", 0.1, 3)))
    assert [found["visits"] for found in result["stations"].values()] == close([0.25, 1])
