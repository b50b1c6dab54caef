"""Where a system comes from: the textbook list, typed text, or additions to the grid."""

from collections.abc import Callable

import streamlit as st

import sem_engine as sem
from sem_engine.errors import listed
from sem_engine.formatting import markdown
from sem_engine.identification import left_sides
from sem_engine.model import CONSTANT, Equation, Term, edited, unused_label
from sem_engine.teaching.examples import textbook_systems
from sem_ui.screens.identify.columns import add_column, apply_edit, columns_of, term_named
from sem_ui.session import drafts, state, systems
from sem_ui.session.binding import attempt, bound, tell
from sem_ui.widgets import offers

_SYNTAX = """demand: Q ~ P + income   # - 1 drops the constant
Y = C + I + G            # an identity
endogenous: P            # besides the left sides
define: G = Y - C - I    # a name for a term
exogenous: G             # given, however it is computed
restrict: demand[P] + supply[P] = 0
uncorrelated: demand, supply"""


def toolbar(model: sem.Model) -> None:
    with st.container(horizontal=True, vertical_alignment="center", key="identify_toolbar"):
        shown = next((title for title, system in textbook_systems().items() if system == model), None)
        st.selectbox(
            "Textbook system",
            list(textbook_systems()),
            index=None if shown is None else 0,
            placeholder="Try a textbook system",
            label_visibility="collapsed",
            icon=":material/menu_book:",
            width=420,
            **bound("identify_system", shown, _open_textbook),
        )
        for label, content in ("Type a system", _text), ("Variables", _variables), ("Equations", _equations):
            panel = st.popover(label, key=_panel(label), on_change="rerun")
            if panel.open:
                with panel:
                    content(model)
        if earlier := systems.set_aside():
            st.button(
                "Back to my data",
                icon=":material/keyboard_return:",
                type="tertiary",
                help=markdown(f"{earlier.name}, with the model as you left it"),
                on_click=state.adopt,
                args=(earlier,),
            )
    if not systems.is_invented(work := state.current()) and (lacking := systems.lacking_columns(work)):
        _offer_simulation(work.name, lacking)


def _offer_simulation(name: str, lacking: list[str]) -> None:
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        absent = listed(lacking, 4, "or")
        st.markdown(markdown(f"{name} has no column {absent}. The verdicts need no data, but estimates do."))
        st.button(
            "Set my data aside and simulate some", on_click=lambda: systems.open_system(state.current().model)
        )


def _panel(label: str) -> str:
    return f"identify_{label.split()[0].lower()}_open"


def _closing(label: str, action: Callable[[], None]) -> Callable[[], None]:
    """A callback that closes its panel, unless the action is refused."""

    def run() -> None:
        action()
        st.session_state[_panel(label)] = False

    return lambda: attempt(run)


def _open_textbook(title: str | None) -> None:
    if title:
        st.session_state.pop("identify_equation", None)
        st.session_state.pop("identify_shelf", None)
        if (work := state.current()).has_own_data:
            tell(f"This system comes with simulated data. “Back to my data” returns to {work.name}.")
        systems.open_system(textbook_systems()[title])


def _text(model: sem.Model) -> None:
    st.text_area("The system", height=170, width=560, **drafts.typed("identify_text", str(model)))
    refused, error = st.session_state.get("identify_text_error", (None, None))
    if error and refused == drafts.text_in("identify_text"):
        st.error(markdown(str(error)), width=560)
        offers(error.offers, "typed", _read_text, said=str(error))
    st.button("Check this system", type="primary", on_click=_read_text)
    st.caption("No data are needed. The kinds of line are:")
    st.code(_SYNTAX, language=None, wrap_lines=True, width=560)


def _read_text(offered: str = "") -> None:
    drafts.fill("identify_text", text := offered or drafts.text_in("identify_text"))
    try:
        systems.change_model(systems.typed_model(text, match=state.current().has_own_data))
    except sem.SemError as error:
        st.session_state["identify_text_error"] = text, error
    else:
        drafts.fill("identify_text", None)
        st.session_state[_panel("Type")] = False


def _variables(model: sem.Model) -> None:
    work, shown = state.current(), {term.title for term in columns_of(model)}
    spare = [name for name in map(str, work.table.frame.columns) if name not in shown]
    if meanings := [words for name in model.columns if (words := work.describe(name)) != name]:
        st.caption(markdown(f"The variables include {listed(meanings)}."), width=320)
    with st.form("identify_variable", border=False, width=320):
        hint = (
            "rainfall, or lag(Q)" if systems.is_invented(work) or not spare else listed(spare[:3], word="or")
        )
        st.text_input("New variable", placeholder=hint, **drafts.typed("identify_new_variable"))
        st.checkbox("It is endogenous", key="identify_new_endogenous")
        st.form_submit_button(
            "Add the variable", type="primary", on_click=_closing("Variables", _add_variable)
        )
    lefts = left_sides(model)
    options = {term.text: term for term in model.structure.variables if term not in {*lefts, CONSTANT}}
    declared = [text for text, term in options.items() if term in model.structure.endogenous]
    st.multiselect(
        "Endogenous, besides the left sides",
        list(options),
        format_func=lambda text: work.describe(options[text]),
        width=320,
        **bound(
            "identify_endogenous",
            declared,
            lambda texts: _declare([options[text] for text in texts]),
        ),
    )


def _add_variable() -> None:
    add_column(drafts.text_in("identify_new_variable"), st.session_state["identify_new_endogenous"])


def _declare(terms: list[Term]) -> None:
    model = state.current().model
    changed = edited(
        model, endogenous=tuple(terms), exogenous=tuple(t for t in model.exogenous if t not in terms)
    )
    if known := [
        term for term in terms if term not in changed.structure.endogenous and term.title not in model.given
    ]:
        raise sem.ModelError(f"{listed(known)} is known in advance, so it cannot be endogenous.")
    apply_edit(changed)


def _equations(model: sem.Model) -> None:
    with st.form("identify_new_equation", border=False, width=320):
        st.text_input(
            "Left side of a new equation",
            placeholder="Any variable, old or new",
            **drafts.typed("identify_left"),
        )
        st.text_input("Its name", placeholder="Optional", max_chars=60, **drafts.typed("identify_label"))
        st.form_submit_button(
            "Add the equation", type="primary", on_click=_closing("Equations", _add_equation)
        )
    lines = [*model.labels, *map(str, model.identities)]
    st.selectbox(
        "Remove an equation or identity",
        range(len(lines)),
        index=None,
        format_func=lines.__getitem__,
        width=320,
        **bound("identify_remove", None, _remove),
    )


def _add_equation() -> None:
    model, left = state.current().model, term_named(drafts.text_in("identify_left"))
    label = " ".join(drafts.text_in("identify_label").split()) or unused_label(model, left.title)
    apply_edit(edited(model, equations=(*model.equations, Equation(label, left))))
    st.session_state["identify_equation"] = label


def _remove(position: int | None) -> None:
    """Its left side stays endogenous, as in an equation taken from a larger system."""
    model = state.current().model
    if position is not None:
        lefts, first = left_sides(model), len(model.equations)
        left = lefts.pop(position)
        apply_edit(
            edited(
                model,
                equations=tuple(item for i, item in enumerate(model.equations) if i != position),
                identities=tuple(item for i, item in enumerate(model.identities, first) if i != position),
                endogenous=model.endogenous + (() if left in (*model.endogenous, *lefts) else (left,)),
            )
        )
