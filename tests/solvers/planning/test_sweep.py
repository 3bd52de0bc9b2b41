import csv
import io
import itertools

import pytest

from solvers import operations
from solvers.model.errors import SojournError
from solvers.work import Part, run_whole, unwatched
from tests.support import close, queue, simulate, solve

DESK = queue(arrivals={"rate": 0.5}, service={"mean": 1})
TIERS = {
    "kind": "network",
    "stations": [
        {"name": "web", "arrivals": {"rate": 0.5}, "service": {"mean": 1}},
        {"name": "=db", "service": {"mean": 1}},
    ],
}


def request(vary, model=DESK, verb="solve", **options):
    return {verb: {"model": model, **options}, "vary": vary}


def rows(*args, **options):
    return operations.run("sweep", request(*args, **options))["rows"]


def test_each_row_is_the_answer_for_its_values():
    found = rows({"/service/rate": [1, 2], "/servers": [1, 2, 3]}, percentiles=[95])
    for row, (rate, servers) in zip(found, itertools.product([1, 2], [1, 2, 3]), strict=True):
        model = DESK | {"service": {"rate": rate}, "servers": servers}
        assert row["values"] == {"/service/rate": rate, "/servers": servers}
        assert row["result"] == solve(model, percentiles=[95])


def test_a_point_that_fails_is_a_row_and_the_base_need_not_be_whole():
    found = rows({"/arrivals/rate": [2, -1, 0.5]}, queue(service={"mean": 1}))
    assert [row["error"]["code"] for row in found[:2]] == ["unstable", "invalid_request"]
    assert found[2]["result"]["system"]["mean_wait"] == close(1)


def test_a_bad_value_is_a_row_even_if_it_is_the_only_one():
    assert rows({"/service/type": ["erlong"]})[0]["error"]["code"] == "invalid_request"


def test_an_object_is_set_before_its_fields_which_only_some_need_have():
    shapes = [{"mean": 1}, {"type": "erlang", "mean": 1}]
    plain, erlang = rows({"/service/phases": [2], "/service": shapes})
    assert plain["error"]["code"] == "invalid_request"
    assert erlang["result"]["system"]["mean_wait"] == close(0.75)


@pytest.mark.parametrize(
    ("document", "pointer", "words"),
    [
        (request({"/server": list(range(1, 999))}), "/vary/~1server", '"servers"'),
        (request({"/servise/mean": [1]}), "/vary/~1servise~1mean", '"service"'),
        (request({"servers": [1]}), "/vary/servers", "slash"),
        (
            request({"/stations/0/routing/db": [1]}, TIERS),
            "/vary/~1stations~10~1routing~1db",
            "=db",
        ),
        (request({"/stations/wab/servers": [1]}, TIERS), "/vary/~1stations~1wab~1servers", '"web"'),
        (request({"/service/mean": [1], "/service/rate": [1]}), "/vary/~1service~1rate", "same"),
        (request({"/servers": [1]}, percentile=[9]), "/solve/percentile", '"percentiles"'),
        (request({"/servers": [1]}, DESK | {"capcity": 3}), "/solve/model/capcity", '"capacity"'),
        (request({"/servers": [1]}, method="mvaa"), "/solve/method", '"mva"'),
        (request({"/servers": [1]}, verb="simulate", seed=-1), "/simulate/seed", "at least"),
        (request({"/servers": [float("nan")]}), "/vary/~1servers", "finite"),
        (request({"/servers": []}), "/vary/~1servers", "at least 1"),
        (request({"/servers": [1] * 400, "/capacity": [1] * 400}), "/vary", "160,000 points"),
        (request({"/servers": [1] * 400}, state_probabilities=10**5), "/vary", "room"),
        ({"vary": {"/servers": [1]}}, "/solve", "Add"),
    ],
)
def test_a_mistake_that_no_point_escapes_is_refused_at_once(document, pointer, words):
    with pytest.raises(SojournError) as caught:
        operations.prepare("sweep", document)
    assert caught.value.faults[0]["pointer"] == pointer
    assert words in caught.value.detail


def test_the_split_into_parts_changes_nothing():
    work = operations.prepare("sweep", request({"/servers": list(range(8))}))
    assert work.instant
    assert work.merge([work.run(Part(n, 3), unwatched) for n in range(3)]) == run_whole(work)


def test_a_large_grid_is_a_job_in_many_parts():
    vary = {"/servers": list(range(1, 101)), "/service/rate": list(range(1, 1001))}
    work = operations.prepare("sweep", request(vary))
    assert not work.instant
    assert work.parts > 10


def test_simulated_points_share_one_seed_that_is_drawn_once():
    options = {"customers": 500, "replications": 2}
    document = request({"/servers": [1, 2]}, verb="simulate", **options)
    work = operations.prepare("sweep", document)
    seed = work.drawn["simulate"]["seed"]
    for row in operations.run("sweep", document | work.drawn)["rows"]:
        alone = simulate(DESK | {"servers": row["values"]["/servers"]}, seed=seed, **options)
        assert row["result"]["system"] == alone["system"]


def test_the_table_has_a_line_for_each_point():
    found = rows({"/stations/=db/service/mean": [3, 1], "/stations/=db/name": ["=x"]}, TIERS)
    text = operations.OPERATIONS["sweep"].table({"rows": found})
    overloaded, stable = csv.DictReader(io.StringIO(text))
    assert (overloaded["error/code"], overloaded["system/mean_wait"]) == ("unstable", "")
    assert float(stable["stations/=x/mean_wait"]) == close(1)
    assert stable["/stations/=db/name"] == "'=x"


def test_values_and_options_may_have_units():
    model = DESK | {"time_unit": "min"}
    (row,) = rows({"/arrivals/rate": ["15/h"]}, model, thresholds=["30 s"])
    assert row["values"] == {"/arrivals/rate": "15/h"}
    assert row["result"]["system"]["utilization"] == close(0.25)
    assert row["result"]["system"]["wait_tail"][0]["time"] == close(0.5)
