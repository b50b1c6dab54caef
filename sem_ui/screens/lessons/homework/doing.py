"""A student's homework: open the file, take its data to the other pages, answer, and download the hand-in."""

from dataclasses import replace
from datetime import UTC, datetime

import streamlit as st

import sem_engine as sem
from sem_engine.errors import counted, listed
from sem_engine.formatting import markdown
from sem_engine.teaching.homework import (
    Sheet,
    Student,
    assign,
    assignments,
    file_names,
    read_hand_in,
    read_sheet,
)
from sem_ui import paths, widgets
from sem_ui.screens.lessons.homework import desk
from sem_ui.screens.lessons.homework.answering import question
from sem_ui.screens.lessons.homework.paper import brief
from sem_ui.session import state
from sem_ui.session.work import Work, without_model
from sem_ui.widgets.download import download
from sem_ui.widgets.uploads import Upload, uploader


def show() -> None:
    sheet = desk.sheet()
    if sheet is None:
        _invitation()
        return
    left, right = st.container(key="homework").columns([2, 3], gap="large")
    with left, st.container(key="homework_brief", gap="xsmall"):
        st.header(markdown(sheet.paper.title), anchor=False)
        st.caption(f"For {markdown(sheet.student)}. These data are yours alone.")
        brief(sheet.paper)
        _data(sheet)
    with right, st.container(key="homework_questions"):
        for number in range(1, len(sheet.paper.prompts) + 1):
            with st.container(gap="xxsmall"):
                question(sheet, number)
        _hand_in(sheet, desk.draft(sheet).answers)


def _invitation() -> None:
    with st.container(width=640):
        st.header("Open the homework file that your instructor gave you", anchor=False)
        st.markdown(
            "It has your own data and the questions. Work on the other pages, type your answers here, and "
            "download one file to hand in."
        )
        _uploader("Your file, whose name ends in .homework.json")
        st.button("No file? Try a sample", type="tertiary", icon=":material/science:", on_click=_open_sample)


def _uploader(label: str) -> None:
    uploader(label, "homework_file", lambda files: _open(files[0]), megabytes=3)
    if fault := st.session_state.get("homework_fault"):
        st.error(markdown(fault))


def _open(file: Upload) -> None:
    """A homework file, or a hand-in whose answers are to be taken up again."""
    st.session_state["homework_fault"] = ""
    try:
        if b'"hand-in"' not in file.content[:50]:
            desk.lay_out(read_sheet(file.content))
            return
        hand_in, sheet = read_hand_in(file.content), desk.sheet()
        if sheet is None or sheet.stamp != hand_in.stamp:
            raise sem.DataError(
                "That is a hand-in. To go on with it, first open the homework file that it answers."
            )
        desk.keep(hand_in)
    except sem.SemError as error:
        only_data = "That file has only your data. Choose the one whose name ends in .homework.json."
        st.session_state["homework_fault"] = only_data if file.name.lower().endswith(".csv") else str(error)


def _open_sample() -> None:
    key = assign(assignments()["market"], [Student("a sample student", {})])
    desk.lay_out(key.sheet(key.copies[0]))


def _data(sheet: Sheet) -> None:
    with st.container(horizontal=True, vertical_alignment="center", key="homework_actions"):
        if st.button("Work with these data", type="primary", icon=":material/table_chart:"):
            if state.current().name != desk.work_name(sheet):  # otherwise the student's model so far stays
                state.adopt(
                    next((work for work in state.uploads() if work.name == desk.work_name(sheet)), None)
                    or _work(sheet)
                )
            st.switch_page(paths.page("build" if state.current().unbuilt else "estimate"))
        download("Data as CSV", sheet.as_csv, f"{_stem(sheet)}.csv", "text/csv", "homework_data")
    st.caption(
        "The questions come with you. R, Stata or gretl will do as well, with either divisor, T or T − k."
    )
    if sheet.paper.labels:
        with st.expander("What the columns are"):
            widgets.table(["Column", "Meaning"], sheet.paper.labels.items(), "Columns", words=[1])
    with st.expander("Open another file"):
        _uploader("Another homework, or a hand-in to go on with")
        st.button("Close this homework", on_click=desk.lay_out, args=(None,), help="Your answers are kept.")


def _stem(sheet: Sheet) -> str:
    return file_names([sheet.student])[0]


def _work(sheet: Sheet) -> Work:
    table = sem.read_table(sheet.data.encode(), delimiter=",", decimal=".", header_row=1)
    if sheet.paper.model:
        return Work(
            sem.parse_model(sheet.paper.model), table, desk.work_name(sheet), own_labels=sheet.paper.labels
        )
    return without_model(table, desk.work_name(sheet), own_labels=sheet.paper.labels)


def _hand_in(sheet: Sheet, answers: dict[str, str]) -> None:
    hand_in = replace(desk.draft(sheet), student=sheet.student)
    blank = [
        number for number, prompt in enumerate(sheet.paper.prompts, start=1) if not answers.get(prompt.name)
    ]
    download(
        "Download your hand-in",
        lambda: replace(hand_in, saved=datetime.now(UTC).isoformat(timespec="seconds")).as_json(),
        f"{_stem(sheet)}.handin.json",
        "application/json",
        "hand_in",
        type="secondary" if blank else "primary",
    )
    progress = (
        f"Still to answer: {listed(blank)}."
        if blank
        else f"All {counted(len(sheet.paper.prompts), 'question')} answered."
    )
    kept = (
        "This browser keeps your answers." if desk.is_kept() else "This browser will not keep your answers."
    )
    st.caption(f"{progress} {kept} Nothing is handed in until you upload this file to your course.")
