"""A browser's side of Streamlit's protocol: protobuf over a websocket, and HTTP for files. Loopback only."""

import asyncio
import json
import re
from contextlib import closing
from http.client import HTTPConnection
from http.cookies import SimpleCookie
from typing import Any

from streamlit.components.v2.bidi_component.main import _make_trigger_id
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.asyncio.client import ClientConnection, connect
from websockets.typing import Origin, Subprotocol

_HOST = "127.0.0.1"
_DOWNLOAD = r"sem-lab/download/[\w-]+"
_KEPT_RUNS = 2  # for which a browser keeps a large message, so that the server need not send it again
_LANES = 6  # requests that a browser makes at once
_PATIENCE = 120  # seconds
_VALUES = {
    "selectbox": "string_value",
    "text_area": "string_value",
    "text_input": "string_value",
    "tab_container": "string_value",
    "button_group": "string_array_value",
    "multiselect": "string_array_value",
    "slider": "string_array_value",
    "number_input": "double_value",
    "checkbox": "bool_value",
    "popover": "bool_value",
    "button": "trigger_value",
}


class PageError(Exception):
    """The server's answer is not what a student should see."""


class Client:
    def __init__(self, port: int) -> None:
        self.port = port
        self.cookies: dict[str, str] = {}
        self.pages: dict[str, str] = {}  # script hashes by path
        self.shown: dict[tuple[int, ...], tuple[str, Any]] = {}  # kind and content, by place on the page
        self.stored: dict[str, str] = {}  # the browser's storage
        self.session = self._page = self._query = ""
        self._values: dict[str, WidgetState] = {}
        self._kept: dict[str, tuple[int, ForwardMsg]] = {}
        self._runs = 0
        self._socket: ClientConnection

    async def connect(self, origin: str | None = None) -> None:
        await self.fetch("/_stcore/health")
        self._socket = await connect(
            f"ws://{_HOST}:{self.port}/_stcore/stream",
            origin=Origin(origin or f"http://{_HOST}:{self.port}"),
            subprotocols=[Subprotocol("streamlit")],
            additional_headers={"Cookie": self._cookie()},
            proxy=None,
            max_size=None,
            max_queue=None,
            ping_interval=None,
            open_timeout=_PATIENCE,
        )

    async def close(self) -> None:
        if hasattr(self, "_socket"):
            await self._socket.close()

    async def load_scripts(self) -> None:
        """What a first visit downloads before anything shows."""
        index = (await self.fetch("/")).decode()
        paths = iter(re.findall(r'"\.(/(?:static|sem-lab)/[^"]+)"', index))

        def lane() -> None:
            with self._connection() as connection:
                for path in paths:
                    self._request(connection, path, None, {"Accept-Encoding": "gzip"})

        await asyncio.gather(*(asyncio.to_thread(lane) for _ in range(_LANES)))

    async def fetch(
        self, path: str, body: bytes | None = None, headers: dict[str, str] | None = None
    ) -> bytes:
        with self._connection() as connection:
            return await asyncio.to_thread(self._request, connection, path, body, headers or {})

    async def open(self, page: str) -> None:
        """`page` is its path, such as "estimate"; the Market's is empty."""
        self._page, self._query = self.pages.get(page, ""), ""
        await self._rerun(name=page)

    async def set(self, kind: str, name: str, value: Any) -> None:
        """Give a widget a value, as its label shows it, and wait until the page has settled."""
        field = _VALUES[kind]
        content: Any = {"data": value} if field == "string_array_value" else value
        await self._rerun(WidgetState(id=self.find(kind, name).id, **{field: content}))

    async def trigger(self, key: str, event: str, value: Any) -> None:
        """Send what one of our own components would, and wait until the page has settled."""
        state = WidgetState(id=_make_trigger_id(self.find("bidi_component", key).id, "events"))
        state.json_trigger_value = json.dumps([{"event": event, "value": value}])
        await self._rerun(state)

    async def reload(self, page: str) -> None:
        """Start a new session, and hand it what the browser has stored, as assets/storage.js does."""
        await self.close()
        self._values, self._kept, self.pages = {}, {}, {}
        await self.connect()
        await self.open(page)
        if (asked := self.data("storage_before"))["awaited"]:
            news = {"number": 1, "changes": self.stored, "refused": [], "missed": False, "typed": []}
            await self.trigger("storage_before", "report", {"visit": asked["visit"], **news})

    async def upload(self, label: str, file_name: str, content: bytes) -> None:
        state, message = WidgetState(id=self.find("file_uploader", label).id), BackMsg()
        request = message.file_urls_request
        request.request_id, request.session_id = "upload", self.session
        request.file_names.append(file_name)
        urls = (await self._ask(message, "file_urls_response")).file_urls[0]
        head = f'--cut\r\nContent-Disposition: form-data; name="file"; filename="{file_name}"\r\n\r\n'
        headers = {
            "Content-Type": "multipart/form-data; boundary=cut",
            "X-Xsrftoken": self.cookies["_streamlit_xsrf"],
        }
        await self.fetch(urls.upload_url, b"".join([head.encode(), content, b"\r\n--cut--\r\n"]), headers)
        state.file_uploader_state_value.uploaded_file_info.add(
            name=file_name, size=len(content), file_id=urls.file_id, file_urls=urls
        )
        await self._rerun(state)

    async def download(self, label: str) -> bytes:
        return await self.fetch(await self.prepare_download(label))

    async def prepare_download(self, label: str) -> str:
        """Have the server make the file, and return its path."""
        before = set(re.findall(_DOWNLOAD, self.text()))
        await self.set("button", label, True)
        for address in set(re.findall(_DOWNLOAD, self.text())) - before:
            return f"/{address}"
        raise PageError(f"{label!r} gave no file.")

    def all(self, kind: str) -> list[Any]:
        return [content for _, (its_kind, content) in sorted(self.shown.items()) if its_kind == kind]

    def find(self, kind: str, name: str = "") -> Any:
        """The first widget whose label starts with `name`, or whose key is `name`."""
        key = rf"-{re.escape(name)}(--\d+)?$"  # a bound widget is numbered each time that it is replaced
        for widget in self.all(kind):
            if getattr(widget, "label", "").startswith(name) or re.search(key, widget.id):
                return widget
        raise PageError(f"The page has no {kind} {name!r}.")

    def data(self, key: str) -> Any:
        """What the server has given one of our own components."""
        return json.loads(self.find("bidi_component", key).json)

    def text(self) -> str:
        """Every sentence and table on the page."""
        kinds = ("heading", "markdown", "html", "alert", "code")
        found = (item for kind in kinds for item in self.all(kind))
        texts = [getattr(item, "body", "") or getattr(item, "code_text", "") for item in found]
        return "\n".join([*texts, *(section.label for section in self.all("expandable"))])

    def _cookie(self) -> str:
        return "; ".join(f"{name}={value}" for name, value in self.cookies.items())

    def _connection(self) -> "closing[HTTPConnection]":
        return closing(HTTPConnection(_HOST, self.port, timeout=_PATIENCE))

    def _request(
        self, connection: HTTPConnection, path: str, body: bytes | None, headers: dict[str, str]
    ) -> bytes:
        connection.request("PUT" if body else "GET", path, body, {"Cookie": self._cookie()} | headers)
        response = connection.getresponse()
        for cookie in response.headers.get_all("Set-Cookie", []):
            self.cookies |= {name: morsel.value for name, morsel in SimpleCookie(cookie).items()}
        if response.status >= 300:
            raise PageError(f"{path} answered {response.status}.")
        return response.read()

    async def _rerun(self, changed: WidgetState | None = None, name: str = "") -> None:
        message = BackMsg()
        state = message.rerun_script
        state.page_script_hash, state.page_name, state.query_string = self._page, name, self._query
        state.cached_message_hashes.extend(self._kept)
        values = self._values | ({changed.id: changed} if changed else {})
        state.widget_states.widgets.extend(values.values())
        self._values = {key: value for key, value in values.items() if not value.trigger_value}
        status = await self._ask(message, "script_finished")
        while status == ForwardMsg.FINISHED_EARLY_FOR_RERUN:
            status = await self._ask(None, "script_finished")
        self._tidy()
        errors = [alert.body for alert in self.all("alert") if alert.format == alert.ERROR]
        if errors or self.all("exception") or status == ForwardMsg.FINISHED_WITH_COMPILE_ERROR:
            raise PageError(" ".join(errors) or "The page raised an exception.")

    def _tidy(self) -> None:
        """Forget old messages, and the values of widgets that have gone or that the server has set."""
        self._runs += 1
        self._kept = {key: kept for key, kept in self._kept.items() if self._runs - kept[0] <= _KEPT_RUNS}
        mine = {
            widget.id
            for kind, widget in self.shown.values()
            if kind in _VALUES and not getattr(widget, "set_value", kind == "tab_container")
        }
        self._values = {key: value for key, value in self._values.items() if key in mine}

    async def _ask(self, message: BackMsg | None, answer: str) -> Any:
        if message:
            await self._socket.send(message.SerializeToString())
        async with asyncio.timeout(_PATIENCE):
            while True:
                received = ForwardMsg.FromString(await self._socket.recv(decode=False))
                self._take(received)
                if received.WhichOneof("type") == answer:
                    return getattr(received, answer)

    def _take(self, message: ForwardMsg) -> None:
        place = tuple(message.metadata.delta_path)
        if message.ref_hash:
            message = self._kept[message.ref_hash][1]
        if message.metadata.cacheable:
            self._kept[message.hash] = self._runs, message
        match message.WhichOneof("type"):
            case "new_session":
                self.session, self.shown = message.new_session.initialize.session_id, {}
            case "navigation":
                self._page = message.navigation.page_script_hash
                self.pages = {
                    page.url_pathname: page.page_script_hash for page in message.navigation.app_pages
                }
            case "page_info_changed":
                self._query = message.page_info_changed.query_string
            case "delta" if message.delta.WhichOneof("type") in ("new_element", "add_block"):
                holder = getattr(message.delta, str(message.delta.WhichOneof("type")))
                if kind := holder.WhichOneof("type"):
                    self.shown[place] = kind, getattr(holder, kind)
                    if kind == "bidi_component" and holder.bidi_component.component_name == "sem_lab_storage":
                        self._store(json.loads(holder.bidi_component.json))

    def _store(self, sent: dict[str, Any]) -> None:
        self.stored = {
            name: text for name, text in (self.stored | sent["writes"]).items() if text is not None
        }
        if self.stored:
            self.cookies[sent["cookie"]] = "1"
