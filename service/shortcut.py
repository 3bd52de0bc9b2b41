"""A short way from the server to the computations.

Their routes read and write their own JSON, so the framework's layers for routing, dependencies and
errors have nothing to do for them, and would take as long as a closed form does.
"""

from collections.abc import Iterable

from fastapi import Request
from starlette.routing import BaseRoute, Route
from starlette.types import ASGIApp, Receive, Scope, Send

from service.problems import problem_response
from solvers.model.errors import SojournError


class Shortcut:
    def __init__(self, app: ASGIApp, routes: Iterable[BaseRoute]) -> None:
        self._app = app
        self._routes = {route.path: route for route in routes if isinstance(route, Route)}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        route = self._routes.get(scope["path"]) if scope.get("method") == "POST" else None
        if route is None:
            await self._app(scope, receive, send)
            return
        scope["route"] = route
        try:
            response = await route.endpoint(Request(scope, receive))
        except SojournError as error:
            response = problem_response(error)
        await response(scope, receive, send)
