"""The Export tab. A file is made only when its button is pressed."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import streamlit as st

import sem_engine as sem
from sem_engine.errors import listed
from sem_engine.estimators import METHODS, Options
from sem_engine.export import (
    PACKAGES,
    Analysis,
    Script,
    bundle,
    csv_table,
    excel_table,
    judged_layout,
    latex_table,
    markdown_table,
)
from sem_engine.fitting import Layout
from sem_engine.model import is_crossing
from sem_ui import widgets
from sem_ui.session import state
from sem_ui.session.binding import bound
from sem_ui.session.policy import policy_of
from sem_ui.session.tried import tried
from sem_ui.session.work import Work
from sem_ui.sharing.report import html_report, provenance
from sem_ui.sharing.writeup import kept_writeup, writeup_fields
from sem_ui.widgets.download import download

_TABLES: dict[str, tuple[str, Callable[[Layout], str | bytes]]] = {
    "Excel": ("xlsx", excel_table),
    "CSV": ("csv", csv_table),
    "Markdown": ("md", markdown_table),
    "LaTeX": ("tex", latex_table),
}
_FILE = "application/octet-stream"
_PREVIEW = 20_000  # characters


def export_panel() -> None:
    work, fits = state.current(), state.fits()
    results, scripts = st.columns([2, 3], gap="large")
    with results:
        _report(work)
        st.subheader("Table")
        with st.container(horizontal=True):
            extension, write = _TABLES[_choice("Table format", list(_TABLES), "table_format")]
            table = f"{work.stem}-estimates.{extension}"
            download(
                "Download the table",
                lambda: write(judged_layout(fits, work.truth)),
                table,
                _FILE,
                "export_table",
            )
        st.subheader("Charts")
        with st.container(horizontal=True, vertical_alignment="center"):
            _choice("Image format", ["png", "svg"], "image_format", str.upper)
            st.caption("Point at any chart and press its camera.")
    with scripts:
        _scripts(work, fits)


def analysis_of(work: Work, fits: sem.Comparison) -> Analysis:
    options = Options(**{name: value for name, value in asdict(work.settings).items() if name != "methods"})
    return Analysis(work.model, work.data, options, fits, provenance(work))


def report_button(key: str, **keywords: Any) -> None:
    def report() -> str:
        work = state.current()
        return html_report(work, state.fits(), kept_writeup(), policy_of(work), tried())

    download("Download the report", report, f"{state.current().stem}-report.html", _FILE, key, **keywords)


def _report(work: Work) -> None:
    st.subheader("Report")
    writeup_fields()
    report_button("export_report", type="primary")
    market, last = is_crossing(work.model) and work.moment_rows is None, tried()
    own = {
        "shift": market and last.shifter,
        "tax": market and last.tax,
        "work on Multipliers": policy_of(work),
    }
    if included := [name for name, present in own.items() if present]:
        more = f" It includes your {listed(included)}."
    else:
        more = " Try a shift or a tax on your market, and it will be there too." * market
    st.caption(f"Advice, estimates, charts and tests, in a page that opens offline and prints.{more}")


def _scripts(work: Work, fits: sem.Comparison) -> None:
    st.subheader("The same analysis as a script or notebook")
    bar = st.container(horizontal=True)
    with bar:
        package = _choice("Package", list(PACKAGES), "script_package")
    with widgets.explained(st.info):
        analysis = analysis_of(work, fits)
        script = state.remembered(("script", package), lambda: PACKAGES[package].write(analysis))
        with bar:
            name = f"{work.stem}-{package.lower()}.zip"
            what = "notebook" if package == "Jupyter" else "script"
            download(
                f"Download {what} and data", lambda: bundle(package, analysis), name, _FILE, "export_script"
            )
        widgets.notes(_shortfalls(package, script))
        text = script.preview or script.text
        cut = "\n… The download has the rest." * (len(text) > _PREVIEW)
        st.code(text[:_PREVIEW] + cut, language=None, height=370)


def _shortfalls(package: str, script: Script) -> list[str]:
    sentences = []
    for agreement, opening in (("none", "Left out"), ("estimates", "Other standard errors")):
        if titles := [
            METHODS[key].title for key, part in script.sections.items() if part.agreement == agreement
        ]:
            sentences.append(f"{opening} in {package}: {listed(titles)}. The script says why.")
    return [*sentences, script.caveat] if script.caveat else sentences


def _choice(label: str, options: list[str], name: str, shown: Callable[[str], str] = str) -> str:
    """A choice kept under `name`, which is no widget's key and so outlives the page."""
    chosen: str = st.session_state.get(name, options[0])
    binding = bound(f"choose_{name}", chosen, lambda new: st.session_state.update({name: new}))
    st.segmented_control(
        label, options, format_func=shown, required=True, label_visibility="collapsed", **binding
    )
    return chosen
