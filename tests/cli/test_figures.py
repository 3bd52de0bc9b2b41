import pytest
from hypothesis import given
from hypothesis import strategies as st

from service.cli.report.figures import estimate, in_full, lower_bound, rounded, upper_bound

NUMBERS = st.floats(-1e300, 1e300, allow_subnormal=False)


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.66873152, "0.6687"),
        (0.7999999999999999, "0.8"),
        (2.00001, "2.000"),
        (0.099999999, "0.1000"),
        (1234567.89, "1234568"),
        (3.21987e-300, "3.220e-300"),
        (0.99999, "0.99999"),
        (1 - 3e-12, "0.999999999997"),
        (-0.0, "0"),
        (1.23456e20, "1.235e+20"),
    ],
)
def test_a_number_keeps_four_digits(value, text):
    assert rounded(value) == text


@pytest.mark.parametrize(
    ("value", "half_width", "text"),
    [
        (0.96012, 0.0723, "0.960 ± 0.072"),
        (123456.7, 1234.5, "123457 ± 1234"),
        (7.94e-9, 2.61e-9, "7.9e-9 ± 2.6e-9"),
        (1e-7, 0.02, "1.0e-7 ± 0.020"),
        (0.99996, 0.03, "0.99996 ± 0.030"),
        (0.0, 0.0, "0 ± 0"),
    ],
)
def test_an_estimate_is_as_fine_as_its_half_width(value, half_width, text):
    assert estimate(value, half_width) == text


@given(NUMBERS, st.floats(0, 1e300))
def test_any_number_reads_back_as_nearly_itself(value, half_width):
    assert float(rounded(value)) == pytest.approx(value, rel=5.1e-4, abs=0)
    assert float(in_full(value)) == value
    assert float(estimate(value, half_width).split()[0]) == pytest.approx(value, rel=0.051, abs=0)


@given(NUMBERS)
def test_bounds_are_rounded_outward(value):
    noise = 1e-12 * abs(value)
    assert float(lower_bound(value)) - noise <= value <= float(upper_bound(value)) + noise
