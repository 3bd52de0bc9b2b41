import json

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from service.cli.reading import yaml_core
from service.cli.reading.yaml_core import NotYaml, read_yaml

LAUGHS = "a0: &a0 [1, 1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40))
DEEP_ALIASES = "a0: &a0 1\n" + "".join(f"a{n + 1}: &a{n + 1} [[[[*a{n}]]]]\n" for n in range(99))


@pytest.fixture(autouse=True, params=["the fastest parser", "the parser in Python"])
def _each_parser(request, monkeypatch):
    if "Python" in request.param:
        monkeypatch.setattr(yaml_core, "_PARSER", yaml.SafeLoader)


def test_values_follow_the_core_schema():
    numbers = {"1e-3": 0.001, "1E3": 1000.0, "010": 10, "-.5": -0.5, "0x10": 16, "0o10": 8}
    words = {"true": True, "False": False, "~": None, "null": None, "": None}
    marked = {"'010'": "010", "!!str 5": "5", "!!int '5'": 5, '"true"': "true"}
    texts = ["1:30", "no", "on", "yes", "1_000", "2024-03-14", "0b11", "1,5", "inf", "120/h"]
    for text, value in (numbers | words | marked | {text: text for text in texts}).items():
        found = read_yaml(f"field: {text}")["field"]
        assert (found, type(found)) == (value, type(value)), text


def test_keys_are_text_as_written():
    assert list(read_yaml("{1: a, 01: b, 1.0: c, true: d, null: e}")) == [
        *("1", "01", "1.0", "true", "null")
    ]


def test_an_alias_is_a_copy():
    found = read_yaml("a: &time {mean: [1]}\nb: *time")
    found["a"]["mean"][0] = 2
    assert found["b"] == {"mean": [1]}


def test_an_empty_document_beside_the_real_one_is_no_fault():
    assert read_yaml("%YAML 1.2\n---\na: 1\n---\n") == {"a": 1}


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("a: 1\nb: 2\na: 1", 3, '"a" is on line 1 too'),
        ("a:\n  1: x\n  '1': y", 3, '"1" is on line 2 too'),
        ("a: 1\nb: &b [*b]", 2, "inside what it stands for"),
        ("a: *b", 1, "no &b"),
        (LAUGHS, 14, "at most 50,000 values"),
        (DEEP_ALIASES, 51, "nested"),
        ("[" * 5000, 1, "nest"),
        ("a: &a {b: 1}\nc:\n  <<: *a", 3, "merge key"),
        ("a: 1\nb: .inf", 2, "not finite"),
        ("a: 1e999", 1, "not finite"),
        ("a: " + "9" * 5000, 1, "not finite"),
        ("a: !!python/tuple [1]", 1, "!!python/tuple"),
        ("a: !!int 1.5", 1, "!!int"),
        ("a: 1\n---\na: 2", 2, "second document"),
        ("[1]: 2", 1, "plain text"),
        ("a:\n\tb: 1", 2, "tab"),
        ("a: 1\nb: [1\nc: 2", 3, "from line 2"),
        ("a: é\nb: \x1b", 2, "control character"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_fault_is_named_with_its_line(text, line, cause, monkeypatch):
    monkeypatch.setattr(yaml_core, "MOST_REPEATED", 50_000)
    with pytest.raises(NotYaml, match=cause) as caught:
        read_yaml(text)
    assert caught.value.line == line


def test_json_reads_as_itself():
    words = st.text("ab01:#- é", max_size=4)
    plain = st.none() | st.booleans() | st.integers() | words | st.floats(-1e300, 1e300)

    @given(st.dictionaries(words, plain | st.lists(plain, max_size=3), max_size=4))
    def check(document):
        assert read_yaml(json.dumps(document, indent=1)) == document

    check()
