"""`sem-lab` as a server: where it listens, what it sends, writes and keeps, and how it shares out a class."""

import ast
import asyncio
import gzip
import io
import json
import os
import re
import socket
import subprocess
import sys
import time
import zipfile
from collections import Counter
from contextlib import closing
from http.client import HTTPConnection
from types import SimpleNamespace

import psutil
import pytest
import segno
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
from streamlit.runtime.uploaded_file_manager import UploadedFileRec
from websockets.exceptions import InvalidStatus

import sem_engine as sem
from benchmarks.load.answers import MARKET, expect_estimates, expect_histograms, market_data
from benchmarks.load.client import Client, PageError
from benchmarks.load.heavy import choose_long_samples
from benchmarks.load.student import Student
from sem_ui.hosting import address, internals, lifetime, network, tuning
from sem_ui.hosting import server as sem_server
from tests.browser.harness import ROOT
from tests.hosting.loop import run
from tests.hosting.nginx import NGINX, SPOOLS, nginx
from tests.hosting.watched import watched

ROWS = 60_001  # as a file, twice what Starlette would hold in memory


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    return tmp_path_factory.mktemp("server") / "log"


@pytest.fixture(scope="module")
def server(log):
    hasty = {"FORGET_QUICKLY": "1", "STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL": "1"}
    with watched(log, OPENBLAS_NUM_THREADS="2", **hasty) as running:
        yield running


async def estimate_own_data(client, seed, rows=ROWS):
    data = market_data(seed, rows)
    await client.connect()
    await client.open("build")
    await client.upload("Upload", f"student{seed}.csv", data.to_csv(index=False).encode())
    await client.set("text_area", "The model as text", MARKET)
    await client.open("estimate")
    expect_estimates(client, sem.estimate(sem.parse_model(MARKET), data, "2sls").params)


async def census(client):
    return json.loads(await client.fetch("/census"))


async def census_when(client, condition):
    deadline = time.monotonic() + 30
    while not condition(found := await census(client)):
        assert time.monotonic() < deadline, found
        await asyncio.sleep(0.2)
    return found


def fake_network(monkeypatch, addresses, down=()):
    ipv6 = SimpleNamespace(family=socket.AF_INET6, address="fe80::1")
    entries = {
        name: [ipv6, SimpleNamespace(family=socket.AF_INET, address=at)] for name, at in addresses.items()
    }
    states = {name: SimpleNamespace(isup=name not in down) for name in addresses}
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: entries)
    monkeypatch.setattr(psutil, "net_if_stats", lambda: states)
    monkeypatch.setattr(socket, "socket", None)  # finding the address needs no socket at all


@pytest.mark.parametrize(
    ("real", "others"),
    [
        (
            "wlp3s0",
            {"lo": "127.0.0.1", "docker0": "172.17.0.1", "virbr0": "192.168.122.1", "tun0": "10.8.0.2"},
        ),
        (
            "en0",
            {"lo0": "127.0.0.1", "utun4": "100.64.0.3", "bridge100": "192.168.64.1", "en5": "169.254.3.4"},
        ),
        ("Wi-Fi", {"vEthernet (WSL)": "172.20.0.1", "VMware Network Adapter VMnet8": "192.168.9.1"}),
    ],
    ids=["Linux", "macOS", "Windows"],
)
def test_the_real_network_comes_first(monkeypatch, real, others):
    fake_network(monkeypatch, others | {"unplugged": "10.0.0.9", real: "10.1.2.3"}, down=["unplugged"])
    found = list(address.addresses(8501))
    assert found[0] == "http://10.1.2.3:8501"
    assert set(found[1:]) == {f"http://{at}:8501" for at in others.values() if at != "127.0.0.1"}


def test_without_a_network_the_terminal_says_what_to_do(monkeypatch):
    fake_network(monkeypatch, {"lo": "127.0.0.1"})
    assert "hotspot" in address.invitation(8501, "utf-8")


@pytest.mark.parametrize(("host", "expected"), [("0.0.0.0", "10.1.2.3"), ("127.0.0.1", "localhost")])
def test_a_link_made_on_loopback_gets_the_networks_address(monkeypatch, host, expected):
    fake_network(monkeypatch, {"eth0": "10.1.2.3"})
    monkeypatch.setattr(address.st, "get_option", {"server.address": host, "server.port": 8502}.get)
    assert address.for_others("http://localhost:8502/build") == f"http://{expected}:8502/build"
    assert address.for_others("https://econ.example/build") == "https://econ.example/build"


def test_the_terminal_draws_the_code_of_the_address(monkeypatch):
    fake_network(monkeypatch, {"eth0": "10.1.2.3"})
    text = address.invitation(8502, "utf-8")
    lines = re.findall(r"\x1b\[30;107m(.*)\x1b\[0m", text)
    drawn = [[int(cell in half) for cell in line] for line in lines for half in ("▀█", "▄█")]
    assert drawn[:-1] == [list(row) for row in segno.make_qr("http://10.1.2.3:8502").matrix_iter()]
    assert "Students join at http://10.1.2.3:8502" in text
    assert address.invitation(8502, "cp1252").isascii()


def test_a_busy_port_is_passed_over_or_refused(monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as other:
        busy = other.getsockname()[1]
        monkeypatch.setattr(network, "_PORTS", range(busy, busy + 50))
        assert busy < network.choose_port(None, network.LOOPBACK) < busy + 50
        with pytest.raises(sem.SemError, match=f"Port {busy} is in use"):
            network.choose_port(busy, network.LOOPBACK)
    with pytest.raises(sem.SemError, match="not a port"):
        network.choose_port(70_000, network.LOOPBACK)


@pytest.mark.parametrize(("share", "host"), [(False, "127.0.0.1"), (True, "0.0.0.0")])
def test_only_share_listens_beyond_loopback(monkeypatch, share, host):
    started = {}
    monkeypatch.setattr("streamlit.App.run", lambda _, config: started.update(config))
    monkeypatch.setattr(sys, "argv", [])
    monkeypatch.setattr(network, "_can_bind", lambda *_: True)
    monkeypatch.setattr(tuning, "warm_up_for_class", lambda: None)
    monkeypatch.setattr(lifetime, "when_ready", [])
    sem_server.serve(None, share, open_browser=False)
    assert (started["server.address"], started["server.port"]) == (host, 8501)


def test_the_server_listens_on_loopback_and_opens_a_browser_there(server):
    assert next(server.output) == f"browser http://127.0.0.1:{server.port}\n"
    run(Client(server.port).fetch("/_stcore/health"))
    connections = server.process.net_connections()
    assert [tuple(c.laddr) for c in connections if c.status == "LISTEN"] == [("127.0.0.1", server.port)]


def test_a_page_from_elsewhere_is_refused_without_any_lookup(server, log):
    with pytest.raises(InvalidStatus, match="403"):
        run(Client(server.port).connect(origin="http://elsewhere.test"))
    assert log.read_text() == ""


def test_an_upload_never_reaches_the_disk_and_is_forgotten(server, log):
    async def visit():
        client = Client(server.port)
        await estimate_own_data(client, 1)
        assert log.read_text() == ""
        found = await census_when(client, lambda found: not found["uploads"])
        assert ROWS in found["rows"]  # the file has gone, and the work has not
        assert set(found["threads"]) <= {1}
        await client.set("tab_container", "estimate_tab", "Export")
        await client.download("Download the report")
        await client.close()
        await census_when(client, lambda found: ROWS not in found["rows"])

    run(visit())
    assert log.read_text() == ""


def test_an_upload_stays_until_its_page_takes_it_or_never_will(monkeypatch):
    uploads = MemoryUploadedFileManager("/upload")
    for session, name in ("a1", "a2", "a3", "a4", "b5"):
        uploads.add_file(session, UploadedFileRec(name, name, "text/csv", b"x"))
    monkeypatch.setattr(internals, "_runtime", lambda: SimpleNamespace(_uploaded_file_mgr=uploads))
    monkeypatch.setattr(internals, "taken_uploads", {"2"})
    (sweep := internals.OldUploads())()
    assert [list(files) for files in uploads.file_storage.values()] == [["1", "3", "4"], ["5"]]
    monkeypatch.setattr(internals, "UPLOAD_SECONDS", 0)
    sweep()
    assert not any(uploads.file_storage.values())


def test_a_failed_sweep_does_not_end_the_sweeping(monkeypatch):
    monkeypatch.setattr(lifetime, "SWEEP_SECONDS", 0)
    swept = []

    async def sweep_thrice():
        sweeping = asyncio.create_task(lifetime.keep_sweeping([lambda: 1 / 0, lambda: swept.append(1)]))
        while len(swept) < 3 and not sweeping.done():
            await asyncio.sleep(0)
        sweeping.cancel()

    run(sweep_thrice())
    assert len(swept) >= 3


def test_a_name_that_has_moved_is_noticed_and_the_rest_still_runs(monkeypatch):
    uploads = MemoryUploadedFileManager("/upload")
    monkeypatch.setattr(internals, "_runtime", lambda: SimpleNamespace(_uploaded_file_mgr=uploads))
    monkeypatch.delattr("starlette.formparsers.MultiPartParser.spool_max_size")
    sweeps, faults = internals.install()
    assert [type(sweep) for sweep in sweeps] == [internals.OldUploads]
    assert [(fault.breaks_privacy, fault.loss.split()[1]) for fault in faults] == [
        (True, "upload"),
        (False, "visitor's"),
    ]


@pytest.mark.parametrize(
    ("shared", "private", "goes_on"), [(False, True, True), (True, False, True), (True, True, False)]
)
def test_only_a_broken_privacy_promise_stops_sharing(monkeypatch, capsys, shared, private, goes_on):
    monkeypatch.setattr(address, "is_shared", lambda: shared)
    assert lifetime._goes_on_despite([internals.Fault("this is lost", private)]) == goes_on
    assert "this is lost" in capsys.readouterr().err


def test_sharing_is_refused_in_a_sentence(tmp_path):
    command = [sys.executable, "-B", "-m", "tests.hosting.watched", str(tmp_path / "log"), "--share"]
    environment = {**os.environ, "MOVED_IN_STREAMLIT": "keep_uploads_in_memory"}
    ended = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True, timeout=120)
    assert (ended.returncode, ended.stdout) == (1, "")
    assert "temporary file. It will not serve other people" in ended.stderr
    assert "Traceback" not in ended.stderr


def test_a_public_url_is_refused_on_the_same_grounds(monkeypatch):
    monkeypatch.setattr(address, "public_url", "https://econ.example/")
    assert not lifetime._goes_on_despite([internals.Fault("this is lost", breaks_privacy=True)])


def test_a_private_copy_that_cannot_keep_its_promises_refuses_a_proxy(need, tmp_path):
    need(NGINX, "nginx")
    with (
        watched(tmp_path / "log", MOVED_IN_STREAMLIT="keep_uploads_in_memory") as private,
        nginx(tmp_path, [private.port]) as port,
    ):
        assert run(Client(private.port).fetch("/_stcore/health")) == b"ok"
        with closing(HTTPConnection("127.0.0.1", port)) as visitor:
            visitor.request("GET", "/")
            refusal = visitor.getresponse()
            assert refusal.status == 503
            assert b"temporary file. It will not serve other people" in refusal.read()


def test_a_bad_variable_is_named_and_the_others_are_kept(monkeypatch):
    bad = {"SERVER_MAX_UPLOAD_SIZE": "lots", "SERVER_ENABLE_CORS": "maybe", "SERVER_BASE_PATH": "econ"}
    good = {"SERVER_BASE_URL_PATH": "econ", "SERVER_DISCONNECTED_SESSION_TTL": "5", "SERVER_HEADLESS": "No"}
    monkeypatch.setattr(os, "environ", {f"STREAMLIT_{name}": text for name, text in (bad | good).items()})
    complaints = []
    found = internals.options_from_environment(complaints.append)
    assert found == {
        "server.baseUrlPath": "econ",
        "server.disconnectedSessionTTL": 5,
        "server.headless": False,
    }
    assert [complaint.split()[0] for complaint in complaints] == [f"STREAMLIT_{name}" for name in bad]


@pytest.mark.parametrize(
    ("base", "seen"),
    [
        ("sem", "http://127.0.0.1:8502/sem/build"),
        ("", "http://127.0.0.1:8502/build"),
        ("", "https://econ.example/sem/build"),
        ("inner", "http://10.0.0.2:8080/inner/build"),
    ],
)
def test_links_give_the_public_url(monkeypatch, base, seen):
    monkeypatch.setattr(address, "public_url", address.checked_public_url("https://econ.example/sem"))
    monkeypatch.setattr(address.st, "get_option", {"server.baseUrlPath": base}.get)
    assert address.for_others(seen) == "https://econ.example/sem/build"
    assert "Students join at https://econ.example/sem/" in address.invitation(8502, "utf-8")


@pytest.mark.parametrize(
    "url", ["", "econ.example", "ftp://econ.example", "https://a:b@c", "http://a/?b=<i>"]
)
def test_a_public_url_must_be_a_whole_plain_address(url):
    with pytest.raises(sem.SemError, match="whole address"):
        address.checked_public_url(url)


def test_addresses_keep_the_base_path(monkeypatch):
    fake_network(monkeypatch, {"eth0": "10.1.2.3"})
    monkeypatch.setattr(address.st, "get_option", {"server.baseUrlPath": "/econ/sem"}.get)
    assert "Students join at http://10.1.2.3:8502/econ/sem/" in address.invitation(8502, "utf-8")


def test_a_download_outlasts_the_clicks_of_others(server):
    async def visit():
        client, other = Client(server.port), Client(server.port)
        await asyncio.gather(client.connect(), other.connect())
        await client.open("estimate")
        await client.set("tab_container", "estimate_tab", "Export")
        path = await client.prepare_download("Download the report")
        for _ in range(3):
            await other.open("")
        assert b"Kmenta" in await client.fetch(path)
        await asyncio.gather(client.close(), other.close())

    run(visit())


def test_scripts_are_sent_compressed_and_unchanged(server):
    client = Client(server.port)
    streamlits = re.search(r"/static/js/index[^\"]+", run(client.fetch("/")).decode())[0]
    packed = run(client.fetch(streamlits, headers={"Accept-Encoding": "gzip"}))
    assert gzip.decompress(packed) == run(client.fetch(streamlits))


def test_every_cache_is_bounded():
    """A cache has a size, or else belongs to a function without arguments."""
    caches = {}
    for path in (
        path for folder in ("sem_engine", "sem_ui", "pages") for path in (ROOT / folder).rglob("*.py")
    ):
        source = path.read_text(encoding="utf-8")
        for node in ast.walk(ast.parse(source)) if re.search(r"cache(?!d_)", source) else ():
            for mark in map(ast.unparse, getattr(node, "decorator_list", [])):
                if "cache" in mark and "cached_property" not in mark:
                    sized = re.search(r"(maxsize=|max_entries=|lru_cache\()(\d|len\()", mark)
                    caches[f"{path.name}: {node.name}"] = sized or not ast.unparse(node.args)
    assert len(caches) > 5
    fixed_choice = {"markets.py: _model"}  # of the practice questions' stories
    assert {name for name, bounded in caches.items() if not bounded} <= fixed_choice


def test_others_are_served_while_a_long_simulation_runs(server):
    async def visit():
        hog, other = Client(server.port), Client(server.port)
        await hog.connect()
        await choose_long_samples(hog)
        long_run = asyncio.create_task(hog.set("slider", "Replications", ["20,000"]))
        await other.connect()
        await other.open("monte_carlo")
        await other.set("number_input", "Seed", 7)
        expect_histograms(other)
        assert not long_run.done()
        long_run.cancel()
        await asyncio.gather(hog.close(), other.close())

    run(visit())


def test_the_benchmark_still_fits_the_pages_and_notices_wrong_answers(server):
    async def visit():
        student = Student(3, server.port, pause=(0, 0), until=time.monotonic() + 300)
        await student.client.connect()
        for task in student.tasks:
            await task()
        await student.client.open("build")
        with pytest.raises(PageError, match="not on the page"):
            expect_estimates(
                student.client, sem.estimate(sem.parse_model(MARKET), market_data(77, 50), "ols").params
            )
        with pytest.raises(PageError):
            await student.client.set("text_area", "The model as text", "y ~ (")
        await student.client.close()
        return student.actions

    assert len(run(visit())) > 20


def test_nginx_spreads_one_address_over_processes_and_keeps_each_student_on_one(need, server, tmp_path):
    need(NGINX, "nginx")

    async def visit(port):
        seats = {}
        for client in (Client(port) for _ in range(60)):  # all from 127.0.0.1, as if behind NAT
            (process,) = {(await census(client))["process"] for _ in range(3)}
            seats[client] = process
        assert len(Counter(seats.values())) == 2
        assert min(Counter(seats.values()).values()) >= 10
        for seed, client in enumerate({process: client for client, process in seats.items()}.values()):
            await estimate_own_data(client, seed, rows=5000)
            await client.set("tab_container", "estimate_tab", "Export")
            bundle = zipfile.ZipFile(io.BytesIO(await client.download("Download script and data")))
            (data,) = (bundle.read(name) for name in bundle.namelist() if name.endswith(".csv"))
            assert sem.read_table(data).frame["price"].tolist() == market_data(seed, 5000)["price"].tolist()
            await client.close()

    with watched(tmp_path / "log") as second, nginx(tmp_path, [server.port, second.port]) as port:
        untouched = [(tmp_path / name).stat().st_mtime_ns for name in SPOOLS]
        run(visit(port))
        assert [(tmp_path / name).stat().st_mtime_ns for name in SPOOLS] == untouched
