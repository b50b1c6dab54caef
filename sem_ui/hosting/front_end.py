"""Streamlit's own scripts, compressed and from memory, since a whole class asks for them in the same few seconds."""

import gzip
from functools import cache
from importlib.resources import files
from pathlib import Path
from threading import Lock

import streamlit as st
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import Headers
from starlette.responses import Response
from starlette.types import ASGIApp, Receive, Scope, Send

_ROOT = Path(str(files("streamlit") / "static"))
_TYPES = {".js": "text/javascript", ".css": "text/css"}
# For a file whose address holds a hash of its content.
FOR_GOOD = "public, immutable, max-age=31536000"
_HEADERS = {"Content-Encoding": "gzip", "Vary": "Accept-Encoding", "Cache-Control": FOR_GOOD}


def path_in_app(scope: Scope) -> str | None:
    """What a GET request asks for, without the server's base URL path. None for any other request."""
    base = f"/{st.get_option('server.baseUrlPath').strip('/')}".rstrip("/")
    path: str = scope.get("path", "")
    return path.removeprefix(base) if scope.get("method") == "GET" and path.startswith(f"{base}/") else None


@cache
def index_page() -> str:
    """The page that starts Streamlit in a browser, or nothing if it is not where it is expected."""
    page = _ROOT / "index.html"
    return page.read_text(encoding="utf-8") if page.is_file() else ""


@cache
def plotly_chunk() -> str:
    """The address in the app of Streamlit's own plotly, or nothing if no script of its sets `window.Plotly`."""
    chunks = (
        path for path in _ROOT.glob("static/js/PlotlyChart.*.js") if b"window.Plotly=" in path.read_bytes()
    )
    return next((path.relative_to(_ROOT).as_posix() for path in chunks), "")


@cache
def plotly_library() -> str:
    """The copy that comes with the Python package, which needs nothing of Streamlit's."""
    return (files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8")


def typeface() -> bytes:
    """Source Sans, which the app is set in, or nothing if Streamlit keeps it elsewhere."""
    return next(map(Path.read_bytes, _ROOT.glob("static/media/SourceSansVF-Upright*.woff2")), b"")


class FrontEnd:
    """Middleware. It holds at most the files that Streamlit ships, and passes on any other request."""

    def __init__(self, app: ASGIApp) -> None:
        shipped = (path for path in (_ROOT / "static").rglob("*") if path.suffix in _TYPES)
        self._files = {f"/{path.relative_to(_ROOT).as_posix()}": path for path in shipped}
        self._packed: dict[Path, bytes] = {}
        self._app, self._packing = app, Lock()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        path = self._files.get(path_in_app(scope) or "")
        if path is None or "gzip" not in Headers(scope=scope).get("Accept-Encoding", ""):
            await self._app(scope, receive, send)
            return
        body = self._packed.get(path) or await run_in_threadpool(self._pack, path)
        await Response(body, headers=_HEADERS, media_type=_TYPES[path.suffix])(scope, receive, send)

    def _pack(self, path: Path) -> bytes:
        with self._packing:
            if path not in self._packed:
                self._packed[path] = gzip.compress(path.read_bytes(), compresslevel=3)
        return self._packed[path]
