"""Dropdowns for the behavioural equations, and for which variables are endogenous."""

from typing import Any

import streamlit as st

import sem_engine as sem
from sem_engine.model import (
    Equation,
    Term,
    current_columns,
    edited,
    renamed,
    unused_label,
    with_equation,
    with_exogenous,
)
from sem_ui.screens.build.cards import FIRST_WIDTH, left_side, on_show, remove_button, two_rows
from sem_ui.screens.build.choices import Choices, choices, set_model
from sem_ui.screens.build.term_maker import Use, term_maker
from sem_ui.session import state
from sem_ui.session.binding import bound


def equations_editor() -> None:
    work = state.current()
    for index in on_show("Equation to edit", [] if work.unbuilt else list(work.model.labels)):
        _card(work.model, index)
    choices().adder("Add an equation for", _add)
    if not work.unbuilt:
        _roles(work.model)


def _card(model: sem.Model, index: int) -> None:
    equation, key = model.equations[index], f"equation{index}"

    def change(**changes: Any) -> None:
        set_model(with_equation(state.current().model, equation.label, **changes))

    def rename(label: str) -> None:
        state.change(model=renamed(state.current().model, equation.label, label))

    def remove() -> None:
        now = state.current().model
        set_model(edited(now, equations=tuple(e for e in now.equations if e.label != equation.label)))

    def include(term: Term) -> None:
        change(regressors=(*state.current().model.equation(equation.label).regressors, term))

    uses: dict[str, Use] = {
        "Add as a regressor": lambda term, _: include(term),
        "Use as the left side": lambda term, _: change(left=term),
    }
    top, bottom = two_rows(key)
    with top:
        st.text_input(
            "Name",
            max_chars=60,
            label_visibility="collapsed",
            icon=":material/label:",
            width=FIRST_WIDTH,
            **bound(f"{key}_label", equation.label, rename),
        )
        st.checkbox("Constant", **bound(f"{key}_constant", equation.constant, lambda on: change(constant=on)))
        st.space("stretch")
        term_maker(key, uses)
        remove_button(key, remove)
    with bottom:
        left_side(key, equation.left, lambda term: change(left=term), "depends on")
        choices().several(
            "Regressors",
            f"{key}_regressors",
            equation.regressors,
            lambda terms: change(regressors=terms),
            label_visibility="collapsed",
            placeholder="Choose regressors",
        )


def _add(left: Term) -> None:
    work = state.current()
    if work.unbuilt:
        equations: tuple[Equation, ...] = (Equation(left.title, left),)
    else:
        equations = (*work.model.equations, Equation(unused_label(work.model, left.title), left))
    set_model(edited(work.model, equations=equations))


def _roles(model: sem.Model) -> None:
    def change(**changes: Any) -> None:
        set_model(edited(state.current().model, **changes))

    lefts = {item.left for item in model.equations} | {item.left for item in model.identities}
    candidates = [
        term for term in model.structure.variables if current_columns(term.expr) and term not in lefts
    ]
    endogenous, instruments = st.columns(2)
    with endogenous:
        Choices([*model.endogenous, *candidates]).several(
            "Also endogenous",
            "endogenous",
            model.endogenous,
            lambda terms: change(endogenous=terms),
            placeholder="Left sides only",
            help="Variables that the system determines, besides the left sides. In a market, the price.",
        )
    with instruments:
        choices().several(
            "Outside instruments",
            "instruments",
            model.instruments,
            lambda terms: change(instruments=terms),
            placeholder="None",
            help="Every predetermined variable of the model is an instrument already. Add only ones from outside it.",
        )
    declared = [term.title for term in model.exogenous]
    if names := list(dict.fromkeys([*model.names, *declared])):
        st.multiselect(
            "Exogenous",
            names,
            placeholder="None of your new variables",
            select_all=False,
            wrap=True,
            help="A new variable that is taken as given, whatever it was computed from: other spending as output less "
            "consumption, say. One that is in no equation or identity is an outside instrument.",
            **bound("exogenous", declared, _set_exogenous),
        )


def _set_exogenous(names: list[str]) -> None:
    model = state.current().model
    model = edited(model, exogenous=tuple(term for term in model.exogenous if term.title in names))
    for name in names:
        if all(term.title != name for term in model.exogenous):
            model = with_exogenous(model, name)
    set_model(model)
