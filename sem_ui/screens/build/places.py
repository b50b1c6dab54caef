"""One row for each variable, in which the user says where it belongs. Nothing here is filled in for them."""

from functools import partial

import streamlit as st

import sem_engine as sem
from sem_engine.formatting import markdown
from sem_engine.model import (
    CONSTANT,
    MARKET,
    UNUSED,
    Cast,
    Column,
    Crossed,
    Template,
    Term,
    columns_in,
    logged,
    named,
    unlogged,
    with_logs,
)
from sem_ui.screens.build.choices import Choices, set_model, variables
from sem_ui.session import state
from sem_ui.session.binding import bound

_MOST_UNUSED = 24  # rows; any other column is found by name


def places_editor(template: Template, cast: Cast) -> None:
    model = state.current().model
    rows, used = _rows(model, cast), placed_terms(model, cast)
    if template is MARKET:
        st.markdown("**Which curve does each variable shift?** Only economics can say, not the data.")
    else:
        st.markdown(
            "**What is each variable?** A regressor is *endogenous* if it may move with the error, and "
            "otherwise a *control*. An *instrument* affects the outcome only through endogenous regressors."
        )
    asked_for = st.session_state.setdefault("rows_asked_for", set())
    unused = [term for term in rows if term not in used]
    hidden = [term for term in unused[_MOST_UNUSED:] if term not in asked_for]
    with st.container(gap=None, key="places"):
        for term in rows:
            if term not in hidden:
                _row(template, term, rows)
    if hidden:
        Choices(hidden).adder("Find another column", asked_for.add)


def placed_terms(model: sem.Model, cast: Cast) -> list[Term]:
    """The regressors and instruments that play none of the template's roles."""
    players = [term for terms in cast for term in terms]
    written = [*(term for equation in model.equations for term in equation.regressors), *model.outside]
    return [term for term in dict.fromkeys(written) if term not in (*players, CONSTANT)]


def _rows(model: sem.Model, cast: Cast) -> list[Term]:
    """Terms made under Equations; then the columns and defined names, each as its log if only that is used."""
    used = placed_terms(model, cast)
    taken = {unlogged(term.expr) for terms in cast for term in terms}
    spelled = {term.expr: term for term in used}
    absorbed = (
        name for each in model.effects for name in (each.names if isinstance(each, Crossed) else [each])
    )
    taken |= {Column(name) for name in (model.panel, model.subperiod, model.weights, *absorbed) if name}
    logs = {expr: term for expr, term in spelled.items() if expr not in model.names.values()}
    rows = [
        spelled.get(term.expr) or logs.get(logged(term.expr)) or term
        for term in variables()
        if unlogged(term.expr) not in taken
    ]
    return list(dict.fromkeys([*(term for term in used if term not in rows), *rows]))


def _row(template: Template, term: Term, rows: list[Term]) -> None:
    work = state.current()
    plain = named(work.model, unlogged(term.expr))
    subject = term if plain in rows else plain
    place = template.place(work.model, term)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        label = work.labels.get(subject.title) if isinstance(subject.expr, Column) else None
        label = None if label == subject.title else label
        st.markdown(
            f"**{markdown(subject.title)}**" + (f" :small[{markdown(label)}]" if label else ""),
            width="stretch",
        )
        if place != UNUSED and (subject != term or _may_log(term, rows)):
            st.checkbox("log", **bound(f"log_{subject.text}", subject != term, partial(_set_log, subject)))
        st.segmented_control(
            markdown(subject.title),
            list(template.places(work.model)) if template.places else [],
            format_func=markdown,
            required=True,
            label_visibility="collapsed",
            **bound(f"place_{subject.text}", place, partial(_place, template, subject, subject not in rows)),
        )


def _may_log(term: Term, rows: list[Term]) -> bool:
    work = state.current()
    if (
        work.moment_rows is not None
        or Term.of(logged(term.expr)) in rows
        or columns_in(term.expr) != [term.expr]
    ):
        return False
    values = work.table.frame.get(columns_in(term.expr)[0].name)
    return values is not None and values.dtype.kind in "iuf" and bool(values.min() > 0)


def _place(template: Template, subject: Term, in_logs: bool, name: str) -> None:
    model = state.current().model
    set_model(template.placed(model, named(model, logged(subject.expr)) if in_logs else subject, name))


def _set_log(subject: Term, on: bool) -> None:
    set_model(with_logs(state.current().model, [subject.expr], on))
