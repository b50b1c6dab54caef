"""Dropdowns for the identities."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

import streamlit as st

import sem_engine as sem
from sem_engine.model import CONSTANT, Identity, Term, edited, kept_closed
from sem_ui.screens.build.cards import left_side, on_show, remove_button, two_rows
from sem_ui.screens.build.choices import choices, set_model
from sem_ui.screens.build.term_maker import Use, term_maker
from sem_ui.session import state
from sem_ui.session.binding import tell

Parts = tuple[tuple[Fraction, Term], ...]
_NOTHING: Parts = ((Fraction(0), CONSTANT),)


def identities_editor() -> None:
    model = state.current().model
    if not model.identities:
        st.caption(
            "An identity holds exactly and has nothing to estimate, as in income = consumption + investment."
        )
    for index in on_show("Identity to edit", [str(identity) for identity in model.identities]):
        _card(model, index)
    choices().adder("Add an identity for", _add)


def _add(left: Term) -> None:
    model = state.current().model
    set_model(edited(model, identities=(*model.identities, Identity(left, _NOTHING))))


def _card(model: sem.Model, index: int) -> None:
    identity, key = model.identities[index], f"identity{index}"

    def parts() -> Parts:
        """As they are now, since a click just before this one may have changed them."""
        right = next((i.right for i in state.current().model.identities[index : index + 1]), _NOTHING)
        return () if right == _NOTHING else right

    def change(**changes: Any) -> None:
        now = state.current().model
        items = (replace(item, **changes) if i == index else item for i, item in enumerate(now.identities))
        new = kept_closed(now, edited(now, identities=tuple(items)))
        set_model(new)
        for item in set(new.definitions) - set(now.definitions):
            tell(f"{item.name} is what this identity leaves over, so it is now {item.term}.")

    def remove() -> None:
        now = state.current().model
        set_model(edited(now, identities=tuple(item for item in now.identities if item != identity)))

    def side(label: str, sign: int) -> None:
        """Terms that stay keep their weights and places; a new one gets a weight of ±1."""
        own = [term for weight, term in parts() if weight * sign > 0 and term != CONSTANT]

        def apply(terms: tuple[Term, ...]) -> None:
            kept = [(w, term) for w, term in parts() if not (w * sign > 0 and term in own) or term in terms]
            change(right=(*kept, *((Fraction(sign), term) for term in terms if term not in own)) or _NOTHING)

        choices().several(
            label, f"{key}_{label}", own, apply, label_visibility="collapsed", placeholder="nothing"
        )

    uses: dict[str, Use] = {
        "Add to the identity": lambda term, weight: change(right=(*parts(), (weight, term)))
    }
    top, bottom = two_rows(key)
    with top:
        left_side(key, identity.left, lambda term: change(left=term), "is exactly")
        st.space("stretch")
        term_maker(key, uses, weighted=True)
        remove_button(key, remove)
    with bottom:
        side("Added", 1)
        st.markdown("minus", width="content")
        side("Subtracted", -1)
