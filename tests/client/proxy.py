"""A proxy on loopback that serves Sojourn under a path, and goes wrong when it is told to."""

import http.client
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple

PREFIX = "/tools/sojourn"


class Seen(NamedTuple):
    method: str
    path: str
    headers: dict
    at: float


class Proxy(ThreadingHTTPServer):
    """Each request meets the next of `faults`, a function of its handler, until none is left."""

    def __init__(self, upstream_port):
        super().__init__(("127.0.0.1", 0), Handler)
        self.upstream_port, self.faults, self.seen = upstream_port, [], []
        self.url = f"http://127.0.0.1:{self.server_port}{PREFIX}"

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=[0.005]).start()
        return self

    def __exit__(self, *exception):
        self.shutdown()
        self.server_close()


class Handler(BaseHTTPRequestHandler):
    def serve(self):
        self.body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.seen.append(Seen(self.command, self.path, dict(self.headers), time.monotonic()))
        if not self.path.startswith(f"{PREFIX}/"):
            return self.answer(404, b"<title>Nothing here</title>", {})
        return (self.server.faults.pop(0) if self.server.faults else passed)(self)

    do_GET = do_POST = do_DELETE = serve

    def forward(self):
        upstream = http.client.HTTPConnection("127.0.0.1", self.server.upstream_port, timeout=30)
        try:
            upstream.request(self.command, self.path.removeprefix(PREFIX), self.body, self.headers)
            response = upstream.getresponse()
            return response.status, response.read(), dict(response.headers)
        finally:
            upstream.close()

    def answer(self, status, body, headers):
        self.send_response_only(status)
        for name, value in ({"content-length": len(body)} | headers).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)


def passed(handler):
    handler.answer(*handler.forward())


def lost(handler):
    """The service gets the request, and its answer goes nowhere."""
    handler.forward()


def cut_short(handler):
    status, body, headers = handler.forward()
    handler.answer(status, body[: len(body) // 2], headers)


def answered(status, body="", **headers):
    named = {name.replace("_", "-"): value for name, value in headers.items()}
    return lambda handler: handler.answer(status, body.encode(), named)
