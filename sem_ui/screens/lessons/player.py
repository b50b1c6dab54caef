"""Draw one step: predict, try, explain."""

from dataclasses import replace
from functools import partial

import streamlit as st

from sem_engine.formatting import markdown
from sem_engine.teaching import is_number
from sem_engine.teaching.room import Question
from sem_engine.teaching.working import Explanation
from sem_ui import stage, widgets
from sem_ui.room.projector import offer_vote
from sem_ui.screens.lessons import pieces, recap, session
from sem_ui.screens.lessons.exhibits.scene import Scene
from sem_ui.screens.lessons.lesson import Lesson, Step
from sem_ui.screens.lessons.link import RECAP, Place
from sem_ui.screens.lessons.progress import Progress, record
from sem_ui.session.binding import bound
from sem_ui.stage.settings import RANGES
from sem_ui.widgets.glossary import marked
from sem_ui.widgets.rank import tableau_html
from sem_ui.widgets.verdict import verdict

_MOST_LINES = 5  # of a model that goes to the phones with its question


def play(lesson: Lesson, place: Place) -> None:
    words, exhibit = pieces.two_columns()
    with words:
        _steps(lesson, place)
    if place.number == RECAP:
        with words:
            recap.summary(lesson, place.key)
        with exhibit:
            recap.cards(lesson, place.key)
        return
    step, done = lesson.steps[place.number - 1], record().of(place)
    if playing := offer_vote(_question(step), place.query):
        done.committed, done.explained, done.position = True, True, None
    position = (step.described if done.explained else 0) if done.position is None else done.position
    with words:
        st.header(markdown(step.title), anchor=False)
        if not done.committed:
            _predict(step, place, done)
        elif not done.explained:
            _try(step, done)
        else:
            _explain(step, done)
            _onward(lesson, place, step.scene(position))
    with exhibit:
        _exhibit(step, place, done, position, playing)


def _question(step: Step) -> Question:
    setup = [step.filled(step.setup)] if step.setup else []
    if isinstance(subject := step.scene().subject, Explanation):
        lines = pieces.equations_in_words(subject.tableau.model)
        setup += lines if len(lines) <= _MOST_LINES else []
    return Question(
        step.filled(step.question), tuple(map(step.filled, step.choices)), step.answer, tuple(setup)
    )


def _steps(lesson: Lesson, place: Place) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="lesson_steps"):
        st.segmented_control(
            "Step",
            [*range(1, len(lesson.steps) + 1), RECAP],
            required=True,
            format_func=lambda number: "Recap" if number == RECAP else str(number),
            label_visibility="collapsed",
            **bound("lesson_number", place.number, lambda n: session.go(Place(place.key, n))),
        )
        st.button("Restart", type="tertiary", on_click=session.restart, args=(place.key,))


def _predict(step: Step, place: Place, done: Progress) -> None:
    def commit(guess: int | None) -> None:
        done.answer(guess, guess == step.answer)

    if step.setup:
        pieces.paragraph(step.filled(step.setup))
    pieces.paragraph(step.filled(step.question), ":blue-badge[Predict]")
    with st.container(key="lesson_choices", gap="xsmall"):
        for index, choice in enumerate(step.choices):
            label, key = markdown(step.filled(choice)), f"choice_{place.key}_{place.number}_{index}"
            st.button(label, key=key, on_click=commit, args=(index,), width="stretch", wrap=True)
    st.button("Skip the prediction", key="lesson_skip", type="tertiary", on_click=commit, args=(None,))


def _try(step: Step, done: Progress) -> None:
    def explain() -> None:
        done.explained, done.position = True, None  # back to what the explanation describes

    with st.container(key="lesson_asked"):
        pieces.paragraph(step.filled(step.question))
    if said := step.choice(done.guess):
        st.markdown(f"**You said:** {markdown(said)}")
    pieces.paragraph(step.filled(step.task), ":blue-badge[Try]")
    st.container(key="lesson_explain").button(
        "Explain", key="lesson_forward", type="primary", on_click=explain
    )


def _explain(step: Step, done: Progress) -> None:
    st.container(key="lesson_asked").caption(markdown(step.filled(step.question)))
    pieces.judgement(done.right, step.filled(step.choices[step.answer]), corrected=True)
    pieces.paragraph(step.filled(step.explanation))


def _onward(lesson: Lesson, place: Place, scene: Scene) -> None:
    more = place.number < len(lesson.steps)
    label, target = "Next step" if more else "Recap", Place(place.key, place.number + 1 if more else RECAP)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(label, key="lesson_forward", type="primary", on_click=session.go, args=(target,))
        session.offer_to_open(scene.page, scene.work)


def _exhibit(step: Step, place: Place, done: Progress, position: int, playing: bool) -> None:
    scene = step.scene(position)
    if isinstance(scene.subject, stage.Settings):
        _stage(scene.subject, step, place, done.committed, playing)
        return
    _control(step, place, done, position)
    if isinstance(scene.subject, Explanation):
        pieces.equations(scene.subject.tableau.model)
        st.html(tableau_html(scene.subject))
        with st.container(key="identify_verdict", gap="xsmall"):
            if done.committed or scene.subject.verdict.identified:
                verdict(scene.subject)
            else:  # its reasons may name the cure that the step asks for
                st.markdown(
                    f"**{markdown(scene.subject.label)}** &nbsp;{widgets.badge(scene.subject.verdict)}"
                )
    else:
        widgets.chart(scene.subject, scene.sentence, "lesson")
        st.caption(marked(scene.sentence), unsafe_allow_html=True)


def _stage(settings: stage.Settings, step: Step, place: Place, committed: bool, playing: bool) -> None:
    """Until the prediction is made there is no slider, and the market shows only its cloud of points."""
    setting = step.control.setting
    if not committed and settings.view == "market":
        plain = settings.scenario == "none"  # any other would draw its IV line
        settings = replace(settings, curves="hidden") if plain else replace(settings, view="iv", step=1)
    sliders = [setting] if committed and RANGES[setting].label else []
    key = f"stage_{place.key}_{place.number}"
    stage.embed(settings, key=key, sliders=sliders, locked=not committed, playing=playing)
    if committed:
        with st.container(key="lesson_seed"):
            st.caption(
                f"The lesson quotes seed {settings.seed}. Redraw gives another sample of the same market."
            )


def _control(step: Step, place: Place, done: Progress, chosen: int) -> None:
    control = step.control
    positions = list(range(len(control.names)))
    if all(map(is_number, control.values)):
        positions.sort(key=control.values.__getitem__)
    st.segmented_control(
        markdown(control.label),
        positions,
        required=True,
        format_func=lambda position: markdown(control.names[position]),
        disabled=not done.committed,
        **bound(f"control_{place.key}_{place.number}", chosen, partial(setattr, done, "position")),
    )
