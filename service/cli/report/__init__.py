"""A result as tables for people to read."""

from typing import Any

from service.cli.report import catalogue, comparison, fits, planning, replay, result, staffing
from service.cli.report.page import Page, Screen
from service.cli.request import Request

_WRITERS = {
    "solve": result.write,
    "simulate": result.write,
    "compare": comparison.write,
    "sweep": planning.write_sweep,
    "plan": planning.write_plan,
    "staffing": staffing.write,
    "replay": replay.write,
    "logs/replay": replay.write_log,
    "fit": fits.write,
    "logs/fit": fits.write_log,
    "methods": catalogue.write,
}


def report(request: Request, answer: dict[str, Any], screen: Screen, *, everything: bool) -> str:
    page = Page(request, screen, answer.get("time_unit") or request.time_unit, everything)
    _WRITERS[request.operation](page, answer)
    return page.finish()
