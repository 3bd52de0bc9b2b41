"""Numbers as text. Rounding never makes a small chance 0, or a near certainty 1."""

import json
import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from typing import Any

DIGITS = 4
# Digits past these are the noise of arithmetic.
TRUSTED_DIGITS = 13
PLAIN_FROM, PLAIN_BELOW = 1e-4, 1e12

_WIDE = Context(prec=700)


class Figure(str):
    """A number, which a table lines up by its decimal point."""


def cell(value: Any, half_width: float | None = None) -> str:
    """Any value of a result. A count is given in full."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, int | float):
        return "-" if value is None else in_full(value)
    if half_width is not None:
        return estimate(value, half_width)
    return Figure(value) if isinstance(value, int) else rounded(value)


def in_full(value: Any) -> str:
    """Without rounding: what the user gave, or will use as it is."""
    if isinstance(value, str):
        return value
    text = json.dumps(value, ensure_ascii=False)
    return Figure(text.removesuffix(".0")) if type(value) in (int, float) else text


def rounded(value: float, digits: int = DIGITS, rounding: str = ROUND_HALF_EVEN) -> Figure:
    """To so many significant digits, or to a whole number if that has more."""
    number = _trusted(value)
    place = number.adjusted() + 1 - digits
    if abs(value) < PLAIN_BELOW:
        place = min(place, 0)
    shown = _at(number, place, rounding)
    if shown.adjusted() > number.adjusted() and place:
        shown = _at(shown, place + 1)
    return Figure(_written(number.normalize() if shown == number else shown))


def lower_bound(value: float) -> Figure:
    return rounded(value, rounding=ROUND_FLOOR)


def upper_bound(value: float) -> Figure:
    return rounded(value, rounding=ROUND_CEILING)


def estimate(value: float, half_width: float) -> Figure:
    """The half-width to two digits, and the value to the same place."""
    if half_width <= 1e-9 * abs(value):
        return Figure(f"{rounded(value)} ± {rounded(half_width, 2)}")
    number, width = _trusted(value), _trusted(half_width)
    place = width.adjusted() - 1
    if half_width < PLAIN_BELOW:
        place = min(place, 0)
    shown = _at(number, min(place, number.adjusted() - 1)) if value else number
    plain = PLAIN_FROM <= abs(value) < PLAIN_BELOW
    return Figure(f"{_written(shown)} ± {_written(_at(width, place), plain=plain)}")


def percent(share: float, sign: str = "") -> Figure:
    return Figure(f"{sign * (share > 0)}{rounded(100 * share, 2)}%")


def _trusted(value: float) -> Decimal:
    return Decimal(f"{value:.{TRUSTED_DIGITS}g}") if value and math.isfinite(value) else Decimal(0)


def _at(number: Decimal, place: int, rounding: str = ROUND_HALF_EVEN) -> Decimal:
    """Rounded to a power of ten, or more finely if that would make 1 of what is less."""
    while (shown := number.quantize(Decimal(1).scaleb(place), rounding, _WIDE)) == 1 > number:
        place -= 1
    return shown


def _written(number: Decimal, plain: bool = False) -> str:
    plain = plain or not number or PLAIN_FROM <= abs(float(number)) < PLAIN_BELOW
    return format(number, "f" if plain else "e")
