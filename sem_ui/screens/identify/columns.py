"""The grid's columns. A variable that leaves the model keeps its place, so that a click can bring it back."""

from dataclasses import dataclass, field
from typing import Literal

import streamlit as st

import sem_engine as sem
from sem_engine.identification import in_reading_order
from sem_engine.model import (
    CONSTANT,
    MAX_VARIABLES,
    Term,
    constant_value,
    edited,
    linear_form,
    parse_term,
    toggled,
    with_exogenous,
)
from sem_ui.session import state
from sem_ui.session.binding import tell
from sem_ui.session.systems import change_model

Kind = Literal["Endogenous", "Sums", "Predetermined"]
KINDS: tuple[Kind, ...] = ("Endogenous", "Sums", "Predetermined")


@dataclass
class _Shelf:
    kinds: dict[Term, Kind] = field(default_factory=dict)
    models: set[int] = field(default_factory=set)  # hashes of the models that these columns belong to


def columns_of(model: sem.Model) -> dict[Term, Kind]:
    shelf: _Shelf = st.session_state.get("identify_shelf", _Shelf())
    if hash(model) not in shelf.models:
        shelf = st.session_state["identify_shelf"] = _Shelf(models={hash(model)})
    structure = model.structure
    for term in in_reading_order(structure.endogenous):
        shelf.kinds[term] = "Endogenous"
    for term in (CONSTANT, *in_reading_order(structure.exogenous)):
        shelf.kinds[term] = "Predetermined"
    for term in {
        t: None for item in model.equations for t in item.regressors if t not in structure.variables
    }:
        shelf.kinds[term] = "Sums" if structure.is_endogenous(term) else "Predetermined"
    return dict(sorted(shelf.kinds.items(), key=lambda item: KINDS.index(item[1])))


def apply_edit(model: sem.Model) -> None:
    """Adopt a small change to the current model, and keep the columns where they are."""
    before = state.current().model
    columns_of(before)
    st.session_state["identify_shelf"].models.add(hash(model))
    if lost := [str(item) for item in before.restrictions if item not in model.restrictions]:
        tell(f"Its restriction went too: {'; '.join(lost)}. Undo brings both back.")
    change_model(model)


def set_cell(label: str, text: str, included: bool) -> None:
    model = state.current().model
    kinds = columns_of(model)
    term = next((term for term in kinds if term.text == text), None)
    if term is None or (term in model.equation(label).terms) == included:
        return
    changed = toggled(model, label, term)
    if included and kinds[term] == "Endogenous" and not changed.structure.is_endogenous(term):
        changed = edited(changed, endogenous=(*changed.endogenous, term))
    elif included and kinds[term] == "Predetermined" and term.written is None and term.title in model.names:
        changed = with_exogenous(changed, term.title)  # its declaration left the model with it
    apply_edit(changed)


def term_named(name: str) -> Term:
    """A column of the grid or of the data, a term such as lag(y), or else a new variable of that very name."""
    work, name = state.current(), " ".join(name.split())
    if not name or len(name) > 200:
        raise sem.ModelError("A variable needs a name of 1 to 200 characters. Type one.")
    if shown := next((term for term in columns_of(work.model) if term.title == name), None):
        return shown
    if name in map(str, work.table.frame.columns):
        return Term.column(name)
    try:
        term = parse_term(name, work.model.definitions)
    except sem.ModelError:
        return Term.column(name)
    if constant_value(linear_form(term.expr)) is not None:
        raise sem.ModelError(f"{name} is only a number. Type a name, such as income.")
    return term


def add_column(name: str, endogenous: bool) -> None:
    term, kinds = term_named(name), columns_of(state.current().model)
    if term in kinds:
        raise sem.ModelError(f"{term.title} is in the grid already. Click its cell to include it.")
    if len(kinds) >= MAX_VARIABLES:
        raise sem.ModelError(f"The grid holds up to {MAX_VARIABLES} variables. Use one that is there.")
    st.session_state["identify_shelf"].kinds[term] = "Endogenous" if endogenous else "Predetermined"
    tell(f"{term.title} has a column now. Click a cell to put it in an equation.")
