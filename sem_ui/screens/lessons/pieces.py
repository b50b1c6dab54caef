"""The pieces that steps and practice questions share. Text passed to them is plain text, never markup."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

import sem_engine as sem
from sem_engine.errors import listed
from sem_engine.formatting import latex, markdown
from sem_engine.model import typeset_equation, typeset_identity
from sem_ui.widgets.glossary import marked


def two_columns(exhibit_key: str = "lesson_exhibit") -> tuple[DeltaGenerator, DeltaGenerator]:
    """Room for the words, and beside it for the exhibit. assets/lessons.css knows them by their keys."""
    left, right = st.container(key="lesson_step").columns([3, 7], gap="medium")
    return left.container(key="lesson_words", gap="xsmall"), right.container(key=exhibit_key, gap="xsmall")


def paragraph(text: str, lead: str = "") -> None:
    """`lead` is Markdown of our own, to go in front."""
    st.markdown(f"{lead} {marked(text)}".strip(), unsafe_allow_html=True)


def judgement(right: bool | None, text: str, corrected: bool = False) -> None:
    """How a prediction fared; None is for one that was skipped. With `corrected`, the text is the right answer."""
    lead = {
        True: ":green-badge[:material/check: Right]",
        False: ":orange-badge[:material/close: Not quite]",
        None: ":gray-badge[Answer]",
    }
    said = markdown(text)
    if corrected:
        said = f"{'The answer is' if right is False else ''} **“{said}”**"
    st.markdown(f"{lead[right]} {said}")


def equations_in_words(model: sem.Model) -> list[str]:
    """Plain text, for a phone that cannot typeset."""
    lines = [f"{item.label}: {item.left} depends on {listed(item.regressors)}" for item in model.equations]
    return [*lines, *map(str, model.identities)]


def equations(model: sem.Model) -> None:
    size = len(model.equations)
    lines = [(item.label, typeset_equation(item, i, size)) for i, item in enumerate(model.equations)]
    lines += [("identity", typeset_identity(item)) for item in model.identities]
    with st.container(
        key="wrapped_maths_lesson", gap="xsmall"
    ):  # a line each, so that a long one can wrap on a phone
        for label, text in lines:
            st.latex(rf"\text{{{latex(label)}:}}\quad {text}")
    if ties := [
        line for line in str(model).splitlines() if line.startswith(("restrict: ", "uncorrelated: "))
    ]:
        st.caption("  \n".join(map(markdown, ties)))
