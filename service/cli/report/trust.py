"""Says how far a result can be trusted, and in which unit it is."""

from collections.abc import Mapping
from typing import Any

from service.cli.report.figures import in_full, percent, rounded
from service.cli.report.measures import unit_name
from service.cli.report.page import Page

DEFAULT_CONFIDENCE = 0.95


def introduce(page: Page, result: Mapping[str, Any]) -> None:
    describe_method(page, result["method"])
    if "run" in result:
        describe_run(page, result["run"])
        describe_intervals(page, result["run"])
    describe_unit(page)


def describe_method(page: Page, method: Mapping[str, Any]) -> None:
    accuracy, name = method["accuracy"], method["name"]
    page.heading(
        accuracy.capitalize() + ("." if name in ("simulation", accuracy) else f", by {name}.")
    )
    if accuracy == "bounds":
        page.say("The true values are proven to lie between the limits, which are rounded outward.")
    elif accuracy == "approximate":
        page.say(_measured_error(method))


def describe_run(page: Page, run: Mapping[str, Any]) -> None:
    options = page.request.options
    measured = warmup = "cycles" if _is_closed(options["model"]) else "customers"
    if options.get("duration") is not None:
        warmup = unit_name(page.unit, run["warmup"]) if page.unit else "time units"
    page.say(
        f"Seed {run['seed']}, {counted(run['replications'], 'replication')}, "
        f"{run['customers']:,} {measured} measured in all. "
        f"Warm-up of {rounded(run['warmup'])} {warmup}, {run['engine']} engine."
    )


def describe_intervals(page: Page, run: Mapping[str, Any]) -> None:
    options = page.request.options
    if run["replications"] > 1 or options.get("analysis", "replications") != "replications":
        page.say(about_intervals(options.get("confidence", DEFAULT_CONFIDENCE)))


def about_intervals(confidence: float = DEFAULT_CONFIDENCE) -> str:
    level = in_full(round(100 * confidence, 12))
    return f"± is the half-width of a {level}% confidence interval."


def describe_unit(page: Page) -> None:
    """Labels name the unit too, where it is known."""
    if page.unit is None:
        page.say("Times and rates are in the unit of the input.")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _is_closed(model: Mapping[str, Any]) -> bool:
    groups = model.get("classes") or [model]
    return model.get("kind") == "network" and all(each.get("population") for each in groups)


def _measured_error(method: Mapping[str, Any]) -> str:
    if "error_study" not in method:
        return "Its error has not been measured on models like this one."
    study = method["error_study"]
    errors = ", ".join(
        f"{name} {percent(each['median'])} ({percent(each['p95'])})"
        for name, each in study.items()
        if isinstance(each, dict)
    )
    return (
        f"Median error on {study['models']:,} models like this one ({study['family']}), with the "
        f"95th percentile in brackets: {errors}."
    )
