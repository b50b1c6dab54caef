"""Scripts that the browser fetches from the app itself, so that it never needs the network."""

import gzip
from functools import lru_cache

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import BaseRoute, Route

from sem_ui.hosting import linking
from sem_ui.hosting.front_end import FOR_GOOD, plotly_chunk, plotly_library


@lru_cache(maxsize=256)
def _packed(script: str) -> bytes:
    """Compressed once, and not for each student who arrives."""
    return gzip.compress(script.encode(), compresslevel=6, mtime=0)


def _script(request: Request, script: str, cache: str) -> Response:
    headers = {"Cache-Control": cache, "Vary": "Accept-Encoding"}
    if "gzip" not in request.headers.get("Accept-Encoding", ""):
        return Response(script, media_type="text/javascript", headers=headers)
    headers["Content-Encoding"] = "gzip"
    return Response(_packed(script), media_type="text/javascript", headers=headers)


async def _module(request: Request) -> Response:
    script = linking.sources().get(request.path_params["name"])
    if script is None or request.path_params["version"] != linking.version():
        return Response(status_code=404)
    return _script(request, script, FOR_GOOD)


def _plotly(request: Request) -> Response:
    """A module that sets `window.Plotly`. It borrows Streamlit's copy if it can, so a browser loads only one."""
    chunk = plotly_chunk()
    return _script(request, f'import "../{chunk}";' if chunk else plotly_library(), "no-cache")


# Pages ask relative to their own address, so under `server.baseUrlPath` the path has a prefix.
ROUTES: list[BaseRoute] = [
    Route(prefix + path, endpoint)
    for prefix in ("", "/{base:path}")
    for path, endpoint in (("/sem-lab/web/{version}/{name:path}", _module), ("/sem-lab/plotly.js", _plotly))
]
