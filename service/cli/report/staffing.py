"""The result of `staffing`."""

from service.cli.report import trust
from service.cli.report.measures import Measures, cells_of, led_by, tabulate
from service.cli.report.page import Cells, Page

_FIRST = ("start", "volume", "servers", "scheduled")


def write(page: Page, answer: Measures) -> None:
    intervals = answer["intervals"]
    trust.describe_method(page, answer["method"])
    page.say("Each interval is taken as a queue in its long run.")
    trust.describe_unit(page)
    page.skip()
    page.records(intervals, lambda each: led_by(_FIRST, each, page), "intervals")
    tabulate(page, "Totals", [("", answer["totals"])])
    if day := answer.get("verification"):
        page.heading("The whole day simulated, with the backlog carried over")
        page.say(f"Seed {day['seed']}, {trust.counted(day['replications'], 'replication')}.")
        page.say(trust.about_intervals(day["confidence"]))
        page.skip()

        def cells(index: int) -> Cells:
            which = {name: intervals[index][name] for name in ("start", "servers")}
            return led_by(list(which), which, page) | cells_of(day["intervals"][index], page)

        page.records(range(len(intervals)), cells, "intervals")
        tabulate(page, "Totals, simulated", [("", day["totals"])])
    page.warn(answer["warnings"])
