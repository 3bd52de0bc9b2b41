"""The arguments and flags of the commands that compute. A flag is named after its field.

Values are collected as lists of text, so that a flag which is given twice can be refused.
"""

from typing import Annotated, Any

import typer

Given = list[str] | None

_ASK, _RUN, _LOG, _OUT = "What to ask", "Simulation", "For a log", "Output"


def _value(flag: str, metavar: str, panel: str, text: str, default: str = "") -> Any:
    text += f" Default: {default}." * bool(default)
    return typer.Option(flag, metavar=metavar, help=text, rich_help_panel=panel, show_default=False)


def _switch(flag: str, panel: str, text: str) -> Any:
    return typer.Option(flag, metavar=" ", help=text, rich_help_panel=panel)


def _file(text: str, metavar: str = "FILE") -> Any:
    return typer.Argument(
        metavar=metavar, help=f"{text} Give - for standard input.", show_default=False
    )


ModelFile = Annotated[str, _file("A model or a whole request, in JSON or YAML.")]
RequestFile = Annotated[str, _file("A request, in JSON or YAML.")]
LogFile = Annotated[str, _file("A log (CSV, TSV, xlsx, JSON Lines), or a request in JSON or YAML.")]
ModelFiles = Annotated[
    list[str], _file("A file for each model, or one request with `models`.", "FILE...")
]

Method = Annotated[Given, _value("--method", "NAME", _ASK, "One of `sojourn methods`.", "auto")]
Percentiles = Annotated[
    Given, _value("--percentiles", "LIST", _ASK, "Percentiles of wait and response: 50,95,99.9")
]
Thresholds = Annotated[
    Given, _value("--thresholds", "LIST", _ASK, "The chance of taking longer than: 0.5,2 or 20s")
]
States = Annotated[
    Given, _value("--state-probabilities", "N", _ASK, "The chances of 0 to N-1 present.")
]
Times = Annotated[Given, _value("--times", "LIST", _ASK, "The state so long after the start.")]
Curve = Annotated[bool, _switch("--curve", _ASK, "A closed network at every population.")]
Verify = Annotated[bool, _switch("--verify", _ASK, "Also check the answer by simulation.")]
Gradients = Annotated[
    bool, _switch("--gradients", _ASK, "How each mean changes with each rate and time.")
]
Paths = Annotated[bool, _switch("--paths", _ASK, "Each station's state after every change.")]

SweepVary = Annotated[
    Given,
    _value(
        "--vary",
        "FIELD=LIST",
        _ASK,
        "Values to try: servers=9..12 or arrivals/rate=8,9. May repeat.",
    ),
]
PlanVary = Annotated[
    Given, _value("--vary", "FIELD=MIN..MAX", _ASK, "What to choose: servers=1..100. May repeat.")
]
AtMost = Annotated[
    Given, _value("--at-most", "MEASURE=VALUE", _ASK, "A target: prob_wait=20%. May repeat.")
]
AtLeast = Annotated[
    Given, _value("--at-least", "MEASURE=VALUE", _ASK, "A target: throughput=50. May repeat.")
]
Goal = Annotated[Given, _value("--goal", "GOAL", _ASK, "minimize or maximize.", "minimize")]

Simulate = Annotated[bool, _switch("--simulate", _RUN, "Simulate the model, and do not solve it.")]
Seed = Annotated[Given, _value("--seed", "N", _RUN, "One seed, the same numbers.", "drawn")]
Replications = Annotated[Given, _value("--replications", "N", _RUN, "Independent runs.", "10")]
Customers = Annotated[Given, _value("--customers", "N", _RUN, "Measured in each run.", "100000")]
Duration = Annotated[Given, _value("--duration", "TIME", _RUN, "In place of --customers.")]
Warmup = Annotated[
    Given, _value("--warmup", "LENGTH", _RUN, "Customers or time left out at the start.", "auto")
]
Confidence = Annotated[Given, _value("--confidence", "LEVEL", _RUN, "Of the intervals.", "0.95")]

Servers = Annotated[Given, _value("--servers", "N", _LOG, "Servers on duty.", "from the log")]
Arrival = Annotated[
    Given, _value("--arrival", "COLUMN", _LOG, "When each came. A header, or a number from 1.")
]
Start = Annotated[Given, _value("--start", "COLUMN", _LOG, "When service began.")]
End = Annotated[Given, _value("--end", "COLUMN", _LOG, "When service ended.")]
Service = Annotated[Given, _value("--service", "COLUMN", _LOG, "How long service took.")]
Date = Annotated[Given, _value("--date", "COLUMN", _LOG, "The date, beside times of day.")]
TimeUnit = Annotated[
    Given, _value("--time-unit", "UNIT", _LOG, "Of results and plain numbers: ms s min h d.", "s")
]
DateOrder = Annotated[Given, _value("--date-order", "ORDER", _LOG, "dmy, mdy or ymd.")]
Timezone = Annotated[Given, _value("--timezone", "ZONE", _LOG, "Such as Europe/Berlin.")]

Json = Annotated[bool, _switch("--json", _OUT, "Print the API's body.")]
Csv = Annotated[bool, _switch("--csv", _OUT, "Print the API's CSV.")]
ModelOnly = Annotated[
    bool, _switch("--model-only", _OUT, "Print only a log's model, for the other commands.")
]
All = Annotated[bool, _switch("--all", _OUT, "Print every row and detail of the tables.")]
Url = Annotated[
    Given,
    _value(
        "--url",
        "URL",
        "Server",
        "Compute there, and not here. Or set SOJOURN_URL. A key goes in SOJOURN_API_KEY.",
    ),
]
