"""Files that the browser fetches from the app itself, so that it never needs the network."""

from importlib.resources import files

from starlette.requests import Request
from starlette.responses import FileResponse
from starlette.routing import BaseRoute, Route


def _plotly_js(_: Request) -> FileResponse:
    script = files("plotly") / "package_data" / "plotly.min.js"
    return FileResponse(str(script), media_type="text/javascript")


ROUTES: list[BaseRoute] = [Route("/sem-lab/plotly.min.js", _plotly_js)]
