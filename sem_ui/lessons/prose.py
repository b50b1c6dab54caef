"""Text on the Lessons page. It is always plain text, in which the glossary's terms explain themselves."""

import streamlit as st

import sem_engine as sem
from sem_engine.report import typeset
from sem_engine.report.escape import markdown
from sem_ui.glossary import marked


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


def equations(model: sem.Model) -> None:
    size = len(model.equations)
    lines = [(item.label, typeset.equation(item, i, size)) for i, item in enumerate(model.equations)]
    lines += [("identity", typeset.identity(item)) for item in model.identities]
    rows = (rf"&{typeset.name(label)} & {text.replace(' = ', ' &= ', 1)}" for label, text in lines)
    st.latex(r"\begin{aligned}" + r" \\[0.2em] ".join(rows) + r"\end{aligned}", width="content")
    if ties := [
        line for line in str(model).splitlines() if line.startswith(("restrict: ", "uncorrelated: "))
    ]:
        st.caption("  \n".join(map(markdown, ties)))
