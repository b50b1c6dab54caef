"""A copy that cannot keep its privacy promises serves only its own computer, even if a proxy is put before it."""

from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose

from sem_engine.errors import listed
from sem_ui.hosting import network

_FORWARDING = ("Forwarded", "X-Forwarded-For", "X-Forwarded-Host", "X-Real-IP")
losses: list[str] = []  # found at start-up


class RefuseOthers:
    """Middleware. It does nothing while every promise is kept."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        answer = self._app
        if losses and scope["type"] != "lifespan" and not _is_from_here(HTTPConnection(scope)):
            why = (
                f"SEM Lab does not fully fit this server's Streamlit: {listed(losses)}. It will not serve other "
                "people like that. Whoever runs the server should upgrade SEM Lab."
            )
            answer = PlainTextResponse(why, 503) if scope["type"] == "http" else WebSocketClose()
        await answer(scope, receive, send)


def _is_from_here(request: HTTPConnection) -> bool:
    forwarded = any(name in request.headers for name in _FORWARDING)
    return network.is_loopback(request.url.hostname or "") and not forwarded
