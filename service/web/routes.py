"""The page and its files. They hold no data, so they need no API key."""

import functools
import importlib.util
import re
from pathlib import Path

from fastapi import APIRouter, Request, Response
from fastapi.responses import HTMLResponse
from starlette.staticfiles import StaticFiles

STATIC = Path(__file__).parent / "static"
PLOTLY = "plotly.min.js"

_POLICY = (
    "default-src 'none'",
    "script-src 'self'",
    # The hash is that of no text: Plotly makes an empty style sheet, and fills it from script.
    "style-src 'self' 'sha256-47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU='",
    "img-src 'self'",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
)
_HEADERS = {
    "Content-Security-Policy": "; ".join(_POLICY),
    "X-Content-Type-Options": "nosniff",
    # Always revalidated, so that an upgrade never mixes old modules with new.
    "Cache-Control": "no-cache",
}

router = APIRouter(include_in_schema=False)
_own_files = StaticFiles(directory=STATIC)


@router.api_route("/", methods=["GET", "HEAD"])
def read_page() -> Response:
    return HTMLResponse(_page(), headers=_HEADERS)


@router.api_route(f"/web/{PLOTLY}", methods=["GET", "HEAD"])
async def read_plotly(request: Request) -> Response:
    response = await StaticFiles(directory=_plotly_folder()).get_response(PLOTLY, request.scope)
    response.headers.update(_HEADERS | {"Cache-Control": "public, max-age=86400"})
    return response


@router.api_route("/web/{path:path}", methods=["GET", "HEAD"])
async def read_file(path: str, request: Request) -> Response:
    response = await _own_files.get_response(path, request.scope)
    response.headers.update(_HEADERS)
    return response


def _plotly_folder() -> Path:
    """Found without importing the package, of which only the script is used."""
    spec = importlib.util.find_spec("plotly")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("The page's charts need the package plotly.", name="plotly")
    return Path(spec.origin).parent / "package_data"


@functools.cache
def _page() -> str:
    """Plotly adds an inline style for maps, which the policy forbids, unless its id is taken."""
    script = (_plotly_folder() / PLOTLY).read_bytes()
    ids = re.findall(rb'getElementById\("([0-9a-f]{64})"\)', script)
    taken = "".join(f'<meta id="{name.decode()}">' for name in ids)
    page = (STATIC / "index.html").read_text(encoding="utf-8")
    return page.replace("</head>", f"{taken}</head>")
