"""The FastAPI application."""

from fastapi import FastAPI
from fastapi.middleware.cors import CORSMiddleware
from fastapi_offline import FastAPIOffline

from service import openapi
from service.context import Context
from service.gate import Gate
from service.problems import handle_errors
from service.routes import about, compute, jobs
from service.shortcut import Shortcut
from service.web import routes as web


def create_app(context: Context) -> FastAPI:
    app = FastAPIOffline(
        title="Sojourn",
        version="1",
        description=openapi.DESCRIPTION,
        redoc_url=None,
        swagger_ui_parameters={"tryItOutEnabled": True, "validatorUrl": None},
        generate_unique_id_function=lambda route: route.name,
        lifespan=context.running,
    )
    app.state.context = context
    handle_errors(app)
    app.add_middleware(Shortcut, compute.router.routes)
    if origins := context.settings.listed("cors_origins"):
        app.add_middleware(
            CORSMiddleware,
            allow_origins=[origin.rstrip("/") for origin in origins],
            allow_methods=["GET", "POST", "DELETE"],
            allow_headers=["*"],
            expose_headers=["Location", "Content-Location", "Retry-After", "X-Request-Id"],
        )
    app.add_middleware(Gate, context.settings, context.metrics)
    for routes in (compute, jobs, about, web):
        app.include_router(routes.router)
    openapi.complete(app)
    return app
