import pytest

from tests.support import queue, solve


def crowded(discipline, **service):
    """A closed network of four classes, far past the reach of the exact methods."""
    stations = [{"name": f"s{index}", "discipline": discipline} for index in range(4)]
    classes = [
        {
            "name": f"class{c}",
            "population": 500,
            "think_time": 20_000,
            "service": {f"s{s}": {"mean": 1 + (c + s) % 3, **service} for s in range(4)},
        }
        for c in range(4)
    ]
    return {"kind": "network", "stations": stations, "classes": classes}


def two_classes(**fields):
    stream = {"arrivals": {"rate": 1}, "service": {"type": "lognormal", "mean": 1, "scv": 2}}
    return queue(servers=3, classes=[stream | {"name": name} for name in "ab"], **fields)


@pytest.mark.parametrize(
    ("model", "method", "family"),
    [
        (crowded("processor_sharing"), "linearizer", "closed_product_form"),
        (crowded("fcfs"), "linearizer", "closed_general_fcfs"),
        (crowded("fcfs", scv=3), "linearizer", "closed_general_fcfs"),
        (crowded("priority"), "linearizer", "closed_priorities"),
        (crowded("priority_resume"), "linearizer", "closed_priorities"),
        (two_classes(), "merged_classes_approximate", "alike_classes"),
        (two_classes(capacity=9), "merged_classes_approximate", "alike_classes_with_buffer"),
        (two_classes(discipline="priority"), "bondi_buzen", "priority_classes"),
    ],
)
def test_auto_takes_the_better_rival_and_quotes_the_right_family(model, method, family):
    found = solve(model)["method"]
    assert (found["name"], found["error_study"]["family"]) == (method, family)


def test_the_plainest_closed_network_gets_the_errors_of_product_form():
    stations = [{"name": name, "service": {"mean": 1}} for name in "ab"]
    model = {"kind": "network", "population": 3, "stations": stations}
    found = solve(model, method="linearizer")["method"]
    assert found["error_study"]["family"] == "closed_product_form"
