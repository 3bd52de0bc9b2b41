"""A staffing result as CSV."""

from collections.abc import Mapping
from typing import Any

from solvers.tables import to_csv


def table(result: Mapping[str, Any]) -> str:
    """A line for each interval, with what was simulated beside what was computed."""
    rows = [dict(interval) for interval in result["intervals"]]
    if "verification" in result:
        for row, simulated in zip(rows, result["verification"]["intervals"], strict=True):
            widths = simulated.get("half_widths", {})
            for name in (name for name in simulated if name != "half_widths"):
                row[f"simulated_{name}"] = simulated[name]
                row[f"simulated_{name}_half_width"] = widths.get(name)
    return to_csv(rows)
