"""Put the stage into the first page that the server sends, so that plotly and the stage load beside Streamlit."""

import gzip
from functools import cache

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import HTMLResponse, Response
from starlette.types import ASGIApp, Receive, Scope, Send

from sem_ui.hosting.front_end import index_page, path_in_app, plotly_chunk
from sem_ui.hosting.linking import address, addresses, script_json
from sem_ui.stage import link
from sem_ui.stage.alone import empty_page
from sem_ui.stage.look import ENTRY, theme
from sem_ui.stage.spec import simulated_stage

# The layer sits where assets/app.css will put the stage, and gives way to any other page or to an error.
_STYLE = """<style>
#sem-lab-opening {{ {theme} position: fixed; inset: 0; z-index: 1; overflow-y: auto; box-sizing: border-box;
  padding: 4.25rem calc(max(0px, 50% - 45rem) + clamp(0.75rem, 2.5vw, 2rem)) 0;
  background: var(--st-background-color); }}
body:has(#root :is(h1, [role="alert"], [role="dialog"])) #sem-lab-opening {{ display: none; }}
</style>
"""
_OPEN = '<script type="module">import {{ openEarly }} from "./{entry}"; openEarly({data});</script>\n'
_STREAMLIT = '<script type="module"'


class Opening:
    """Middleware for the Market page's address, and for the empty page that the download button fills."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        path = path_in_app(scope)
        if path == "/" and _STREAMLIT in index_page() and not link.asks_for_own(Request(scope).query_params):
            await _response(Request(scope), _opening(Request(scope)))(scope, receive, send)
        elif path == "/sem-lab/stage/alone.html":
            response = await run_in_threadpool(lambda: _response(Request(scope), empty_page()))
            await response(scope, receive, send)
        else:
            await self._app(scope, receive, send)


def _opening(request: Request) -> str:
    before, after = _around()
    data = simulated_stage(*link.read(request.query_params))
    return before + _OPEN.format(entry=address(ENTRY), data=script_json(data)) + after


@cache
def _around() -> tuple[str, str]:
    """The stage's modules are asked for before Streamlit's many, and plotly, which needs those, right after."""
    before, mark, after = index_page().partition(_STREAMLIT)
    plotly = _preloads(["sem-lab/plotly.js", plotly_chunk()])
    after = after.replace("</head>", f"{plotly}</head>").replace(
        "</body>", '<div id="sem-lab-opening"></div></body>'
    )
    return before + _STYLE.format(theme=theme()) + _preloads(addresses(ENTRY)), mark + after


def _preloads(scripts: list[str]) -> str:
    return "".join(f'<link rel="modulepreload" href="./{script}">\n' for script in scripts if script)


def _response(request: Request, page: str) -> Response:
    headers = {"Cache-Control": "no-cache", "Vary": "Accept-Encoding"}
    if "gzip" not in request.headers.get("Accept-Encoding", ""):
        return HTMLResponse(page, headers=headers)
    return HTMLResponse(gzip.compress(page.encode(), 3), headers=headers | {"Content-Encoding": "gzip"})
