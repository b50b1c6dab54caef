"""The model seen through a template: which kind it is, and which column plays each role."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import streamlit as st

import sem_engine as sem
from sem_engine.errors import listed
from sem_engine.formatting import markdown
from sem_engine.model import (
    MARKET,
    TEMPLATES,
    Cast,
    Template,
    Term,
    edited,
    likeliest,
    named,
    template_of,
    unlogged,
    with_logs,
)
from sem_ui import widgets
from sem_ui.screens.build.choices import Choices, fitting_constants, numeric_names, set_model, variables
from sem_ui.screens.build.places import placed_terms, places_editor
from sem_ui.session import state
from sem_ui.session.binding import attempt, bound
from sem_ui.session.work import Work


@dataclass(frozen=True)
class _Draft:
    """Roles chosen for a model that does not exist yet."""

    basis: tuple[object, ...]  # the draft lapses when the data or the equations change
    template: Template
    cast: Cast


def template_editor() -> None:
    work, draft = state.current(), _draft()
    template = draft.template if draft else template_of(work.model)
    kind = bound("template", template and template.name, _choose_template)
    if work.example:  # which has answered the question already
        st.selectbox("Kind of model", TEMPLATES, index=0 if template else None, width=340, **kind)
    else:
        st.pills("What do you want to estimate?", TEMPLATES, required=True, wrap=True, **kind)
    if template and template.story:
        st.caption(template.story)
    if draft:
        _roles(draft.template, draft.cast)
        if missing := draft.template.missing(draft.cast):
            st.caption(markdown(f"Choose a column for {listed(missing).lower()}."))
        elif not work.unbuilt:
            _start_button(draft)
    elif template and (cast := template.read(work.model)):
        _roles(template, cast, logs=bool(template.places) and work.moment_rows is None)
        if template.places:
            places_editor(template, cast)
        if switch := template.switch:
            binding = bound("switch", switch.is_on(work.model), partial(_turn, template))
            st.toggle(switch.name, help=switch.meaning, **binding)
    else:
        st.caption(
            "Your model is of none of these kinds. Edit it under Equations, or pick one to start anew."
        )


def proposed_model() -> bool:
    """Where there is no model yet, show the one that the template's roles would give, if they are all filled."""
    draft = _draft() if state.current().unbuilt else None
    if draft is None or draft.template.missing(draft.cast):
        return False
    _start_button(draft)
    return True


def started(work: Work, template: Template, cast: Cast) -> sem.Model:
    """A template's equations, with all that the work's model says about the data."""
    new = template.started(work.model, cast, map(str, work.table.frame.columns))
    return edited(new, equations=fitting_constants(work, new.equations))


def suggested_template(work: Work) -> Template:
    return likeliest(numeric_names(work), over_time=work.model.time is not None)


def _basis(work: Work) -> tuple[object, ...]:
    return work.name, tuple(work.table.frame.columns), work.model.equations, work.unbuilt


def _draft() -> _Draft | None:
    work = state.current()
    draft: _Draft | None = st.session_state.get("draft")
    if draft and draft.basis == _basis(work):
        return draft
    return _suggestion(suggested_template(work)) if work.unbuilt else None


def _suggestion(template: Template) -> _Draft:
    work = state.current()
    return _Draft(_basis(work), template, template.suggested(numeric_names(work)))


def _roles(template: Template, cast: Cast, logs: bool = False) -> None:
    work = state.current()
    bases = [[named(work.model, unlogged(term.expr)) for term in terms] for terms in cast]
    options = Choices([*variables(numeric=True), *(term for terms in bases for term in terms)])
    labels = {} if work.example else work.labels  # an agency's codes say little

    def described(name: str) -> str:
        return f"{name} · {labels[name]}" if name in labels else name

    suggested = [[]] * len(cast) if work.example else template.suggested(numeric_names(work))
    with st.container(horizontal=True, vertical_alignment="bottom", key="roles"):
        for index, (role, terms) in enumerate(zip(template.roles, bases, strict=True)):
            mark = " :gray-badge[suggested]" * (bool(terms) and terms == suggested[index])
            label, key = role.name + mark, f"role_{role.name}"
            if role.several:
                options.several(
                    label,
                    key,
                    terms,
                    partial(_cast, template, index),
                    placeholder="None",
                    format_func=described,
                )
            else:
                one = partial(_cast_one, template, index)
                options.one(
                    label,
                    key,
                    next(iter(terms), None),
                    one,
                    placeholder="Choose a column",
                    format_func=described,
                )
        if logs:
            on = all(terms[0] != base[0] for terms, base in zip(cast, bases, strict=True))
            label = "Both in logs" if template is MARKET else "In logs"
            st.toggle(label, **bound("logs", on, partial(_set_logs, template)))


def _set_logs(template: Template, on: bool) -> None:
    model = state.current().model
    set_model(with_logs(model, [unlogged(terms[0].expr) for terms in template.read(model) or ()], on))


def _turn(template: Template, on: bool) -> None:
    if template.switch and template.read(model := state.current().model):
        set_model(template.switch.turned(model, on))


def _choose_template(name: str) -> None:
    work, template = state.current(), TEMPLATES[name]
    st.session_state.pop("draft", None)
    if work.unbuilt or not template.read(work.model):
        _keep(_suggestion(template))


def _cast(template: Template, index: int, terms: Sequence[Term]) -> None:
    if draft := _draft():
        _keep(replace(draft, cast=[*draft.cast[:index], list(terms), *draft.cast[index + 1 :]]))
    else:
        set_model(template.recast(state.current().model, index, terms))


def _cast_one(template: Template, index: int, term: Term) -> None:
    _cast(template, index, [term])


def _keep(draft: _Draft) -> None:
    """A complete draft becomes the model at once, if that neither makes a claim nor costs the user one."""
    if draft.template.places and not draft.template.missing(draft.cast) and not _at_stake(state.current()):
        _start(draft)
    else:
        st.session_state["draft"] = draft


def _at_stake(work: Work) -> bool:
    template = template_of(work.model)
    cast = template.read(work.model) if template and template.places else None
    return not work.unbuilt and (cast is None or bool(placed_terms(work.model, cast)))


def _start(draft: _Draft) -> None:
    state.change(model=started(state.current(), draft.template, draft.cast))
    st.session_state.pop("draft", None)


def _start_button(draft: _Draft) -> None:
    work = state.current()
    with widgets.explained(st.info):
        st.code(str(draft.template.model(draft.cast)), language=None, wrap_lines=True)
        label = "Replace my model with this" if _at_stake(work) else "Use this model"
        st.button(label, type="primary", on_click=attempt, args=(lambda: _start(_draft() or draft),))
