import pytest
from typer.main import get_command

from service.cli import app, commands, running
from service.cli.errors import Failure
from service.cli.reading.yaml_core import read_yaml
from solvers import operations
from tests.cli.running import DESK, MODELS, answer, printed, refusal, sojourn

MODEL = read_yaml(DESK)
# Flags that choose where to compute and what to print, and leave the request as it is.
NOT_IN_REQUESTS = {"--json", "--csv", "--model-only", "--all", "--url"}
BASES = {
    "solve": ["desk.yaml"],
    "simulate": ["desk.yaml"],
    "compare": ["desk.yaml faster-desk.yaml"],
    "sweep": [f"desk.yaml --vary servers=9 {verb}" for verb in ("", "--simulate")],
    "plan": [
        f"desk.yaml --vary servers=1..9 --at-most mean_wait=1 {verb}" for verb in ("", "--simulate")
    ],
    "staffing": ["morning.yaml"],
    "fit": ["counter.csv", "samples.json"],
    "replay": ["counter.csv", "trace.yaml"],
    "methods": [],
}


@pytest.fixture
def sent(monkeypatch):
    """Gives the request that a command would compute, or None if it is refused before that."""
    bodies = []

    def keep(self, request):
        bodies.append(request.body)
        raise Failure

    def of(command, given=None):
        bodies.clear()
        sojourn(command, given)
        return bodies[0] if bodies else None

    monkeypatch.setattr(running.Local, "answer", keep)
    return of


@pytest.mark.parametrize(
    "name", [command.__name__ for command in commands.ALL if command.__name__ != "methods"]
)
def test_every_flag_changes_the_request_or_is_refused(name, sent):
    plain = {base: sent(f"{name} {base}") for base in BASES[name]}
    for parameter in get_command(app).commands[name].params:
        flag = parameter.opts[0]
        if not flag.startswith("--") or flag in NOT_IN_REQUESTS:
            continue
        value = {"--vary": "capacity=20..21", "--at-most": "a=0", "--at-least": "a=0"}.get(
            flag, "0"
        )
        given = flag if parameter.is_flag else f"{flag} {value}"
        found = {
            base: sent(f"{name} {base} {given}") for base in plain if flag not in base.split()[-1:]
        }
        assert all(body != plain[base] for base, body in found.items()), flag
        assert any(found.values()), flag


def test_flags_give_the_answer_of_the_same_fields():
    flags = "--seed 0 --replications 3 --customers 2e3 --warmup 0 --confidence .9 --times 1h"
    found = answer(f"simulate desk.yaml {flags} --percentiles 50,99.5 --percentiles 90")
    request = {"model": MODEL, "seed": 0, "replications": 3, "customers": 2000, "warmup": 0}
    request |= {"confidence": 0.9, "times": [60], "percentiles": [50, 99.5, 90]}
    assert found["system"] == operations.run("simulate", request)["system"]


def test_a_flag_that_replaces_a_field_says_so():
    run = sojourn("solve shop.json --method auto")
    assert run.stderr == "sojourn: --method replaces shop.json, line 11, /method.\n"
    assert sojourn("solve shop.json --method qna").stderr == ""


def test_verify_keeps_the_options_in_the_file(sent):
    assert sent("solve - --verify", {"model": MODEL, "verify": {"seed": 7}})["verify"] == {
        "seed": 7
    }


def test_a_sweep_is_built_from_flags(sent):
    assert sent("sweep desk.yaml --vary capacity=10..12,20,null --vary /arrivals/rate=9/h,.5") == {
        "solve": {"model": MODEL},
        "vary": {"/capacity": [10, 11, 12, 20, None], "/arrivals/rate": ["9/h", 0.5]},
    }


def test_a_limit_on_a_share_may_be_a_percentage(sent):
    limits = "--at-most prob_wait=1.1% --at-most mean_wait=20% --at-least utilization=0.5"
    assert sent(f"plan desk.yaml --vary servers=9..20 {limits}")["targets"] == [
        {"measure": "/system/prob_wait", "max": 0.011},
        {"measure": "/system/mean_wait", "max": "20%"},
        {"measure": "/system/utilization", "min": 0.5},
    ]


def test_flags_add_to_a_whole_plan(sent):
    targets = [{"measure": "/system/mean_wait", "max": 1}]
    plan = {"simulate": {"model": MODEL}, "vary": {"/servers": {"cost": 5}}, "targets": targets}
    assert sent("plan - --vary servers=9..20 --at-least throughput=1/h --seed 3", plan) == {
        "simulate": {"model": MODEL, "seed": 3},
        "vary": {"/servers": {"cost": 5, "min": 9, "max": 20}},
        "targets": [*targets, {"measure": "/system/throughput", "min": "1/h"}],
    }


def test_models_with_one_file_name_are_told_apart(sent, tmp_path):
    (tmp_path / "desk.yaml").write_text(DESK)
    models = sent(f"compare desk.yaml {tmp_path}/desk.yaml")["models"]
    assert list(models) == ["desk.yaml", f"{tmp_path}/desk.yaml"]


@pytest.mark.parametrize(
    ("command", "said"),
    [
        ("simulate desk.yaml --seed 1 --seed 2", "--seed is given more than once"),
        ("solve desk.yaml --seed 1", "--seed"),
        ("staffing morning.yaml --json --csv", "not both"),
        ("solve desk.yaml --json --all", "--all is for tables"),
        ("plan desk.yaml --vary servers=1..9 --at-most wait_percentiles/0/time=1", "--percentiles"),
        ("plan desk.yaml --vary servers=1..9 --at-most wait_tail/0/probability=1", "--thresholds"),
        ("fit samples.json --model-only", "is for a log"),
        ("fit samples.json --servers 2", "--servers is for a log"),
        ("replay counter.csv --percentiles 90", "--percentiles is for a request"),
        ("compare desk.yaml desk.yaml", "named twice"),
        ("sweep desk.yaml", "Say what varies"),
        ("sweep desk.yaml --vary servers", "Give a name and a value"),
        ("sweep desk.yaml --vary servers=9 --vary /servers=10", "twice"),
        ("sweep desk.yaml --vary servers=9 --seed 1", "Add --simulate"),
        ("sweep desk.yaml --vary servers=1,000", '"000" is not one'),
        ("sweep desk.yaml --vary service/mean=1.5..3", "whole numbers"),
        ("sweep desk.yaml --vary servers=1..10000000000", "at most 1,000,000"),
        ("plan desk.yaml --vary servers=1...9 --at-most mean_wait=1", "the least and the most"),
        ("plan desk.yaml --vary servers=1..9", "Give a target"),
        ("plan desk.yaml --vary servers=1..20 --at-most prob_wait=20", "as 0.2 or 20%"),
        ("plan desk.yaml --vary servers=1..20 --at-least utilization=120%", "from 0 to 1"),
    ],
)
def test_misuse_has_status_2(command, said):
    assert said in refusal(command, status=2)


@pytest.mark.parametrize(
    ("command", "said"),
    [
        ("simulate desk.yaml --customers 100,000", "--customers: Must be a whole number"),
        ("solve desk.yaml --thresholds 1,000", '--thresholds: Must be a number, not "000"'),
        ("solve desk.yaml --method erlang", "--method: "),
        ("sweep desk.yaml --vary server=1", "--vary /server: "),
        ("plan desk.yaml --vary servers=9..20 --at-most wait=1", "--at-most wait=1: "),
        ("replay counter.csv --arrival came", "--arrival: No column"),
    ],
)
def test_a_bad_value_is_blamed_on_its_flag(command, said):
    assert said in refusal(command)


def test_the_limits_are_those_of_the_service():
    assert "SOJOURN_MAX_STATIONS" in refusal("solve shop.json", SOJOURN_MAX_STATIONS="2")
    assert "SOJOURN_MAX_RESULT_BYTES" in refusal("solve desk.yaml", SOJOURN_MAX_RESULT_BYTES="50")
    long = DESK + "#" * 1024
    assert "SOJOURN_MAX_BODY_BYTES" in refusal("solve -", long, SOJOURN_MAX_BODY_BYTES="1024")
    assert "SOJOURN_MAX_STATES: " in refusal("solve desk.yaml", SOJOURN_MAX_STATES="many")


def test_a_model_from_a_log_goes_out_alone_and_its_warnings_apart():
    run = sojourn("fit counter.csv --model-only --time-unit min --servers 2")
    assert read_yaml(run.stdout)["service"]["mean"] == pytest.approx(108.5 / 60, rel=0.02)
    assert "sojourn: Warning: " in run.stderr
    assert "does not determine a model" in refusal("fit - --model-only", "service\n1\n2\n4\n")


def test_the_version_is_the_release():
    assert printed("--version").startswith("sojourn 0.")


@pytest.mark.parametrize("command", ["", "solve", "serve"])
def test_h_is_help(command):
    shown = printed(f"{command} -h")
    assert shown == printed(f"{command} --help")
    assert f"Usage: sojourn {command}" in shown
    assert "<bool>" not in shown


def test_a_model_from_a_log_comes_with_its_skipped_lines_and_the_doubts_of_its_fits():
    log = (MODELS / "counter.csv").read_text() + "soon,later,never\n"
    said = sojourn("fit - --model-only", log).stderr
    assert "Warning: Skipped 1 line of the log. The first is line 12: " in said
    assert "Warning on service: 10 samples are too few" in said


def test_a_request_to_simulate_is_swept_only_with_the_flag(sent):
    request = {"model": MODEL, "seed": 1}
    assert "Add --simulate." in refusal("sweep - --vary servers=9", request, status=2)
    assert sent("sweep - --vary servers=9 --simulate", request)["simulate"] == request


def test_a_null_verb_counts_as_left_out(sent):
    sweep = {"solve": {"model": MODEL}, "simulate": None}
    assert sent("sweep - --vary servers=9 --method auto", sweep)["solve"]["method"] == "auto"
