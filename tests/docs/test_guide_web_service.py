import json
import re
from pathlib import Path

from solvers import operations

GUIDE = (Path(__file__).parents[2] / "docs" / "guide-web-service.md").read_text(encoding="utf-8")
FOR_MEAN, FOR_PERCENTILE, CHECK = map(json.loads, re.findall(r"```json\n(.*?)```", GUIDE, re.S))


def mix(plan):
    web, app, db = plan["values"].values()
    return f"**{web} web, {app} app and {db} db, at a cost of {plan['cost']:g}**"


def percentile(result):
    sets = result["system"], result["system"]["half_widths"]
    time, width = (1000 * each["response_time_percentiles"][0]["time"] for each in sets)
    return f"**{time:.0f} ± {width:.0f} ms**"


def test_the_plan_for_the_mean():
    plan = operations.run("plan", FOR_MEAN)
    assert mix(plan) in GUIDE
    assert plan["optimal"]


def test_the_plan_for_the_percentile_and_its_confirmation():
    plan = operations.run("plan", FOR_PERCENTILE)
    assert mix(plan) in GUIDE
    assert percentile(plan["result"]) in GUIDE
    assert [each["servers"] for each in CHECK["model"]["stations"]] == [*plan["values"].values()]
    assert percentile(operations.run("simulate", CHECK)) in GUIDE
