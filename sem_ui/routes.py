"""Files that the browser fetches from the app itself, so that it never needs the network."""

from importlib.resources import files

from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.routing import BaseRoute, Route

from sem_ui.paths import PACKAGE

_STAGE_MODULES = {path.name: path for path in (PACKAGE / "stage" / "web").glob("*.js")}


def _plotly_js(_: Request) -> FileResponse:
    script = files("plotly") / "package_data" / "plotly.min.js"
    return FileResponse(str(script), media_type="text/javascript")


def _stage_module(request: Request) -> Response:
    path = _STAGE_MODULES.get(request.path_params["name"])
    if path is None:
        return Response(status_code=404)
    # Never from a cache unchecked: after an upgrade, old and new modules must not mix.
    return FileResponse(path, media_type="text/javascript", headers={"Cache-Control": "no-cache"})


# The stage asks relative to its page, so under `server.baseUrlPath` the path has a prefix.
ROUTES: list[BaseRoute] = [
    Route(prefix + path, endpoint)
    for prefix in ("", "/{base:path}")
    for path, endpoint in [("/sem-lab/plotly.min.js", _plotly_js), ("/sem-lab/stage/{name}", _stage_module)]
]
