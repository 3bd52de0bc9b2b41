import json

import pytest

from service.cli.reading.log_or_request import is_log
from service.cli.reading.source import Source
from service.cli.reading.yaml_core import read_yaml
from tests.cli.running import DESK, DESK_WAIT, answer, refusal, sojourn

AS_JSON = json.dumps(read_yaml(DESK), indent="\t")
RECORDS = "".join(f'{{"arrival": {at}, "service": 2}}\n' for at in (0, 1, 5))


@pytest.mark.parametrize("text", [DESK, AS_JSON], ids=["yaml", "json"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_any_unicode_and_any_line_ending_give_the_same_answer(text, encoding):
    for ending in ("\n", "\r\n", "\r"):
        found = answer("solve -", text.replace("\n", ending).encode(encoding))
        assert found["system"]["mean_wait"] == pytest.approx(DESK_WAIT, rel=1e-12)


def test_yaml_in_braces_is_read_and_broken_json_is_not_taken_for_it():
    model = "{kind: queue, arrivals: {rate: 5e-1}, service: {mean: 1}}"
    assert answer("solve -", model)["system"]["mean_wait"] == pytest.approx(1)
    assert "line 1, column 17" in refusal("fit -", '{"samples": [1,000, 2]}')


@pytest.mark.parametrize(
    ("command", "given", "said"),
    [
        ("solve absent.yaml", None, "Cannot read absent.yaml: no such file"),
        ("solve ..", None, "is a folder"),
        ("solve -", "", "standard input is empty"),
        ("fit -", "\ufeff \n", "standard input is empty"),
        ("solve -", "# a comment", "holds no fields"),
        ("solve counter.csv", None, "counter.csv holds no fields"),
        ("fit -", "[1, 2]", "holds a list"),
        ("solve -", b"kind: queue\nname: caf\xe9", "line 2: This is not Unicode"),
        ("solve -", '{"kind": 1, "kind": 2}', '"kind" appears twice'),
        ("solve -", '{"kind": NaN}', "NaN is not JSON"),
        ("solve -", DESK + "servers: 11", 'line 7: The key "servers" is on line 6 too'),
        ("solve morning.yaml", None, "a request for `sojourn staffing`"),
        ("fit trace.yaml", None, "a request for `sojourn replay`"),
        ("sweep morning.yaml --vary servers=1", None, "`sojourn staffing`, not `sweep`"),
        ("plan trace.yaml --vary servers=1..2", None, "`sojourn replay`, not `plan`"),
        ("solve -", DESK + "percentiles: [95]", "line 7, /percentiles: This is not part of a"),
        ("solve -", '{"kind": "queue",\n}', "Remove the comma"),
        ("solve -", '{"kind": "queue" // one station\n}', "JSON has no comments"),
        ("solve -", '{"kind": "queue"}\n```', "Remove the lines that begin with ```"),
        ("solve -", f"```yaml\n{DESK}```", "line 1: Remove the lines that begin with ```"),
        ("solve -", DESK.replace("kind: ", "kind:\xa0"), "line 2: There is a no-break space"),
        ("sweep -", DESK + "vary: {/servers: [9]}", "put the model under `solve`"),
        ("staffing desk.yaml", None, "holds a model"),
        ("compare desk.yaml", None, "a file for each model"),
        ("compare desk.yaml shop.json", None, "shop.json is not a bare model"),
    ],
)
def test_a_file_that_cannot_serve_is_refused_in_one_line(command, given, said):
    (line,) = refusal(command, given).splitlines()
    assert said in line


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("in", RECORDS, True),
        ("in.json", RECORDS, True),
        ("in", RECORDS.splitlines()[0], True),
        ("in", '{"arrival": 0, "samples": 3}\n{"arrival": 1, "samples": 4}', True),
        ("in", "samples: 200\narrival,service\n0,1", True),
        ("in", "arrival;samples\n0;1", True),
        ("in", '{"samples": [1, 2]}\n', False),
        ("in", '{"sample": [1, 2]}', False),
        ("in", '{"samples": [1, 2', False),
        ("in", '{\n"samples": [1, 2]\n}', False),
        ("in", "{samples: [1, 2]}", False),
        ("in", "# times\r\nsamples:\r\n- 1\r\n- 2", False),
        ("in", "# times\rsamples:\r- 1\r- 2", False),
        ("in", '// times\n{"samples": [1, 2]}', False),
        ("in", RECORDS.replace("\n", "\r"), True),
        ("in.txt", "time_unit: s\nstations: [{name: a}]", False),
        ("in.yml", "sample: [1, 2]", False),
    ],
)
def test_a_log_is_told_from_a_request(name, text, expected, tmp_path):
    for encoding in ("utf-8", "utf-16"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        assert is_log(Source(str(tmp_path / name))) is expected


def test_json_lines_go_to_the_log_routes_with_their_flags():
    found = answer("replay - --servers 1 --time-unit min", RECORDS)
    assert (found["rows"], found["time_unit"]) == (3, "min")
    assert found["system"]["mean_wait"] == pytest.approx(1 / 3)


def test_an_error_points_into_the_file_as_it_was_written():
    misspelt = DESK.replace("mean", "men")
    place = "standard input, line 5, /service/men: "
    for command in (
        "solve -",
        "simulate -",
        "compare desk.yaml -",
        "sweep - --vary servers=9,10",
        "plan - --vary servers=1..20 --at-most mean_wait=1",
    ):
        said = refusal(command, misspelt)
        assert place in said
        assert "/model" not in said
    request = json.dumps({"model": read_yaml(misspelt)}, indent=1)
    assert "line 9, /model/service/men: " in refusal("solve -", request)
    assert json.loads(refusal("solve - --json", misspelt))["errors"][0]["pointer"] == (
        "/model/service/men"
    )


def test_a_warning_points_into_a_bare_model_too():
    run = sojourn("solve - --percentiles 90", DESK.replace("mean: 4", "mean: 4, scv: 2"))
    assert "given for /service," in run.stdout


def test_advice_names_commands_and_flags_and_not_routes_and_queries():
    assert "`sojourn simulate`" in refusal("solve -", DESK + "dispatch: two_choices")
    ambiguous = "arrival,service\n01/02/2024 10:00,3\n01/03/2024 10:00,3\n"
    assert "Add --date-order dmy or --date-order mdy." in refusal("replay -", ambiguous)
    assert "Give --servers." in refusal("replay -", RECORDS)


def test_every_fault_is_listed_or_counted():
    said = refusal("fit -", {"samples": [1], **{f"extra{n}": 1 for n in range(25)}})
    assert (said.count("There is no field"), said.splitlines()[-1]) == (20, "  And 5 more.")
