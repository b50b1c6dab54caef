"""Put the stage into the first page that the server sends, so that it is live before Streamlit has started."""

import gzip
from functools import cache

from starlette.requests import Request
from starlette.responses import HTMLResponse, Response
from starlette.types import ASGIApp, Receive, Scope, Send

from sem_ui.hosting.front_end import index_page, path_in_app, scripts_ahead
from sem_ui.hosting.linking import script_json
from sem_ui.stage import link
from sem_ui.stage.alone import empty_page
from sem_ui.stage.look import theme
from sem_ui.stage.spec import simulated_stage

# The layer sits where assets/app.css will put the stage, and gives way to any other page or to an error.
_HEAD = """<script src="./sem-lab/stage/main.js"></script>
<style>
#sem-lab-opening {{ {theme} position: fixed; inset: 0; z-index: 1; overflow-y: auto; box-sizing: border-box;
  padding: 4.25rem calc(max(0px, 50% - 45rem) + clamp(0.75rem, 2.5vw, 2rem)) 0;
  background: var(--st-background-color); }}
body:has(#root :is(h1, [role="alert"], [role="dialog"])) #sem-lab-opening {{ display: none; }}
</style>
"""
_FIRST_LINK = "<link "
_BODY = """<div id="sem-lab-opening"></div>
<script>window.semLabStage?.openEarly({data});</script>
</body>"""


class Opening:
    """Middleware for the Market page's address, and for the empty page that the download button fills."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        path = path_in_app(scope)
        if path == "/" and _FIRST_LINK in index_page() and not link.asks_for_own(Request(scope).query_params):
            await _response(Request(scope), _opening(Request(scope)))(scope, receive, send)
        elif path == "/sem-lab/stage/alone.html":
            await _response(Request(scope), empty_page())(scope, receive, send)
        else:
            await self._app(scope, receive, send)


def _opening(request: Request) -> str:
    data = simulated_stage(*link.read(request.query_params)) | {"ahead": scripts_ahead()}
    return _with_head().replace("</body>", _BODY.format(data=script_json(data)))


@cache
def _with_head() -> str:
    """The stage's script is asked for before Streamlit's many, so that it does not queue behind them."""
    before, mark, after = index_page().partition(_FIRST_LINK)
    return before + _HEAD.format(theme=theme()) + mark + after


def _response(request: Request, page: str) -> Response:
    headers = {"Cache-Control": "no-cache", "Vary": "Accept-Encoding"}
    if "gzip" not in request.headers.get("Accept-Encoding", ""):
        return HTMLResponse(page, headers=headers)
    return HTMLResponse(gzip.compress(page.encode(), 3), headers=headers | {"Content-Encoding": "gzip"})
