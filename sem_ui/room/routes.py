"""A phone's page, at /room/CODE, and the socket beside it."""

from functools import cache
from html import escape
from string import Template

from starlette.requests import Request
from starlette.responses import HTMLResponse, RedirectResponse, Response
from starlette.routing import BaseRoute, Route, WebSocketRoute

from sem_ui.hosting import linking
from sem_ui.room import sockets
from sem_ui.room.projector import WEB
from sem_ui.room.rooms import ROOMS, RefusedError
from sem_ui.stage.look import LOOK, theme

_HEADERS = {"Cache-Control": "no-store", "Referrer-Policy": "same-origin"}


@cache
def _template() -> Template:
    """With everything that is the same for each phone. `root` leads from the page to the app."""
    scripts = linking.addresses(WEB / "phone.js")
    colours = "".join(f"--{name}: {colour};" for name, colour in LOOK["colours"].items())
    return Template(
        Template((WEB / "phone.html").read_text(encoding="utf-8")).safe_substitute(
            style=f"<style>:root{{{theme()}{colours}}}{(WEB / 'phone.css').read_text(encoding='utf-8')}</style>",
            scripts="".join(f'<script type="module" src="${{root}}{script}"></script>' for script in scripts),
        )
    )


def _page(root: str, code: str = "", refusal: str = "", status: int = 200) -> Response:
    """Without a code, it asks for one."""
    return HTMLResponse(
        _template().substitute(root=root, code=code, refusal=escape(refusal)), status, _HEADERS
    )


async def _door(request: Request) -> Response:
    return _page("../" if request.url.path.endswith("/") else "./")


async def _room(request: Request) -> Response:
    try:
        return _page("../", ROOMS.find(request.path_params["code"]).code)
    except RefusedError as refusal:
        return _page("../", refusal=str(refusal), status=410 if refusal.kind == "ended" else 404)


async def _without_slash(request: Request) -> Response:
    return RedirectResponse(f"../{request.path_params['code']}")


ROOM_ROUTES: list[BaseRoute] = [
    route
    for prefix in ("/room", "/{base:path}/room")
    for route in (
        Route(prefix, _door),
        Route(prefix + "/", _door),
        Route(prefix + "/{code}", _room),
        Route(prefix + "/{code}/", _without_slash),
        WebSocketRoute(prefix + "/{code}/socket", sockets.connect),
    )
]
