"""Requests, the API's own answers, and the check of a figure on the page against one."""

import re
from decimal import Decimal

import pytest

SHORT = {"seed": 1, "replications": 4, "customers": 5000}
QUEUE = {
    "kind": "queue",
    "time_unit": "min",
    "arrivals": {"rate": "30/h"},
    "service": {"mean": 5},
    "servers": 3,
}
DESK = {"model": QUEUE, "percentiles": [95], "thresholds": [10], **SHORT}
ENDLESS = {"model": QUEUE, "seed": 1, "replications": 1, "customers": 10**10, "warmup": 0}

# What one of the unit is, as a share, in minutes or per minute.
UNITS = {"": 1, "%": 0.01, "ms": 1 / 60_000, "s": 1 / 60, "min": 1, "h": 60, "per hour": 1 / 60}
FIGURE = re.compile(r"(?:≈ )?([\d,.]+)(%?)(?: ± ([\d,.]+)%?)? ?(.*)")


def ask(service, operation, request):
    if operation == "solve":
        request = {name: value for name, value in request.items() if name not in SHORT}
    response = service.http.post(f"/v1/{operation}", json=request, headers={"Prefer": "wait=100"})
    assert response.status_code == 200, response.text
    return response.json()


def assert_shows(text, value, half_width=None):
    """The text is the value, given in minutes, to its last digit and to at least two."""
    middle, percent, margin, unit = FIGURE.fullmatch(text).groups()
    assert (margin is None) == (half_width is None), text
    for digits, number in [(middle, value), (margin, half_width)]:
        if digits is not None:
            shown = Decimal(digits.replace(",", ""))
            expected = number / UNITS[percent or unit]
            rounding = min(10.0 ** shown.as_tuple().exponent / 2, 0.05 * expected)
            assert float(shown) == pytest.approx(expected, abs=rounding * (1 + 1e-9)), text
