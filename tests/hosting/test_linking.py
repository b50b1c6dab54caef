"""The scripts, as a browser gets them from the server and from a file's import map."""

import base64
import gzip
import json
import re

import pytest
from starlette.routing import Router

from sem_ui.hosting import linking, routes
from sem_ui.hosting.front_end import plotly_chunk, plotly_library
from sem_ui.stage.look import ENTRY
from tests.hosting.loop import run


def fetch(path):
    sent = []

    async def send(message):
        sent.append(message)

    scope = {"type": "http", "method": "GET", "path": path, "headers": [(b"accept-encoding", b"gzip")]}
    run(Router(routes.ROUTES)(scope, None, send))
    return gzip.decompress(sent[1]["body"]).decode() if sent[0]["status"] == 200 else sent[0]["status"]


@pytest.mark.parametrize("base", ["", "/econ/301"])
def test_modules_are_served_as_written_and_nothing_else_is(base):
    address = f"{base}/{linking.address(ENTRY)}"
    assert fetch(address) == ENTRY.read_text(encoding="utf-8")
    assert ".stage {" in fetch(address.replace("main.js", "stage.css.js"))
    assert fetch(address.replace(linking.version(), "0")) == 404
    assert fetch(address.replace("web/main.js", "look.py")) == 404


def test_every_import_names_a_module():
    for name in linking.sources():
        assert linking.addresses(linking.PACKAGE / name)


def test_plotly_is_streamlits_own_unless_that_cannot_be_found(monkeypatch):
    assert fetch("/sem-lab/plotly.js") == f'import "../{plotly_chunk()}";'
    monkeypatch.setattr(routes, "plotly_chunk", str)
    assert fetch("/sem-lab/plotly.js") == plotly_library()


def test_an_import_map_changes_nothing_but_the_paths(monkeypatch):
    entry = 'import { x as z } from "../b.js"; // why\nexport let y = z;\nexport * from "./c.js";'
    sources = {
        "web/in/a.js": entry,
        "web/b.js": "export const x = 1;",
        "web/in/c.js": "",
        "web/unused.js": "",
    }
    monkeypatch.setattr(linking, "sources", lambda: sources)
    imports = json.loads(re.search("{.*}", linking.import_map(linking.PACKAGE / "web/in/a.js"))[0])["imports"]
    assert set(imports) == {"entry", "web/b.js", "web/in/c.js"}
    expected = entry.replace("../b.js", "web/b.js").replace("./c.js", "web/in/c.js")
    assert base64.b64decode(imports["entry"].partition(",")[2]).decode() == expected
