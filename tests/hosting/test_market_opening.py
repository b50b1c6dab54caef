"""The first page and Streamlit's scripts, as the middleware serves them."""

import gzip
import re

import pytest
import streamlit as st

from sem_ui.hosting.front_end import FrontEnd, plotly_chunk
from sem_ui.stage.opening import Opening
from tests.hosting.loop import run


@pytest.mark.parametrize("base", ["", "/econ/301"])
def test_scripts_and_the_opening_page_are_compressed_under_a_base_path(monkeypatch, base):
    monkeypatch.setattr(st, "get_option", lambda _: base.strip("/"))

    def fetch(path):
        sent = []

        async def send(message):
            sent.append(message)

        async def streamlit(*_):
            sent.append({"body": gzip.compress(b"passed on")})

        scope = {"type": "http", "method": "GET", "path": path, "query_string": b"seed=7"}
        run(FrontEnd(Opening(streamlit))(scope | {"headers": [(b"accept-encoding", b"gzip")]}, None, send))
        return gzip.decompress(sent[-1]["body"]).decode()

    opening = fetch(f"{base}/")
    assert re.search(r'openEarly\(.*"seed":7', opening)
    assert "import" in fetch(base + re.search(r"/static/js/index[^\"]+", opening)[0])
    assert f'href="./{plotly_chunk()}"' in opening and "window.Plotly=" in fetch(f"{base}/{plotly_chunk()}")
    assert fetch(f"{base}/build") == "passed on"
