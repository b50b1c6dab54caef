"""Dropdowns for linear restrictions and zero covariances."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import combinations
from typing import Any

import streamlit as st

import sem_engine as sem
from sem_engine.model import Coefficient, Restriction, quote, spell
from sem_ui import widgets
from sem_ui.session import state
from sem_ui.session.binding import attempt, bound

_NONE = "None"


def restrictions_editor() -> None:
    model = state.current().model
    _new_restriction(model)
    written = {str(restriction): restriction for restriction in model.restrictions}
    if written:
        st.multiselect(
            "Restrictions in force",
            written,
            wrap=True,
            **bound(
                "restrictions",
                list(written),
                lambda kept: _change(restrictions=tuple(map(written.get, kept))),
            ),
        )
    with suppress(sem.ModelError):
        pooled = state.remembered("pooled", lambda: sem.pooled(model))
        if pooled != model:
            st.button(
                "Pool: give every group the same coefficients", on_click=lambda: state.change(model=pooled)
            )
    if len(model.equations) > 1:
        _zero_covariances(model)


def _change(**changes: Any) -> None:
    state.change(model=replace(state.current().model, **changes))


def _new_restriction(model: sem.Model) -> None:
    words = {name: f"{each.term.title} in {each.equation}" for name, each in _coefficients(model).items()}
    names, said = list(words), (words | {_NONE: _NONE}).__getitem__
    with st.container(border=True):
        one, weighting, two = st.columns([5, 2, 5])
        first = one.selectbox("Coefficient", names, min(1, len(names) - 1), said, key="restrict_first")
        others = [_NONE, *(name for name in names if name != first)]
        second = two.selectbox("Second coefficient", others, format_func=said, key="restrict_second")
        weighting.number_input(
            "plus",
            -1e12,
            1e12,
            -1.0,
            1.0,
            "%g",
            key="restrict_weight",
            disabled=second == _NONE,
            help="The weight on the second coefficient. With −1 and a total of 0, the two are equal.",
        )
        total, action = st.columns([5, 7], vertical_alignment="bottom")
        total.number_input("Equals", -1e12, 1e12, 0.0, 1.0, "%g", key="restrict_value")
        action.button("Add restriction", icon=":material/add:", on_click=attempt, args=(_add,))
        widgets.notes([f"In the model's text: {_composed(model)}"])


def _coefficients(model: sem.Model) -> dict[str, Coefficient]:
    return {spell(c): c for e in model.equations for term in e.terms for c in [Coefficient(e.label, term)]}


def _composed(model: sem.Model) -> Restriction:
    known = _coefficients(model)
    first, second, weight, value = (
        st.session_state[f"restrict_{field}"] for field in ("first", "second", "weight", "value")
    )
    weights = [(Fraction(1), known[first])]
    if second in known and second != first and weight:
        weights.append((Fraction(repr(weight)), known[second]))
    return Restriction(tuple(weights), Fraction(repr(value)))


def _add() -> None:
    model = state.current().model
    _change(restrictions=tuple(dict.fromkeys((*model.restrictions, _composed(model)))))


def _zero_covariances(model: sem.Model) -> None:
    labels = model.labels
    pairs = {f"{quote(a)} and {quote(b)}": (a, b) for a, b in combinations(labels, 2)}
    chosen = [f"{quote(labels[i])} and {quote(labels[j])}" for i, j in model.zero_covariances]

    def apply(names: list[str]) -> None:
        _change(uncorrelated=(labels,) if len(names) == len(pairs) else tuple(pairs[name] for name in names))

    st.multiselect(
        "Uncorrelated errors",
        pairs,
        placeholder="Any two errors may be correlated",
        help="A zero covariance can identify an equation. Of the estimators, only FIML uses it.",
        wrap=True,
        **bound("uncorrelated", chosen, apply),
    )
