"""Streamlit's own scripts, compressed and from memory, since a whole class asks for them in the same few seconds."""

import gzip
from pathlib import Path
from threading import Lock

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import Headers
from starlette.responses import Response
from starlette.types import ASGIApp, Receive, Scope, Send
from streamlit.file_util import get_static_dir

_TYPES = {".js": "text/javascript", ".css": "text/css"}
# Each file's name holds a hash of its content.
_HEADERS = {
    "Content-Encoding": "gzip",
    "Vary": "Accept-Encoding",
    "Cache-Control": "public, immutable, max-age=31536000",
}


class FrontEnd:
    """Middleware. It holds at most the files that Streamlit ships, and passes on any other request."""

    def __init__(self, app: ASGIApp) -> None:
        root = Path(get_static_dir())
        shipped = (path for path in (root / "static").rglob("*") if path.suffix in _TYPES)
        self._files = {f"/{path.relative_to(root).as_posix()}": path for path in shipped}
        self._packed: dict[Path, bytes] = {}
        self._app, self._packing = app, Lock()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        path = self._files.get(scope["path"]) if scope.get("method") == "GET" else None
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
