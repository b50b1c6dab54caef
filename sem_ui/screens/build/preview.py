"""The model as typeset equations with a verdict on each, and what the data say against it."""

from itertools import filterfalse
from typing import Any

import streamlit as st

import sem_engine as sem
from sem_engine.data import Sample, build_sample, offers
from sem_engine.errors import counted, listed
from sem_engine.fitting import Study
from sem_engine.formatting import is_warning, markdown, warning
from sem_engine.identification import Identification
from sem_engine.model import CONSTANT, typeset_equation, typeset_identity, typeset_name, typeset_term
from sem_engine.teaching.working import hint
from sem_ui import widgets
from sem_ui.paths import page
from sem_ui.session import state


def is_built() -> bool:
    """A lone left side is the start of a model, and has no verdict to show."""
    work = state.current()
    return not work.unbuilt and (len(work.model.coefficients) > 1 or not work.model.equations[0].constant)


def estimate_button(ready: bool) -> None:
    """A press can arrive together with text that is then refused, so being disabled is not enough."""
    look: dict[str, Any] = {"type": "primary", "icon": ":material/arrow_forward:", "icon_position": "right"}
    if st.button("Estimate it", key="estimate_it", disabled=not ready, **look) and ready:
        st.switch_page(page("estimate"))


def typeset_model() -> None:
    """An example's small print is folded away until the model is changed."""
    if not is_built():
        _question()
        return
    work, sample, verdicts = state.current(), _sample(), _verdicts()
    model, folded = work.model, []
    with st.container(gap="xxsmall", key="typeset"):
        for index, equation in enumerate(model.equations):
            verdict = verdicts[equation.label]
            st.markdown(_titled(equation.label, verdicts), help=markdown(verdict.reason))
            st.latex(typeset_equation(equation, index, len(model.equations), model.effects))
            plain = hint(model, equation.label, work.describe) if _agrees(equation.label, verdicts) else ""
            if plain and work.untouched_example:
                folded.append(f"{equation.label}: {plain}")
            elif plain or not (verdict.identified or verdicts.singular):
                widgets.notes([plain or verdict.reason])
        if model.identities:
            st.markdown("**Identities**")
        for identity in model.identities:
            st.latex(typeset_identity(identity))
        if model.definitions:
            st.markdown("**New variables**")
        for definition in model.definitions:
            st.latex(rf"{typeset_name(definition.name)} \equiv {typeset_term(definition.term)}")
    facts = _findings(sample, verdicts)
    widgets.notes(filter(is_warning, facts))
    with st.expander("How it works", type="compact") if work.untouched_example else st.container():
        widgets.notes([*folded, *filterfalse(is_warning, facts)])


def _findings(sample: Sample | sem.SemError, verdicts: Identification) -> list[str]:
    """Show what stops the model and what one click can put right, and return the other notes."""
    work = state.current()
    built = sample if isinstance(sample, Sample) else None
    found = state.remembered("offers", lambda: offers(work.model, work.data, built))
    reasons = {offer.note for offer in found}
    facts: list[str] = [warning("singular", note) for note in verdicts.notes if verdicts.singular]
    if not all(verdict.ordinary for verdict in verdicts.values()):
        facts.append(f"Endogenous: {listed(map(work.describe, work.model.structure.endogenous))}.")
    given = [term for term in work.model.structure.exogenous if term != CONSTANT]
    if any(work.describe(term) != term.title for term in given):
        facts.append(f"Taken as given: {listed(map(work.describe, given), most=8)}.")
    if len(verdicts) > 1 and not verdicts.singular:
        facts += verdicts.notes
    if isinstance(sample, Sample):
        widgets.offers(found)
        facts += [f"{counted(sample.moments.nobs, 'row')} can be used.", *sample.notes]
    else:
        st.error(markdown(str(sample)))
        widgets.offers([*sample.offers, *found], said=str(sample))
    return [fact for fact in facts if fact not in reasons]


def verdict_strip() -> None:
    """On a phone the typeset model is far below the choices, so their verdicts stay at the foot of the screen."""
    if is_built() and len(state.current().model.equations) <= 2:
        verdicts = _verdicts()
        with st.container(horizontal=True, gap="xsmall", key="verdict_strip"):
            for label in verdicts:
                st.markdown(_titled(label, verdicts))


def _titled(label: str, verdicts: Identification) -> str:
    return f"**{markdown(label)}** &nbsp;{widgets.badge(verdicts[label])}"


def _agrees(label: str, verdicts: Identification) -> bool:
    """A text column counts for more than one once it is made into dummies."""
    return verdicts[label].identified == sem.identify(state.current().model)[label].identified


def _question() -> None:
    work = state.current()
    if work.unbuilt:
        text = f"What do you want to learn from {work.name}? Choose the columns to explain, and the model appears here."
    else:
        text = f"What explains {work.describe(work.model.equations[0].left)}? Choose at least one regressor."
    st.info(markdown(text), icon=":material/help:")


def _verdicts() -> Identification:
    sample = _sample()
    return sem.identify(sample.model if isinstance(sample, Sample) else state.current().model)


def _sample() -> Sample | sem.SemError:
    def build() -> Sample | sem.SemError:
        work = state.current()
        try:
            return Study(build_sample(work.model, work.data)).sample
        except sem.SemError as error:
            return error

    return state.remembered("sample", build)
