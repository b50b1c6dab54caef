"""Rooms on real servers: who may do what, the limits, and hosting behind the documented nginx."""

import asyncio
import re
from contextlib import asynccontextmanager, closing
from dataclasses import asdict
from http.client import HTTPConnection
from urllib.parse import urljoin

import pytest
from websockets.exceptions import InvalidStatus

from benchmarks.room import QUESTION, hold_lecture
from benchmarks.room_pages import Page, RefusalError
from sem_ui.room import sockets
from tests.hosting.loop import run
from tests.hosting.nginx import NGINX, nginx
from tests.hosting.watched import watched

PUBLIC = "https://econ.example/sem"
HOSTED = {"STREAMLIT_SERVER_BASE_URL_PATH": "sem", "STREAMLIT_SERVER_MAX_UPLOAD_SIZE": "lots"}


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    return tmp_path_factory.mktemp("server") / "log"


@pytest.fixture(scope="module")
def server(log):
    with watched(log, "--no-browser", "--public-url", PUBLIC, **HOSTED) as running:
        yield running


@asynccontextmanager
async def voting(port):
    projector = await Page.start_room(port, "/sem")
    await projector.command(do="vote", question=asdict(QUESTION), link="")
    phone = await projector.phone().connect()
    yield projector, phone
    await asyncio.gather(projector.drop(), phone.drop())


def get(port, path):
    with closing(HTTPConnection("127.0.0.1", port)) as connection:
        connection.request("GET", path)
        response = connection.getresponse()
        return response.status, response.read().decode()


def test_a_class_with_bad_wifi_loses_no_answer_and_the_server_writes_and_contacts_nothing(server, log):
    lecture, _ = run(hold_lecture(server, 20, 0))
    assert (lecture.faults, lecture.answers, lecture.rejoins) == ([], 200, 20)
    assert log.read_text() == ""


def test_only_the_browser_that_started_a_room_controls_it(server):
    async def visit():
        async with voting(server.port) as (projector, phone):
            for start in (False, True):
                other = Page(
                    server.port, projector.path, projector.hello | {"projector": "0" * 32, "start": start}
                )
                with pytest.raises(RefusalError, match="Only the browser that started"):
                    await other.connect()
            await phone.send(do="act", action="reveal")
            await phone.send(do="end")
            await phone.answer(1)
            assert len(phone.notices) == 2
            await projector.drop()
            await projector.connect()
            assert (projector.view["progress"], "figure" in projector.view) == ("1 of 1 voted", False)
            with pytest.raises(InvalidStatus, match="403"):
                await projector.phone().connect(origin="http://elsewhere.test")
            await (await projector.phone().connect(origin="https://econ.example")).drop()

    run(visit())


@pytest.mark.parametrize(
    ("messages", "why"),
    [([{"turn": "x" * 200, "value": 1}], "over 200 bytes"), ([{}] * 100, "over 10 messages a second")],
)
def test_a_phone_past_a_limit_is_told_and_keeps_its_vote(server, messages, why):
    async def visit():
        async with voting(server.port) as (_, phone):
            await phone.answer(2)
            for message in messages:
                await phone.send(**message)
            with pytest.raises(RefusalError, match=why):
                await phone.until(lambda _: False)
            assert (await phone.connect()).view["mine"] == 2

    run(visit())


def test_a_command_that_cannot_be_obeyed_loses_nothing(server):
    async def visit():
        async with voting(server.port) as (projector, phone):
            await projector.send(do="vote", question=asdict(QUESTION) | {"answer": 7}, link="")
            await projector.until(lambda _: projector.notices)
            assert "from 0 to 2" in projector.notices[0]
            await phone.answer(0)

    run(visit())


def test_the_page_tells_a_mistyped_code_from_a_room_that_has_ended(server):
    async def visit():
        async with voting(server.port) as (projector, phone):
            assert get(server.port, projector.path)[0] == 200
            await projector.send(do="end")
            with pytest.raises(RefusalError, match="has ended"):
                await phone.until(lambda _: False)
            return projector.path

    for path, status, words in (
        (run(visit()), 410, "has ended"),
        ("/sem/room/00000", 404, "No room has the code 00000"),
        ("/sem/room/%3Cb%3E", 404, "No room has that code"),
        ("/sem/room", 200, "The code on the projector"),
    ):
        found, page = get(server.port, path)
        assert (found, words in page) == (status, True)


def test_a_phones_page_is_small_and_has_neither_streamlit_nor_plotly(server):
    _, page = get(server.port, "/sem/room/00000")
    paths = [urljoin("/sem/room/00000", source) for source in re.findall(r'src="([^"]+)"', page)]
    statuses, scripts = zip(*(get(server.port, path) for path in paths), strict=True)
    assert set(statuses) == {200}
    assert all(re.fullmatch(r"/sem/sem-lab/web/\w+/room/web/[\w-]+\.js", path) for path in paths)
    assert len("".join([page, *scripts]).encode()) < 100_000


def test_a_silent_phone_is_no_longer_counted(monkeypatch):
    """As when it sleeps: its socket stays open, and nothing comes."""

    class Sleeper:
        client_state = application_state = None

        def __init__(self):
            self.headers, self.path_params, self.sent = {}, {"code": "54321"}, []
            self.inbox = asyncio.Queue()
            self.inbox.put_nowait({"type": "websocket.receive", "text": f'{{"phone": "{"0" * 32}"}}'})
            self.receive = self.inbox.get

        async def accept(self):
            pass

        async def send_text(self, text):
            self.sent.append((text, len(room.phones)))

    monkeypatch.setattr(sockets, "QUIET_SECONDS", 0.01)
    monkeypatch.setattr(sockets, "SILENT_SECONDS", 0.3)
    monkeypatch.setattr(sockets, "ROOMS", type(sockets.ROOMS)())
    room, phone = sockets.ROOMS.start("54321", "k" * 32), Sleeper()
    run(sockets.connect(phone))
    assert (phone.sent[1], room.phones) == (("{}", 1), {})


def test_behind_nginx_every_phone_finds_its_rooms_process(need, server, tmp_path):
    need(NGINX, "nginx")

    async def visit(port, processes):
        homes = set()
        for _ in range(24):
            async with voting(port) as (projector, phone):  # neither has a cookie, and both have one address
                await phone.answer(1)
                assert projector.view["invitations"][0][0] == PUBLIC + projector.path.removeprefix("/sem")
                assert {get(port, projector.path)[0] for _ in range(4)} == {200}
                (home,) = (each for each in processes if get(each, projector.path)[0] == 200)
                homes.add(home)
        return homes

    with watched(tmp_path / "log", "--no-browser", "--public-url", PUBLIC, **HOSTED) as second:
        processes = [server.port, second.port]
        with nginx(tmp_path, processes) as port:
            assert run(visit(port, processes)) == set(processes)
