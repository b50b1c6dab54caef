"""Where the app's files are, in a checkout and in an installed wheel."""

import re
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
ROOT = PACKAGE / "_app" if (PACKAGE / "_app").is_dir() else PACKAGE.parent
LAUNCHER = ROOT / "app.py"
SHELL = PACKAGE / "shell.py"


@cache
def stylesheet() -> str:
    """Every CSS file in assets/, as one style element on one line, since Streamlit scans it on every run."""
    rules = "".join(sheet.read_text(encoding="utf-8") for sheet in sorted((PACKAGE / "assets").glob("*.css")))
    return f"<style>{' '.join(re.sub(r'(?s)/[*].*?[*]/', '', rules).split())}</style>"


@cache
def icon() -> str:
    return (PACKAGE / "assets" / "icon.svg").read_text(encoding="utf-8")


def page(name: str) -> Path:
    """The script of a page, for `st.Page`, `st.page_link` and `st.switch_page`."""
    return ROOT / "pages" / f"{name}.py"
