"""Parts of a page that answer a drag in the browser. They share a slider and a style sheet, in web/."""

from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import Any

import streamlit as st

from sem_ui.hosting.linking import component_script

_STYLE = Path(__file__).parent / "web" / "live.css"


def live_component(script: Path) -> Callable[..., Any]:
    """From a module that exports `mount`, and the .html and .css files of the same name."""
    # Declared on each run, because the registry belongs to the running server and this module outlives it.
    return st.components.v2.component(f"sem_lab_{script.stem}", **_sources(script))


@lru_cache(maxsize=8)
def _sources(script: Path) -> dict[str, Any]:
    html, shared, own = (
        path.read_text(encoding="utf-8")
        for path in (script.with_suffix(".html"), _STYLE, script.with_suffix(".css"))
    )
    return {"html": html, "css": shared + own, "js": component_script(script)}
