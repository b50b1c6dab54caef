"""The model as text. Text that is refused stays in the box, and is set aside if a dropdown moves."""

from dataclasses import dataclass

import streamlit as st

import sem_engine as sem
from sem_engine.formatting import markdown
from sem_ui import widgets
from sem_ui.session import drafts, state
from sem_ui.session.binding import bound
from sem_ui.session.systems import typed_model
from sem_ui.session.work import Work

_TEXT, _REPLACED = "refused_model", "refused_model_replaces"
_EXAMPLE = "demand: quantity ~ price + income\nsupply: quantity ~ price + rain\nendogenous: price"


@dataclass(frozen=True)
class _Refused:
    text: str
    error: sem.SemError


def _refused() -> _Refused | None:
    """The browser keeps the text, so that it outlives a reload. The error is found again."""
    if not (text := drafts.read(_TEXT, of_work=False)):
        return None
    try:
        typed_model(text)
    except sem.SemError as error:
        return _Refused(text, error)
    return None


def _keep(text: str) -> None:
    drafts.write(_TEXT, text, of_work=False)
    drafts.write(_REPLACED, text and str(state.current().model), of_work=False)


def is_refused() -> bool:
    """Whether the text on screen is not the model, which must then not be estimated in its name."""
    return drafts.read(_REPLACED, of_work=False) == str(state.current().model) and _refused() is not None


def text_editor() -> None:
    refused = _refused()
    st.text_area(
        "The model as text",
        height="content",
        placeholder=f"Or type it, as in\n{_EXAMPLE}",
        help="Write `label: y ~ a + lag(b) + log(c)` for an equation and `y = a + b` for an identity. Other lines "
        "start with `endogenous:`, `exogenous:`, `instruments:`, `define:`, `sample:`, `restrict:`, "
        "`uncorrelated:`, `time:`, `panel:`, `effects:`, `base:` or `weights:`.",
        **bound("model_text", refused.text if refused and is_refused() else _text(state.current()), _parse),
    )
    if refused is None:
        return
    if is_refused():
        st.error(markdown(str(refused.error)))
        widgets.offers(refused.error.offers, "text", _parse, said=str(refused.error))
    else:
        st.caption("Your unfinished text:")
        st.code(refused.text, language=None)
    st.button("Discard that text", on_click=_keep, args=("",))


def _text(work: Work) -> str:
    """Before there are equations, only the lines that the user has set."""
    if not work.unbuilt:
        return str(work.model)
    lines = [line for line in str(work.model).splitlines() if line != str(work.model.equations[0])]
    return "" if len(lines) == bool(work.model.time) else "\n".join(lines)


def _parse(text: str) -> None:
    try:
        state.change(model=typed_model(text))
        _keep("")
    except sem.SemError:
        _keep(text or " ")  # an emptied box is refused too
