import asyncio
import inspect
from contextlib import ExitStack

import pytest

from sojourn_client import AsyncClient, AsyncJob, Client
from tests.client.proxy import Proxy


class Blocking:
    """An `AsyncClient` or an `AsyncJob` that is called as its blocking twin is."""

    def __init__(self, target, runner):
        self._target, self._runner = target, runner

    def __getattr__(self, name):
        found = getattr(self._target, name)
        if not callable(found):
            return found
        return lambda *arguments, **options: self._finished(found(*arguments, **options))

    def __repr__(self):
        return repr(self._target)

    def _finished(self, value):
        if inspect.isasyncgen(value):
            return [self._finished(item) for item in self._runner.run(_listed(value))]
        if inspect.iscoroutine(value):
            value = self._runner.run(value)
        return Blocking(value, self._runner) if isinstance(value, AsyncJob) else value


async def _listed(items):
    return [item async for item in items]


@pytest.fixture(autouse=True)
def _no_settings(monkeypatch):
    monkeypatch.delenv("SOJOURN_URL", raising=False)
    monkeypatch.delenv("SOJOURN_API_KEY", raising=False)


@pytest.fixture(params=["sync", "async"])
def connect(request):
    """Makes clients of one kind, and then of the other."""
    with ExitStack() as stack:
        runner = stack.enter_context(asyncio.Runner())

        def make(*arguments, **options):
            if request.param == "sync":
                return stack.enter_context(Client(*arguments, **options))
            client = Blocking(AsyncClient(*arguments, **options), runner)
            stack.callback(client.aclose)
            return client

        yield make


@pytest.fixture
def client(connect, service):
    return connect(service.url)


@pytest.fixture
def proxy(service):
    with Proxy(service.port) as running:
        yield running
