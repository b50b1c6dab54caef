"""A question with its answer box: on the homework's page, and at the foot of the pages where the work is done."""

import streamlit as st

from sem_engine.formatting import markdown
from sem_engine.teaching.homework import LONGEST_ANSWER, Prompt, Sheet, cleaned, figures, members, readings
from sem_ui import paths
from sem_ui.screens.lessons.homework import desk
from sem_ui.screens.lessons.homework.paper import asked, brief
from sem_ui.screens.lessons.link import Place
from sem_ui.session import state
from sem_ui.session.binding import bound


def question(sheet: Sheet, number: int) -> None:
    prompt = sheet.paper.prompts[number - 1]
    given = desk.draft(sheet).answers.get(prompt.name, "")

    def keep(value: str | list[str] | None) -> None:
        desk.answer(sheet, prompt.name, "; ".join(value) if isinstance(value, list) else cleaned(value or ""))

    label, name = asked(number, prompt), f"homework_{sheet.stamp}_{number}"
    if prompt.form == "choice":
        chosen = given if given in prompt.options else None
        st.radio(label, prompt.options, None, markdown, horizontal=True, **bound(name, chosen, keep))
    elif prompt.form == "set":
        picked = sorted(members(prompt, given) or (), key=lambda option: given.find(option))
        st.pills(
            label, prompt.options, selection_mode="multi", format_func=markdown, **bound(name, picked, keep)
        )
    elif prompt.form == "text":
        st.text_area(label, max_chars=LONGEST_ANSWER, **bound(name, given, keep, of_work=False))
    else:
        hint = f"{prompt.digits} or more significant figures" if prompt.digits else "A number"
        st.text_input(label, placeholder=hint, autocomplete="off", **bound(name, given, keep, of_work=False))
        if doubt := _doubt(prompt, given):
            st.caption(f":orange[:material/warning:] {doubt}")


def strip() -> None:
    """One question at a time, while the homework's own data are the ones in use."""
    sheet = desk.sheet()
    if sheet is None or state.current().name != desk.work_name(sheet):
        return
    answers, count = desk.draft(sheet).answers, len(sheet.paper.prompts)
    blank = (n for n, prompt in enumerate(sheet.paper.prompts, start=1) if not answers.get(prompt.name))
    place = f"homework_question_{sheet.stamp}"
    number = min(st.session_state.setdefault(place, next(blank, 1)), count)

    def step(label: str, icon: str, to: int) -> None:
        st.button(
            label,
            icon=f":material/{icon}:",
            type="tertiary",
            disabled=not 1 <= to <= count,
            on_click=st.session_state.__setitem__,
            args=(place, to),
        )

    with st.bottom, st.container(key="homework_strip", horizontal=True, vertical_alignment="center"):
        with st.container(key="homework_asked", gap="xxsmall"):
            question(sheet, number)
        with st.container(key="homework_steps", horizontal=True, width="content"):
            step("Previous", "chevron_left", number - 1)
            step("Next", "chevron_right", number + 1)
            with st.popover("Story", type="tertiary"):
                brief(sheet.paper)
            if st.button("All questions", type="tertiary"):
                st.session_state["lessons_place"] = Place("homework")
                st.switch_page(paths.page("lessons"))


def _doubt(prompt: Prompt, given: str) -> str:
    """About the form of a number. The file cannot tell whether it is right."""
    if given and not readings(given):
        return "This is not a number yet. Type only the number, such as −1.234."
    if given and figures(given) < prompt.digits:
        return f"Give at least {prompt.digits} significant figures, or rounding may cost you the points."
    return ""
