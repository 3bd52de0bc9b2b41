import mpmath
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from solvers import operations
from solvers.work import run_whole
from tests.solvers.networks.multiclass import references
from tests.solvers.networks.multiclass.references import network, servers
from tests.support import close, refusal, solve

METHODS = ("mva", "convolution")
SHARING = {"discipline": "processor_sharing"}
DELAY = {"servers": "infinite"}
FIXED_RATE = [{}, SHARING, DELAY]
ANY_RATE = [
    *FIXED_RATE,
    {"servers": 2},
    {"servers": 3, **SHARING},
    {"servers": 9},
    {"load_factors": [1, 2.5, 1.5]},
    {"servers": 2, "load_factors": [0.5, 3, 1, 2], **SHARING},
    {"load_factors": [1, 1.7], **DELAY},
]
TIERS = [{"servers": count} for count in (1, 4, 16, 64, 8)]
TIER_MEANS = [0.0098, 0.039, 0.16, 0.63, 0.07]


@pytest.fixture(autouse=True)
def fifty_digits():
    with mpmath.workdps(50):
        yield


@st.composite
def networks(draw, *, plain=False):
    """A plain one is closed and small, with no thinking and no times far apart."""
    kinds = draw(st.sampled_from([FIXED_RATE, ANY_RATE]))
    stations = draw(st.lists(st.sampled_from(kinds), min_size=2, max_size=3))
    times = st.floats(0.1, 1) if plain else st.floats(0.1, 1) | st.sampled_from([1e-12, 1e-6])
    shared = [draw(times) for _ in stations]

    def means():
        own = [
            draw(times) if "discipline" in station or station.get("servers") == "infinite" else mean
            for station, mean in zip(stations, shared, strict=True)
        ]
        skipped = draw(st.integers(0, 2 * len(own)))
        return [mean * (at != skipped) for at, mean in enumerate(own)]

    sizes = [draw(st.integers(1, 2)), draw(st.integers(0, 2)), draw(st.integers(0, 1))]
    classes = [{"population": size, "means": means()} for size in sizes]
    if not plain:
        classes[0]["think_time"] = draw(st.sampled_from([0, 2]))
        classes += [{"rate": 0.15, "means": means()} for _ in range(draw(st.integers(0, 2)))]
    return stations, classes


@settings(max_examples=30, derandomize=True, deadline=None)
@given(networks(plain=True))
def test_agrees_with_the_chain_of_every_line(drawn):
    stations, classes = drawn
    states = references.chain(stations, classes)
    for method in METHODS:
        result = solve(network(stations, *classes), method=method)
        for at, station in enumerate(stations):
            for name, found in result["stations"][f"s{at}"].get("classes", {}).items():
                lines = [(state[at], chance) for state, chance in states]
                present = sum(chance * line.count(int(name[1])) for line, chance in lines)
                assert found["mean_in_system"] == close(present)
                if "discipline" not in station and servers(station) < 10:
                    behind = [(line[servers(station) :], chance) for line, chance in lines]
                    waiting = sum(chance * line.count(int(name[1])) for line, chance in behind)
                    assert found["mean_in_queue"] == close(waiting)


@settings(max_examples=30, derandomize=True, deadline=None)
@given(networks())
@example((TIERS[1:3], [{"population": 0, "means": [1, 2]}, {"rate": 1, "means": [1, 2]}]))
@example((ANY_RATE[5:], [{"population": 4, "means": [1] * 4}, {"rate": 0.4, "means": [1] * 4}]))
def test_agrees_with_the_product_form_in_fifty_digits(drawn):
    stations, classes = drawn
    is_mixed = "rate" in classes[-1]
    exact = references.product_form(stations, classes, most_open=45 * is_mixed)
    model = network(stations, *classes)
    means, whole = solve(model, method="mva"), solve(model, method="mva", state_probabilities=8)
    for at, joint in enumerate(exact):
        totals = [mpmath.mpf(0)] * 60
        for (closed, opened), chance in joint.items():
            totals[sum(closed) + opened] += chance
        count = servers(stations[at])
        assert whole["stations"][f"s{at}"]["state_probabilities"] == close(
            [float(chance) for chance in totals[:8]]
        )
        for result in means, whole:
            found = result["stations"][f"s{at}"]
            assert found["mean_in_system"] == close(float(mpmath.fdot(enumerate(totals))))
            waiting = mpmath.fdot((max(n - count, 0), p) for n, p in enumerate(totals))
            assert found["mean_in_queue"] == close(float(waiting))
            for name, own in found.get("classes", {}).items():
                if "population" in classes[index := int(name[1])]:
                    present = mpmath.fdot((n[index], p) for (n, _), p in joint.items())
                    assert own["mean_in_system"] == close(float(present))
                elif "discipline" not in stations[at]:
                    full = mpmath.fsum(p for n, p in enumerate(totals) if n >= count)
                    assert own["prob_wait"] == close(float(full))


@pytest.mark.parametrize("method", METHODS)
def test_tiers_of_many_servers_keep_their_digits(method):
    sizes = (480, 20)
    model = network(TIERS, *({"population": size, "means": TIER_MEANS} for size in sizes))
    throughput, present = references.one_class(TIERS, TIER_MEANS, sum(sizes))
    result = solve(model, method=method)
    assert result["classes"]["c1"]["throughput"] == close(throughput * 20 / 500, 1e-12)
    assert result["stations"]["s0"]["mean_in_system"] == close(present, 1e-12)


def test_unlike_classes_on_tiers_keep_their_digits():
    stations = [{"servers": count, **SHARING} for count in (1, 4, 16)]
    classes = [
        {"population": 40, "think_time": 1e-3, "means": [1e-6, 4e-6, 2e-5]},
        {"population": 3, "means": [1e6, 0, 3e7]},
    ]
    result = solve(network(stations, *classes))
    for at, joint in enumerate(references.product_form(stations, classes)):
        present = mpmath.fdot((n[0], chance) for (n, _), chance in joint.items())
        found = result["stations"][f"s{at}"]["classes"]["c0"]
        assert found["mean_in_system"] == close(float(present), 1e-12)


def test_the_methods_agree_far_past_the_range_of_a_double():
    model = network(
        [SHARING, SHARING, {}, DELAY],
        {"population": 3000, "think_time": 50, "means": [1e-3, 2e-2, 1e-2, 1]},
        {"population": 40, "means": [5, 1e-9, 1e-2, 0]},
        {"rate": 20, "means": [1e-2, 1e-2, 1e-2, 30]},
    )
    first, second = (solve(model, method=method)["stations"] for method in METHODS)
    for name, station in first.items():
        for customers, measures in station["classes"].items():
            assert second[name]["classes"][customers] == close(measures, 1e-10)


def test_an_open_class_alone_on_thousands_of_servers_meets_erlang_c():
    model = network(
        [{"servers": 3000}, {}],
        {"rate": 2950, "means": [1, 0]},
        {"population": 2, "means": [0, 1]},
    )
    alone = {"kind": "queue", "arrivals": {"rate": 2950}, "service": {"mean": 1}, "servers": 3000}
    found, expected = solve(model)["stations"]["s0"], solve(alone)["system"]
    for measure in "prob_wait", "mean_wait", "utilization":
        assert found[measure] == close(expected[measure])


@pytest.mark.parametrize("station", [{}, {"servers": 3}])
def test_a_closed_arrival_waits_if_the_others_fill_the_servers(station):
    def model(first):
        classes = [{"population": size, "means": [1, size / 4]} for size in (3, 2)]
        classes[0]["population"] = first
        return network([station, SHARING], *classes)

    others = solve(model(2), state_probabilities=5)["stations"]["s0"]["state_probabilities"]
    found = solve(model(3))["stations"]
    assert found["s0"]["classes"]["c0"]["prob_wait"] == close(sum(others[servers(station) :]))
    assert found["s1"]["prob_wait"] == 0


@pytest.mark.parametrize("station", [SHARING, {"servers": 2, **SHARING}])
def test_each_point_of_the_curve_is_the_smaller_network(station):
    def model(first, second):
        return network(
            [station, {}],
            {"population": first, "means": [1, 0.5]},
            {"rate": 0.2, "means": [2, 0.5]},
            {"population": second, "think_time": 1, "means": [3, 0.5]},
        )

    points = solve(model(4, 2), curve=True)["curve"]
    sizes = [(1, 0), (1, 1), (2, 1), (3, 1), (3, 2), (4, 2)]
    for point, size in zip(points, sizes, strict=True):
        for name, measures in solve(model(*size))["classes"].items():
            assert point["classes"][name] == close(measures)


@pytest.mark.parametrize("method", METHODS)
def test_progress_rises_to_the_end(method):
    model = network([{}, {}], *[{"population": 30, "means": [1, 2]}] * 2)
    shares = []
    run_whole(operations.prepare("solve", {"model": model, "method": method}), shares.append)
    assert shares == sorted(shares)
    assert 0.5 < shares[-1] <= 1


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("classes", [4, 200])
def test_a_lattice_past_memory_is_refused(method, classes):
    model = network([{}, {}], *[{"population": 1000, "means": [1, 2]}] * classes)
    problem = refusal(model, method=method)
    assert problem["code"] == "too_large"
    assert "GB" in problem["detail"]


def test_open_classes_that_leave_no_capacity_are_refused():
    model = network([{}, {}], {"population": 2, "means": [1, 2]}, {"rate": 0.5, "means": [1, 2]})
    assert "no capacity for class" in refusal(model)["detail"]


def test_preemption_on_several_servers_needs_like_service():
    def model(count):
        station = {"servers": count, "discipline": "lcfs_preemptive"}
        return network([station, {}], *({"population": 2, "means": [m, 1]} for m in (1, 2)))

    assert solve(model(1))["method"]["accuracy"] == "exact"
    assert refusal(model(2), method="mva")["code"] == "no_method"
