"""The reference cases, over HTTP."""

import json
from pathlib import Path

import pytest

FILES = sorted((Path(__file__).parents[1] / "cases").glob("*.json"))
CASES = [case for file in FILES for case in json.loads(file.read_text())]


def at(document, pointer):
    for key in pointer.split("/")[1:]:
        key = key.replace("~1", "/").replace("~0", "~")
        document = document[int(key) if isinstance(document, list) else key]
    return document


def expected(value, tolerance):
    if isinstance(value, list):
        return [expected(item, tolerance) for item in value]
    if isinstance(value, dict):
        return pytest.approx(value["value"], abs=value["within"])
    if isinstance(value, str | bool):
        return value
    return pytest.approx(value, rel=tolerance, abs=0 if value else 1e-12)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["id"])
def test_reference_case(service, case):
    response = service.http.post(case["route"], json=case["request"], headers={"Prefer": "wait=99"})
    assert response.status_code == case.get("status", 200), response.text
    for pointer, value in case["expect"].items():
        assert at(response.json(), pointer) == expected(value, case.get("tolerance", 1e-9)), pointer
