"""Solve a queue, simulate the same model, and print the two answers side by side.

python examples/solve_and_simulate.py
python examples/solve_and_simulate.py --arrivals times.csv --services times.csv --servers 1 2 3
"""

import argparse
import itertools
from pathlib import Path
from typing import Any

import httpx

MEASURES = ("utilization", "prob_wait", "mean_wait", "mean_in_queue", "mean_response_time")


class Refused(Exception):
    """The service gave a problem document."""


def call(client: httpx.Client, route: str, request: dict[str, Any]) -> dict[str, Any]:
    """The result of a request, whether the service answers at once or makes a job."""
    response = client.post(route, json=request)
    if response.is_error:
        raise Refused(response.json()["detail"])
    if response.status_code == 200:
        return response.json()
    job, location = response.json(), response.headers["Location"]
    while job["status"] in ("queued", "running"):
        job = client.get(location, params={"wait": 10}).raise_for_status().json()
    if job["status"] != "succeeded":
        raise Refused(job["error"]["detail"] if "error" in job else "The job was cancelled.")
    return job["result"]


def report(client: httpx.Client, model: dict[str, Any]) -> None:
    solved = call(client, "/v1/solve", {"model": model})
    simulated = call(client, "/v1/simulate", {"model": model, "seed": 1})
    print(f"  {'':20}{solved['method']['accuracy']:>12}{'simulated':>12}")
    for measure in MEASURES:
        estimate = simulated["system"][measure]
        half_width = simulated["system"]["half_widths"][measure]
        print(f"  {measure:20}{solved['system'][measure]:12.4f}{estimate:12.4f} ± {half_width:.4f}")
    for warning in solved["warnings"] + simulated["warnings"]:
        print(f"  Warning: {warning}")


def column(path: Path) -> list[float]:
    """The numbers in a file of one column, under its heading if it has one."""
    lines = [line.strip() for line in path.read_text(encoding="utf-8-sig").splitlines()]
    return [float(line) for line in lines[lines[0][:1].isalpha() :] if line]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--url", default="http://127.0.0.1:8000")
    parser.add_argument("--arrivals", type=Path, help="a column of the times at which people came")
    parser.add_argument("--services", type=Path, help="a column of service times")
    parser.add_argument("--servers", type=int, nargs="+", default=[10])
    options = parser.parse_args()

    model: dict[str, Any] = {"kind": "queue", "arrivals": {"rate": 9}, "service": {"mean": 1}}
    if options.arrivals:
        gaps = [b - a for a, b in itertools.pairwise(sorted(column(options.arrivals)))]
        model["arrivals"] = {"type": "empirical", "values": gaps}
    if options.services:
        model["service"] = {"type": "empirical", "values": column(options.services)}

    with httpx.Client(base_url=options.url, timeout=30) as client:
        for servers in options.servers:
            print(f"Servers: {servers}")
            try:
                report(client, model | {"servers": servers})
            except Refused as refusal:
                print(f"  {refusal}")


if __name__ == "__main__":
    try:
        main()
    except httpx.ConnectError:
        raise SystemExit("No service answers. Start one with `make run`, or give --url.") from None
