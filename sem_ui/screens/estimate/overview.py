"""The first tab: the verdicts, then charts beside the table of estimates."""

from math import nan

import streamlit as st

import sem_engine as sem
from sem_engine.errors import capitalised
from sem_engine.estimators import METHODS
from sem_engine.export import implied_table, results_table
from sem_engine.fitting import WEAK, Derived, headline, sample_of
from sem_engine.formatting import Note, is_warning
from sem_engine.model import Market, Term, market_of
from sem_engine.teaching.working import leading_terms
from sem_ui import stage, widgets
from sem_ui.charts.coefficients import coefficient_figure
from sem_ui.charts.market import market_figure
from sem_ui.screens.estimate.advice import MOST_LINES, TABLE_ANCHOR, verdict_lines
from sem_ui.screens.estimate.controls import pick
from sem_ui.session import state
from sem_ui.session.meaning import emphasis
from sem_ui.widgets.labels import labels_editor

_LONGEST_TITLE = 30  # characters that fit a panel which shares its row


def overview(fits: sem.Comparison) -> None:
    work = state.current()
    layout = state.layout()
    offered = sample_of(fits).offers
    notes = [note for note in layout.notes if note not in {offer.note for offer in offered}]
    urgent = [note for note in notes if is_warning(note) and note.kind != WEAK]
    widgets.offers(offered)
    widgets.notes([*(work.table.notes if work.truth else []), *urgent])
    with st.container(gap="xsmall"):
        verdict_lines(fits)
    charts, numbers = (
        st.columns([9, 11], gap="medium") if len(layout.titles) < 8 else (st.container(), st.container())
    )
    with charts:
        _charts(fits)
    with numbers, st.container(key="estimate_numbers"):
        table = results_table(
            layout, state.remembered("emphasis", lambda: emphasis(fits, work.labels, state.advice()))
        )
        st.html(f'<div id="{TABLE_ANCHOR}">{table}</div>')
        _quantities(fits)
        widgets.notes([*layout.facts, *(_quietly(note) for note in notes if note not in urgent)])
        if (example := work.untouched_example) and example.book_note:
            widgets.notes([example.book_note])
        with (labelling := st.expander("Label the variables", key="labelling", on_change="rerun")):
            if labelling.open:
                labels_editor()


def _quietly(note: Note) -> str:
    """The advice and the table flag weak instruments already."""
    return capitalised(note.body) if note.kind == WEAK else note


def _short(term: Term) -> str:
    words = state.current().describe(term)
    return words if len(words) <= _LONGEST_TITLE else term.title


def _charts(fits: sem.Comparison) -> None:
    labels = [label for label in fits.model.labels if any(label in fit.equations for fit in fits.values())]
    if labels and state.current().moment_rows is None and (market := market_of(fits.model)):
        with st.container(key="estimate_curves"):
            _curves(fits, market)
    if len(fits.model.labels) > MOST_LINES:  # the advice has asked which
        labels = [label for label in labels if label == st.session_state["equation"]]
    if labels:
        with st.container(key="estimate_coefficients"):
            _coefficients(fits, pick("Equation", labels, "equation"))


def _curves(fits: sem.Comparison, market: Market) -> None:
    work = state.current()
    figure = state.remembered("market chart", lambda: market_figure(fits, market, work.truth, _short))
    widgets.chart(
        figure, "The data, with each estimator's fitted curves. The table gives their slopes.", "curves"
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        widgets.notes(
            [
                f"Other variables are held at their means. With {work.describe(market.price)} on the vertical "
                "axis, a curve with a large coefficient on it looks flat."
            ]
        )
        stage.stage_button()


def _coefficients(fits: sem.Comparison, label: str) -> None:
    work = state.current()
    terms = state.remembered(("leading", label), lambda: leading_terms(fits, label))
    titles = {term: _short(term) for term in terms}
    sentence = state.remembered(("headline", label), lambda: headline(fits, label))
    figure = state.remembered(
        ("coefficients", label), lambda: coefficient_figure(fits, label, work.truth, titles)
    )
    widgets.chart(figure, f"Coefficients of {label} with 95% intervals. {sentence}", "coefficients")
    widgets.say(f"{sentence} Bars are 95% intervals.")


def _quantities(fits: sem.Comparison) -> None:
    """What an example computes from its coefficients, for as long as the model is the example's own."""
    example = state.current().untouched_example
    if example is None or not example.quantities:
        return

    def derived(fit: sem.Fit, function: str) -> Derived:
        try:
            return sem.delta_method(fit, function, where=example.definitions)
        except sem.SemError:
            return Derived(nan, nan, nan, nan)

    rows = state.remembered(
        "quantities",
        lambda: {
            name: [derived(fit, text) for fit in fits.values()] for name, text in example.quantities.items()
        },
    )
    cells = {name: [(each.estimate, each.std_error) for each in row] for name, row in rows.items()}
    st.html(implied_table([METHODS[method].title for method in fits], cells))
    trusts = (each.trust for row in rows.values() for each in row if each.trust)
    for found in {each.caveat: each for each in trusts}.values():
        widgets.caveat(found)
