"""A phone's or a projector's side of the room's socket, as room/web/connection.js speaks it. Loopback only."""

import asyncio
import json
import secrets
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from websockets.asyncio.client import ClientConnection, connect
from websockets.exceptions import ConnectionClosed

View = dict[str, Any]
_PATIENCE = 60  # seconds
_SIGN_OF_LIFE = 4


class RefusalError(Exception):
    """Its arguments are the kind of refusal, and the sentence."""


class Page:
    def __init__(self, port: int, path: str, hello: View) -> None:
        self.port, self.path, self.hello = port, path, hello
        self.view: View = {}
        self.notices: list[str] = []
        self._refusal: RefusalError | None = None
        self._news, self._sent = asyncio.Event(), 0.0
        self._socket: ClientConnection | None = None

    @classmethod
    async def start_room(cls, port: int, base: str = "") -> "Page":
        path = f"{base}/room/{10_000 + secrets.randbelow(90_000)}"
        hello = {
            "projector": secrets.token_hex(16),
            "start": True,
            "address": f"http://127.0.0.1:{port}{path}",
        }
        return await cls(port, path, hello).connect()

    def phone(self) -> "Page":
        """A new one for the same room, not yet connected."""
        return Page(self.port, self.path, {"phone": secrets.token_hex(16)})

    async def connect(self, **options: Any) -> "Page":
        url = f"ws://127.0.0.1:{self.port}{self.path}/socket"
        self._socket = await connect(url, proxy=None, ping_interval=None, open_timeout=_PATIENCE, **options)
        self.view, self._refusal = {}, None
        self._listening = asyncio.create_task(self._listen(self._socket))
        await self.send(**self.hello)
        await self.until(bool)
        return self

    async def drop(self) -> None:
        """Without a goodbye."""
        if self._socket:
            self._socket.transport.abort()
            await self._listening

    async def send(self, **message: object) -> None:
        assert self._socket
        self._sent = time.monotonic()
        with suppress(ConnectionClosed):  # `until` says why
            await self._socket.send(json.dumps(message))

    async def until(self, holds: Callable[[View], object]) -> View:
        async with asyncio.timeout(_PATIENCE):
            while not holds(self.view):
                if self._refusal:
                    raise self._refusal
                self._news.clear()
                await self._news.wait()
        return self.view

    async def answer(self, value: object) -> View:
        await self.send(turn=self.view["turn"], value=value)
        return await self.until(lambda view: view["mine"] == value)

    async def command(self, **message: object) -> View:
        """The view that follows, for a command that starts a turn or changes the buttons."""

        def stand(view: View) -> list[object]:
            return [view.get(name) for name in ("kind", "turn", "actions", "robots", "answer")]

        before = stand(self.view)
        await self.send(**message)
        return await self.until(lambda view: stand(view) != before)

    async def act(self, action: str) -> View:
        return await self.command(do="act", action=action)

    async def _listen(self, socket: ClientConnection) -> None:
        with suppress(ConnectionClosed):
            async for text in socket:
                message = json.loads(text)
                self.view = message.get("view", self.view)
                self.notices += [message["notice"]] if "notice" in message else []
                if "refused" in message:
                    self._refusal = RefusalError(message["refused"], message["why"])
                self._news.set()
                if time.monotonic() - self._sent > _SIGN_OF_LIFE:
                    await self.send()
        self._refusal = self._refusal or RefusalError("closed", "The connection has closed.")
        self._news.set()
