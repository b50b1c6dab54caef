"""One websocket for each open page. web/connection.js is the other end.

A browser first says who it is: {"phone": secret}, or {"projector": key, "start": bool, "address": url}. A phone then
sends {"turn", "value"}, and a projector {"do", ...}. The server sends {"view"} when that may have changed,
{"notice"} for a message that it could not use, and {"refused", "why"} before it hangs up.
From either end, {} is a sign of life.
"""

import asyncio
import json
import time
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from typing import Any
from urllib.parse import urlsplit

from starlette.websockets import WebSocket, WebSocketDisconnect, WebSocketState

from sem_engine import SemError
from sem_ui.hosting import address
from sem_ui.room.activity import View
from sem_ui.room.rooms import ROOMS, RefusedError, Room, Tab

MOST_CONNECTIONS = 5000  # in all the rooms of a process
PHONE_BYTES, HELLO_BYTES, PROJECTOR_BYTES = 200, 1000, 20_000  # in one message
PER_SECOND, BURST = 10, 40  # messages on one connection
QUIET_SECONDS, SILENT_SECONDS = 5.0, 20.0  # before the server shows a sign of life, and before it gives up
_PROJECTOR_PAUSE = 0.15  # seconds between views, however fast the answers come
_LAST_WORDS = 0.25  # seconds for which a refused page's messages are still read, and dropped
_connections: set[WebSocket] = set()


class _Line:
    """A socket that speaks JSON, within the limits on size, rate and silence."""

    def __init__(self, socket: WebSocket) -> None:
        self._socket, self._allowance, self._heard = socket, float(BURST), time.monotonic()

    async def receive(self, most_bytes: int) -> dict[str, Any]:
        async with asyncio.timeout(SILENT_SECONDS):
            event = await self._socket.receive()
        if event["type"] == "websocket.disconnect":
            raise WebSocketDisconnect
        before, self._heard = self._heard, time.monotonic()
        self._allowance = min(self._allowance + PER_SECOND * (self._heard - before), BURST) - 1
        if self._allowance < 0:
            raise RefusedError("fast", f"This page sent over {PER_SECOND} messages a second. Wait a moment.")
        text = event.get("text") or ""
        if len(text) > most_bytes or len(text.encode()) > most_bytes:
            raise RefusedError("long", f"This page sent a message of over {most_bytes:,} bytes. Reload it.")
        with suppress(ValueError, RecursionError):
            if isinstance(message := json.loads(text), dict):
                return message
        raise _garbled()

    async def send(self, message: View) -> None:
        sides = self._socket.client_state, self._socket.application_state
        if WebSocketState.DISCONNECTED in sides:
            raise WebSocketDisconnect
        await self._socket.send_text(json.dumps(message, separators=(",", ":"), allow_nan=False))

    async def refuse(self, refusal: RefusedError) -> None:
        """Hanging up on unread messages resets the connection, and the reason could be lost with it."""
        await self.send({"refused": refusal.kind, "why": str(refusal)})
        with suppress(TimeoutError):
            async with asyncio.timeout(_LAST_WORDS):
                while (await self._socket.receive())["type"] != "websocket.disconnect":
                    pass
                return
        await self._socket.close()


async def connect(socket: WebSocket) -> None:
    if not _is_from_our_page(socket):
        await socket.close()
        return
    line = _Line(socket)
    _connections.add(socket)
    try:
        with suppress(WebSocketDisconnect, TimeoutError):
            await socket.accept()
            try:
                await _serve(line, socket.path_params["code"])
            except RefusedError as refusal:
                await line.refuse(refusal)
    finally:
        _connections.discard(socket)


async def _serve(line: _Line, code: str) -> None:
    if len(_connections) > MOST_CONNECTIONS:
        raise RefusedError(
            "busy", f"This server has {MOST_CONNECTIONS:,} pages open, its limit. Wait a moment."
        )
    match await line.receive(HELLO_BYTES):
        case {"phone": str(secret)} if _is_secret(secret):
            room = ROOMS.find(code)
            tab = room.admit_phone(secret)
            await _converse(line, room, tab, lambda: room.view(tab))
        case {"projector": str(key), "start": bool(start), "address": str(url)} if _is_secret(key):
            _invitations(url)
            room = ROOMS.start(code, key) if start else ROOMS.find(code)
            tab = room.admit_projector(key)
            await _converse(line, room, tab, lambda: room.view(tab) | _invitations(url))
        case _:
            raise _garbled()


async def _converse(line: _Line, room: Room, tab: Tab, view: Callable[[], View]) -> None:
    """Until either half ends. A slow page holds up nobody: it just misses views that are out of date."""
    halves = [asyncio.create_task(_listen(line, room, tab)), asyncio.create_task(_tell(line, tab, view))]
    try:
        done, _ = await asyncio.wait(halves, return_when=asyncio.FIRST_COMPLETED)
        raise next(filter(None, [half.exception() for half in done]))
    finally:
        room.leave(tab)
        for half in halves:
            half.cancel()


async def _listen(line: _Line, room: Room, tab: Tab) -> None:
    while True:
        message = await line.receive(PROJECTOR_BYTES if tab.seat is None else PHONE_BYTES)
        try:
            match message:
                case {"do": "end"} if tab.seat is None:
                    ROOMS.end(room)
                case {"do": _} if tab.seat is None:
                    room.obey(message)
                case {"turn": str(turn), "value": value} if tab.seat is not None:
                    room.answer(tab.seat, turn, value)
                case _ if message:
                    raise SemError(
                        "The room takes only answers from a phone, and commands from its projector."
                    )
        except SemError as error:
            await line.send({"notice": str(error)})


async def _tell(line: _Line, tab: Tab, view: Callable[[], View]) -> None:
    while True:
        with suppress(TimeoutError):
            async with asyncio.timeout(QUIET_SECONDS):
                await tab.stale.wait()
        if tab.dismissal:
            raise tab.dismissal
        due = tab.stale.is_set() or tab.seat is None  # the projector's addresses change without a word
        tab.stale.clear()
        await line.send({"view": view()} if due else {})
        if tab.seat is None:
            await asyncio.sleep(_PROJECTOR_PAUSE)


def _invitations(url: str) -> View:
    """Read again every few seconds, since a laptop changes networks."""
    try:
        return _invitations_at(url, int(time.monotonic() / QUIET_SECONDS))
    except ValueError:
        raise _garbled() from None


@lru_cache(maxsize=64)
def _invitations_at(url: str, _moment: int) -> View:
    ways = address.ways_to(url)
    return {"reachable": bool(ways), "invitations": [[way, _qr_code(way)] for way in ways or [url]]}


_qr_code = lru_cache(maxsize=256)(address.qr_code)


def _is_from_our_page(socket: WebSocket) -> bool:
    """So that a page from elsewhere cannot use a visitor's browser to reach a server that only they can."""
    origin = socket.headers.get("Origin")
    ours = socket.headers.get("Host"), urlsplit(address.public_url).netloc.lower() or None
    return origin is None or origin.partition("://")[2] in ours


def _is_secret(text: str) -> bool:
    return len(text) == 32 and text.isascii()


def _garbled() -> RefusedError:
    return RefusedError("garbled", "The room could not read what this page sent. Reload it.")
