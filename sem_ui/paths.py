"""Where the app's files are, in a checkout and in an installed wheel."""

from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
ROOT = PACKAGE / "_app" if (PACKAGE / "_app").is_dir() else PACKAGE.parent
LAUNCHER = ROOT / "app.py"
SHELL = PACKAGE / "shell.py"


@cache
def stylesheet() -> str:
    """Every CSS file in assets/, as one style element."""
    sheets = sorted((PACKAGE / "assets").glob("*.css"))
    return f"<style>{''.join(sheet.read_text(encoding='utf-8') for sheet in sheets)}</style>"


def page(name: str) -> Path:
    """The script of a page, for `st.Page`, `st.page_link` and `st.switch_page`."""
    return ROOT / "pages" / f"{name}.py"
