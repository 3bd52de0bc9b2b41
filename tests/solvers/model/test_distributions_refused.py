import pytest

from tests.support import queue, refusal


def phase_type(*rows):
    return {"type": "phase_type", "initial": [1, 0], "generator": list(rows)}


@pytest.mark.parametrize(
    ("service", "field", "words"),
    [
        ({}, "mean", "Give `mean`"),
        ({"mean": 1, "rate": 1}, "rate", "not both"),
        ({"mean": 0}, "mean", "above 0"),
        ({"mean": 1e-60}, "mean", "at least 1e-50"),
        ({"mean": 1, "scv": 1, "std": 1}, "std", "not both"),
        ({"mean": 1, "scv": 1e13}, "scv", "at most"),
        ({"mean": 1e-50, "std": 1e50}, "std", "at most"),
        ({"type": "gama", "mean": 1}, "type", '"gamma"'),
        ({"type": "gamma", "mean": 1}, "scv", "Give `scv`"),
        ({"type": "lognormal", "mean": 1, "std": 0}, "std", "deterministic"),
        ({"type": "exponential", "mean": 1, "scv": 2}, "scv", "no field"),
        ({"type": "erlang", "mean": 1, "phases": 1.5}, "phases", "whole number"),
        ({"type": "hyperexponential", "mean": 1, "scv": 0.5}, "scv", "at least 1"),
        ({"type": "generalized_exponential", "mean": 1, "scv": 0.5}, "scv", "at least 1"),
        ({"type": "hyperexponential", "probabilities": [1], "means": [1, 2]}, "probabilities", "2"),
        (
            {"type": "coxian", "means": [1], "continue_probabilities": [1]},
            "continue_probabilities",
            "fewer",
        ),
        ({"type": "uniform", "min": 2, "max": 2}, "max", "deterministic"),
        ({"type": "uniform", "min": 0, "max": 1e-60}, "max", "at least"),
        ({"type": "triangular", "min": 0, "mode": 3, "max": 2}, "mode", "between"),
        ({"type": "empirical", "values": [0, 0]}, "values", "mean comes to 0"),
        ({"type": "empirical", "values": [1], "probabilities": [0.9]}, "probabilities", "sum"),
        ({"type": "empirical", "values": [1, 2], "probabilities": [1]}, "probabilities", "each"),
        ({"type": "geometric", "rate": 2}, "rate", "start at 1"),
        (phase_type([-1, 0]), "generator", "2 rows"),
        (phase_type([-1, 0], [-1]), "generator/1", "2 rates"),
        (phase_type([-1, 0], [0, 0]), "generator/1/1", "negative"),
        (phase_type([-1, -1], [0, -1]), "generator/0/1", "at least 0"),
        (phase_type([-1, 2], [0, -1]), "generator/0", "more than 0"),
        (phase_type([-1, 1], [1, -1]), "generator/0", "never ends"),
        (phase_type([-1, 1], [0, -1e-320]), "generator/0", "mean time is above"),
    ],
)
def test_a_bad_distribution_is_refused_at_its_field(service, field, words):
    problem = refusal(queue(arrivals={"rate": 1e-3}, service=service))
    assert problem["code"] == "invalid_request"
    assert problem["errors"][0]["pointer"] == f"/model/service/{field}"
    assert words in problem["errors"][0]["detail"]
