"""The cures for the chosen equation."""

import streamlit as st

import sem_engine as sem
from sem_engine.errors import listed
from sem_engine.formatting import markdown
from sem_engine.identification import Cure, Cures, cures
from sem_engine.model import Term
from sem_ui.screens.identify.columns import apply_edit
from sem_ui.session import state
from sem_ui.session.binding import attempt
from sem_ui.session.systems import is_invented

_IN_VIEW = 3
_SEARCHED_UNASKED = 60  # coefficients; in a larger system the search would hold up every click


def found_cures(model: sem.Model, label: str) -> Cures:
    return state.remembered(("cures", model, label), lambda: cures(model, label, _spare_columns(model)))


def _spare_columns(model: sem.Model) -> list[Term]:
    """The numbers in the data that vary and that the model has no use for yet."""
    work = state.current()
    if is_invented(work):
        return []
    numbers = work.table.frame.select_dtypes("number")
    taken = {*model.sources, *model.names, "const"}
    varying = (str(name) for name in numbers.columns[numbers.min() < numbers.max()])
    return [Term.column(name) for name in varying if name not in taken]


def offer_cures(model: sem.Model, label: str) -> None:
    if len(model.coefficients) > _SEARCHED_UNASKED and not st.button("Look for changes that identify it"):
        return
    search = found_cures(model, label)
    if not search.found:
        st.caption("None of the changes tried identifies it, alone or in a short series. Rethink the system.")
        return
    lead = (
        "Any one of these changes identifies it"
        if search.single
        else "No single change was found; these do it"
    )
    st.markdown(f"**{lead}**")
    with st.container(horizontal=True, gap="xsmall", key="identify_cures"):
        for index, cure in enumerate(search.found[:_IN_VIEW]):
            _button(cure, index)
        if rest := search.found[_IN_VIEW:]:
            with st.popover(f"{len(rest)} more", key=f"identify_more_{hash(model)}"):
                for index, cure in enumerate(rest, start=_IN_VIEW):
                    _button(cure, index)
    capped = "" if search.exhaustive else " In a system this large, only the likeliest changes are tried."
    st.caption(f"Each is checked, but only as algebra: an exclusion needs an economic reason.{capped}")


def _button(cure: Cure, index: int) -> None:
    cost = f" (at the cost of {listed(cure.spoils, most=3)})" if cure.spoils else ""
    st.button(
        markdown(cure.text + cost),
        key=f"identify_cure_{index}",
        wrap=True,
        on_click=attempt,
        args=(lambda: apply_edit(cure.model),),
    )
