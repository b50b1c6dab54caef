"""The grid of equations by variables. The browser draws it from plain data, and sends back the clicks."""

from functools import partial
from typing import Any

import streamlit as st

import sem_engine as sem
from sem_engine.errors import listed
from sem_engine.identification import Tableau, Verdict, signed_sum, tableau_of, why_unsolvable
from sem_engine.model import Term
from sem_ui.paths import PACKAGE
from sem_ui.screens.identify.columns import columns_of, set_cell
from sem_ui.session import state
from sem_ui.session.binding import attempt

_WEB = PACKAGE / "screens" / "identify" / "web"
_KEY = "identify_grid"
_ROWS_IN_VIEW = 6
_WORDS = {"under": "Not identified", "exact": "Exactly identified", "over": "Overidentified"}


def chosen_equation(model: sem.Model) -> str:
    """The one that the visitor picked, or else the one that is hardest to see through. It stays chosen."""
    if st.session_state.get("identify_equation") not in model.labels:
        verdicts = sem.identify(model).items()
        ease = {name: (v.identified, v.relies_on == "own", v.surplus < 0) for name, v in verdicts}
        st.session_state["identify_equation"] = min(ease, key=ease.__getitem__)
    return str(st.session_state["identify_equation"])


def grid(model: sem.Model, chosen: str) -> None:
    css, js = ((_WEB / name).read_text(encoding="utf-8") for name in ("grid.css", "grid.js"))
    component = st.components.v2.component(_KEY, html='<div class="frame"></div>', css=css, js=js)
    data = grid_data(model) | {"chosen": chosen, "done": st.session_state.get("identify_done", 0)}
    component(key=_KEY, data=data, on_clicks_change=_receive)


def legend(model: sem.Model) -> list[str]:
    """How to use the grid, and what it cannot show."""
    lines = ["Click a box to put a variable in or out. = marks the left side."]
    if len(model.equations) > _ROWS_IN_VIEW:
        lost = [label for label, verdict in sem.identify(model).items() if not verdict.identified]
        lines.append(
            f"Not identified: {listed(lost)}." if lost else f"All {len(model.labels)} are identified."
        )
    ties = [f"Restriction (*): {item}" for item in model.restrictions]
    ties += [f"Uncorrelated errors: {listed(group)}" for group in model.uncorrelated]
    lines += ties if len(ties) <= 4 else [*ties[:3], f"Type a system lists {len(ties) - 3} more."]
    return [*lines, *filter(None, [why_unsolvable(model)])]


def grid_data(model: sem.Model) -> dict[str, Any]:
    """A cell is "in", "out", "left", "part" (inside a sum), "tied" (restricted), or an identity's weight."""
    kinds, verdicts, tableau = columns_of(model), sem.identify(model), tableau_of(model)
    positions = {term: j for j, term in enumerate(model.structure.variables)}
    equations = [
        {"label": label, **_verdict(verdicts[label]), "cells": _cells(tableau, i, list(kinds), positions)}
        for i, label in enumerate(model.labels)
    ]
    identities = [
        {
            "text": str(item),
            "cells": [
                signed_sum([(row[positions[t]], "")]) if positions.get(t) in row else "" for t in kinds
            ],
        }
        for item, row in zip(model.identities, model.structure.identities, strict=True)
    ]
    describe = state.current().describe
    columns = [
        {"term": term.text, "title": term.title, "meaning": describe(term), "kind": kind}
        for term, kind in kinds.items()
    ]
    return {"columns": columns, "equations": equations, "identities": identities}


def _verdict(verdict: Verdict) -> dict[str, str]:
    if verdict.ordinary:
        return {"status": "ordinary", "verdict": "Ordinary regression"}
    return {"status": verdict.status, "verdict": _WORDS[verdict.status]}


def _cells(tableau: Tableau, index: int, terms: list[Term], positions: dict[Term, int]) -> list[str]:
    model = tableau.model
    equation = model.equations[index]
    tied = [c.term for item in model.restrictions for _, c in item.weights if c.equation == equation.label]
    states = {equation.left: "left"} | {term: "tied" if term in tied else "in" for term in equation.terms}
    return [states.get(t) or ("part" if positions.get(t) in tableau.lines[index] else "out") for t in terms]


def _receive() -> None:
    """The browser repeats each click until it is acknowledged, so that quick clicks are not lost."""
    for click in st.session_state[_KEY].get("clicks") or ():
        if click["id"] <= st.session_state.get("identify_done", 0):
            continue
        if "term" in click:
            attempt(partial(set_cell, str(click["label"]), str(click["term"]), bool(click["included"])))
        else:
            st.session_state["identify_equation"] = str(click["label"])
        # Last, because the next click can interrupt this callback. Applying a click twice does no harm.
        st.session_state["identify_done"] = click["id"]
