import csv
import io

import pytest

from solvers.tables import to_csv


def read(text):
    return list(csv.reader(io.StringIO(text, newline="")))


@pytest.mark.parametrize("start", "=+-@\t\r")
def test_text_that_looks_like_a_formula_stays_text(start):
    assert read(to_csv([{f"{start}a": f"{start}1"}])) == [[f"'{start}a"], [f"'{start}1"]]


def test_numbers_keep_their_sign_and_digits_and_gaps_are_empty():
    rows = [{"a": -0.1 - 0.2, "b": 'x,"y"\n'}, {"c": {"mean": 1}, "a": True}]
    assert read(to_csv(rows)) == [
        ["a", "b", "c"],
        ["-0.30000000000000004", 'x,"y"\n', ""],
        ["true", "", '{"mean": 1}'],
    ]
