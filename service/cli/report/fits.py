"""The results of `fit`, to samples and to a log."""

import json

from service.cli.report import logs, trust
from service.cli.report.figures import Figure, cell, in_full
from service.cli.report.measures import Measures, cells_of, label_of, led_by, side_by_side
from service.cli.report.page import GAP, Cells, Page

# A distribution that is longer than this, as JSON, is a list of samples.
LONGEST_SHOWN = 1000


def write(page: Page, fitted: Measures) -> None:
    _distributions(page, "Fitted to", fitted)
    _offer_the_best(page, fitted)
    page.warn(fitted["warnings"])


def write_log(page: Page, answer: Measures) -> None:
    logs.write_reading(page, answer)
    fitted = {name: answer[name] for name in ("arrivals", "service") if name in answer}
    for name, each in fitted.items():
        subject = "Gaps between arrivals" if name == "arrivals" else "Service times"
        _distributions(page, f"{subject}:", each)
        if "model" not in answer:
            _offer_the_best(page, each)
    if "rate_profile" in answer:
        _rates(page, answer)
    if "model" in answer:
        page.heading("Model (--model-only prints it alone, for the other commands)")
        for field, value in answer["model"].items():
            page.verbatim(f"{GAP}{field}: {json.dumps(value)}")
    _measures(page, answer)
    logs.write_skipped(page, answer)
    for name, each in fitted.items():
        page.warn(each["warnings"], f" on {name}")
    page.warn(answer["warnings"])


def _distributions(page: Page, subject: str, fitted: Measures) -> None:
    page.heading(f"{subject} {trust.counted(fitted['count'], 'sample')}")
    facts = (
        f"{label_of(name, page.unit)} {cell(fitted[name])}"
        for name in ("mean", "scv", "autocorrelation", "resolution")
        if fitted[name] is not None
    )
    page.say(f"Observed: {', '.join(facts)}. The fit with the lowest aic is the best.")
    page.skip()
    page.records(fitted["fits"], lambda fit: _row(fit, page.unit), "fits")
    if not page.everything:
        page.note_left_out("the parameters and the quantiles of every fit")
    for fit in fitted["fits"] if page.everything else ():
        page.heading(f"The fit of {fit['distribution']['type']}, and its quantiles")
        page.verbatim(json.dumps(fit["distribution"]))
        if fit["qq"]:
            page.records(fit["qq"], lambda pair: cells_of(pair, page), "quantiles")


def _row(fit: Measures, unit: str | None) -> Cells:
    row = {"distribution": fit["distribution"]["type"]}
    for name in ("aic", "ks_statistic", "mean", "scv", "parameters", "log_likelihood"):
        # Only the differences between these two matter, however large they are.
        by_difference = name in ("aic", "log_likelihood") and fit[name] is not None
        row[label_of(name, unit)] = Figure(f"{fit[name]:.1f}") if by_difference else cell(fit[name])
    return row


def _offer_the_best(page: Page, fitted: Measures) -> None:
    best = json.dumps(fitted["fits"][0]["distribution"])
    if not page.everything and len(best) <= LONGEST_SHOWN:
        page.skip()
        page.verbatim(f"Best: {best}")


def _rates(page: Page, answer: Measures) -> None:
    page.heading("Rate of arrivals")
    if test := answer.get("rate_test"):
        verdict = "It varies" if test["varies"] else "It shows no clear change"
        p_value = cell(test["p_value"]) if test["p_value"] else "below 1e-308"
        page.say(
            f"{verdict}: p-value {p_value}, dispersion {cell(test['dispersion'])}."
            + " The days are laid over each other, from midnight." * test["daily"]
        )
    page.skip()
    page.records(
        answer["rate_profile"], lambda each: led_by(["start", "end"], each, page), "intervals"
    )


def _measures(page: Page, answer: Measures) -> None:
    columns = {name: answer[name] for name in ("observed", "predicted") if answer.get(name)}
    if method := answer.get("predicted_by"):
        page.heading("The log against the model")
        how = f"{method['accuracy']}, by {in_full(method['name'])}."
        if method["accuracy"] == "simulated":
            how = f"simulated, on a fixed seed. {trust.about_intervals()}"
        page.say(f"The prediction is {how}")
    side_by_side(page, "", [(title, cells_of(each, page)) for title, each in columns.items()])
