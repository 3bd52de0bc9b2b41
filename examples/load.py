"""Send a Sojourn service a mix of instant calls and jobs, and print how it held up.

python examples/load.py --rate 200 --seconds 10 --jobs 0.05

Calls arrive as a Poisson stream, whether or not earlier ones have ended. Each is timed from when it
was due, so a service that falls behind cannot hide it by slowing the load.
"""

import argparse
import asyncio
import math
import os
import random
import sys
import time
from collections import Counter
from typing import Any, NamedTuple

import httpx

PERCENTS = (50, 90, 99, 100)
# Calls beyond so many at once are not sent, and are counted as errors.
MOST_AT_ONCE = 500


class Call(NamedTuple):
    kind: str
    seconds: float
    error: str | None


class Failed(Exception):
    """Its message is the name that the failure is counted under."""


def body_of(response: httpx.Response) -> Any:
    if response.is_success:
        return response.json()
    is_problem = "problem+json" in response.headers.get("Content-Type", "")
    code = response.json()["code"] if is_problem else response.reason_phrase
    raise Failed(f"{response.status_code} {code}")


def random_queue() -> dict[str, Any]:
    servers = random.randint(1, 100)
    arrivals = {"rate": servers * random.uniform(0.5, 0.9)}
    return {"kind": "queue", "arrivals": arrivals, "service": {"mean": 1}, "servers": servers}


async def instant(client: httpx.AsyncClient) -> None:
    body_of(await client.post("/v1/solve", json={"model": random_queue(), "percentiles": [95]}))


async def job(client: httpx.AsyncClient) -> None:
    found = body_of(await client.post("/v1/simulate", json={"model": random_queue()}))
    path = f"/v1/jobs/{found['id']}"
    try:
        while found["status"] in ("queued", "running"):
            found = body_of(await client.get(path, params={"wait": 10}))
    finally:
        # Leave nothing behind, finished or not.
        await client.delete(path, timeout=5)
    if found["status"] != "succeeded":
        raise Failed(f"job {found['status']}")


class Load:
    """Each call under way has a client to itself: one pool of many connections is slow."""

    def __init__(self, options: argparse.Namespace) -> None:
        self.options, self.calls = options, list[Call]()
        self._idle, self._under_way = list[httpx.AsyncClient](), 0
        self._tls = httpx.create_ssl_context()

    async def run(self) -> float:
        """Gives the seconds until the last call ended."""
        options, began = self.options, time.monotonic()
        due = began
        async with asyncio.TaskGroup() as calls:
            while (due := due + random.expovariate(options.rate)) < began + options.seconds:
                await asyncio.sleep(due - time.monotonic())
                kind = "job" if random.random() < options.jobs else "instant"
                if self._under_way < MOST_AT_ONCE:
                    self._under_way += 1
                    calls.create_task(self._call(kind, due))
                else:
                    self.calls.append(Call(kind, 0, f"not sent: {MOST_AT_ONCE} were under way"))
        seconds = max(time.monotonic() - began, options.seconds)
        for client in self._idle:
            await client.aclose()
        return seconds

    async def _call(self, kind: str, due: float) -> None:
        client, error = self._idle.pop() if self._idle else self._client(), None
        try:
            async with asyncio.timeout(self.options.timeout):
                await (job if kind == "job" else instant)(client)
        except Failed as failure:
            error = str(failure)
        except (httpx.HTTPError, TimeoutError, ValueError) as failure:
            error = type(failure).__name__
        self.calls.append(Call(kind, time.monotonic() - due, error))
        self._idle.append(client)
        self._under_way -= 1

    def _client(self) -> httpx.AsyncClient:
        key = os.environ.get("SOJOURN_API_KEY")
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        return httpx.AsyncClient(
            base_url=self.options.url, headers=headers, timeout=None, verify=self._tls
        )


def report(calls: list[Call], seconds: float) -> None:
    columns = ["sent", "errors", "per second", *(f"p{percent} ms" for percent in PERCENTS)]
    print(f"{'':8}" + "".join(f"{column:>12}" for column in columns))
    for kind in ("instant", "job"):
        sent = [call for call in calls if call.kind == kind]
        times = sorted(1000 * call.seconds for call in sent if not call.error)
        cells = [len(sent), len(sent) - len(times), f"{len(times) / seconds:.1f}"]
        cells += [f"{times[math.ceil(len(times) * p / 100) - 1]:.1f}" for p in PERCENTS if times]
        print(f"{kind:8}" + "".join(f"{cell:>12}" for cell in cells))
    for error, count in Counter(call.error for call in calls if call.error).most_common():
        print(f"{count} x {error}")
    if time.process_time() > 0.8 * seconds + 0.5:
        print("This script filled its own core, so the times are partly its own. Run several.")


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog="If the service needs a key, set SOJOURN_API_KEY.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--url", default="http://127.0.0.1:8000", help="default: %(default)s")
    parser.add_argument("--rate", type=float, default=100, help="calls a second (100)")
    parser.add_argument("--seconds", type=float, default=10, help="how long to send for (10)")
    parser.add_argument("--jobs", type=float, default=0.05, help="the share that are jobs (0.05)")
    parser.add_argument("--timeout", type=float, default=30, help="seconds for one call (30)")
    options = parser.parse_args()
    for name in ("rate", "seconds", "timeout"):
        if not 0 < getattr(options, name) < math.inf:
            parser.error(f"--{name} must be a number above 0")
    if not 0 <= options.jobs <= 1:
        parser.error("--jobs is a share, from 0 to 1")
    if not options.url.startswith(("http://", "https://")):
        parser.error("--url must start with http:// or https://")
    load = Load(options)
    report(load.calls, asyncio.run(load.run()))
    return int(any(call.error for call in load.calls))


if __name__ == "__main__":
    sys.exit(main())
