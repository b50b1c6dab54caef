"""Compose a term such as log(a / b), lag(x, 2) or (year > 1991) from dropdowns."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial

import streamlit as st

from sem_engine.model import (
    MAX_LAG,
    MAX_LEVELS,
    Binary,
    Call,
    Column,
    Expr,
    Lag,
    Number,
    Term,
    parse_term,
    typeset_term,
)
from sem_ui import widgets
from sem_ui.screens.build.choices import column_names
from sem_ui.session import state
from sem_ui.session.binding import attempt

Use = Callable[[Term, Fraction], None]

_ALONE, _NUMBER = "alone", ""
_OPERATORS = {
    "plus": "+",
    "minus": "-",
    "times": "*",
    "divided by": "/",
    "equals (0/1)": "=",
    "is above (0/1)": ">",
    "is below (0/1)": "<",
}
_FORMS: dict[str, Callable[[Expr], Expr]] = {
    "as it is": lambda x: x,
    "log": lambda x: Call("log", x),
    "change": lambda x: Call("diff", x),
    "growth rate": lambda x: Call("diff", Call("log", x)),
    "square": lambda x: Binary("^", x, Number(Fraction(2))),
    "square root": lambda x: Call("sqrt", x),
    "exp": lambda x: Call("exp", x),
    "categories": lambda x: Call("factor", x),
}


def term_maker(key: str, uses: dict[str, Use], weighted: bool = False) -> None:
    """`uses` maps a button's label to what it does with the term and its weight."""
    menu = st.popover("Term", icon=":material/function:", key=f"{key}_maker", on_change="rerun")
    if not menu.open:
        return
    with menu, st.container(width=480, key=f"term_maker_{key}"):
        term_fields(key)
        if weighted:
            st.number_input("Weight", -1e12, 1e12, 1.0, format="%g", key=f"{key}_weight")
        with st.container(horizontal=True):
            for label, use in uses.items():
                st.button(label, key=f"{key}_{label}", on_click=attempt, args=(partial(_use, key, use),))


def _use(key: str, use: Use) -> None:
    use(composed(key), Fraction(repr(st.session_state.get(f"{key}_weight", 1))))


def term_fields(key: str) -> None:
    model = state.current().model
    names = sorted(dict.fromkeys([*column_names(), *model.names]), key=lambda name: name == model.time)
    with st.grid(3, min_column_width=130):
        st.selectbox("Column", names, key=f"{key}_first")
        operator = st.selectbox("Combined", [_ALONE, *_OPERATORS], key=f"{key}_operator")
        if levels := _levels(key):
            st.selectbox("With", levels, key=f"{key}_level")
        else:
            other = st.selectbox(
                "With",
                [_NUMBER, *names],
                format_func=lambda name: name or "a number",
                key=f"{key}_second",
                disabled=operator == _ALONE,
            )
            if operator != _ALONE and other == _NUMBER:
                st.number_input("The number", -1e12, 1e12, 1.0, 1.0, "%g", key=f"{key}_number")
        st.selectbox("Form", _FORMS, key=f"{key}_form")
        st.number_input("Lag", 0, MAX_LAG, key=f"{key}_lag")
    with widgets.explained(st.info):
        st.latex(typeset_term(composed(key)))


def composed(key: str) -> Term:
    """What the fields hold at this moment: a click may arrive together with the choice made just before it."""
    fields = st.session_state
    name, operator = fields[f"{key}_first"], _OPERATORS.get(fields[f"{key}_operator"])
    expr: Expr = Column(name)
    if levels := _levels(key):
        expr = Column(name, level=fields.get(f"{key}_level", levels[0]))
    elif operator:
        other, number = fields.get(f"{key}_second"), Fraction(repr(fields.get(f"{key}_number", 1)))
        expr = Binary(operator, expr, Column(other) if other else Number(number))
    expr = _FORMS[fields[f"{key}_form"]](expr)
    spelled = Term.of(Lag(expr, lag) if (lag := fields[f"{key}_lag"]) else expr).text
    return parse_term(spelled, state.current().model.definitions)


def _levels(key: str) -> list[str]:
    """The values of a text column, while it is being compared with one."""
    values = state.current().table.frame.get(st.session_state[f"{key}_first"])
    if (
        _OPERATORS.get(st.session_state[f"{key}_operator"]) != "="
        or values is None
        or values.dtype.kind in "iufb"
    ):
        return []
    return sorted(str(level).strip() for level in values.dropna().unique()[:MAX_LEVELS])
