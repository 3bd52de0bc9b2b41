"""Keeps a server on loopback busy, from a client that costs far less than the server does."""

import asyncio
import itertools
import re
import time
from collections.abc import Iterator, Sequence

import uvloop

CONNECTIONS = 16
_LENGTH = re.compile(rb"content-length: (\d+)", re.IGNORECASE)


def flood(port: int, path: str, bodies: Sequence[bytes], seconds: float) -> tuple[int, float]:
    """POST the bodies round and round. Gives the number answered with 200, and the time taken."""
    head = b"POST %s HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n" % (
        path.encode()
    )
    requests = [b"%sContent-Length: %d\r\n\r\n%s" % (head, len(body), body) for body in bodies]

    async def run() -> tuple[int, float]:
        began, turns = time.perf_counter(), itertools.cycle(requests)
        async with asyncio.timeout(seconds + 10):
            callers = (_call(port, turns, began + seconds) for _ in range(CONNECTIONS))
            return sum(await asyncio.gather(*callers)), time.perf_counter() - began

    return uvloop.run(run())


async def _call(port: int, requests: Iterator[bytes], until: float) -> int:
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    answered = 0
    while time.perf_counter() < until:
        writer.write(next(requests))
        head = await reader.readuntil(b"\r\n\r\n")
        body = await reader.readexactly(int(_LENGTH.search(head)[1]))
        assert head.startswith(b"HTTP/1.1 200"), body
        answered += 1
    writer.close()
    return answered
