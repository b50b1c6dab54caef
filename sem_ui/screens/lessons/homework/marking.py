"""Mark homework: take the key and the hand-ins, and show the class's mistakes with the gradebook."""

import streamlit as st

import sem_engine as sem
from sem_engine.formatting import markdown
from sem_engine.teaching.homework import (
    Marks,
    chart,
    collect,
    csv_text,
    feedback,
    gradebook,
    key_from,
    mark,
    problem_table,
    result_files,
    summary,
    zipped,
)
from sem_ui import widgets
from sem_ui.screens.lessons.homework import setting
from sem_ui.widgets.download import download
from sem_ui.widgets.uploads import held_uploads

_MOST_LISTED = 200


def show() -> None:
    left, right = st.container(key="homework").columns([2, 3], gap="large")
    with left:
        st.header("Mark hand-ins", anchor=False)
        issued = setting.latest()
        key = held_uploads("The zip that you downloaded when you set it", "marking_key", megabytes=100)
        if issued and not key:
            st.caption(
                f"Without one, this uses “{markdown(issued.key.paper.title)}”, which you have just set."
            )
        files = held_uploads(
            "Hand-ins: the zip from Moodle or Canvas, loose files, or a table of student, question, answer",
            "marking_files",
            several=True,
            megabytes=100,
        )
        given = key or issued, files
        if given != st.session_state.get("marking_given"):
            st.session_state["marking_marks"] = st.session_state["marking_given"] = None
            with widgets.explained(), st.spinner("Marking"):
                found = key_from(key[0].content) if key else issued.key if issued else None
                if files and found is None:
                    raise sem.DataError(
                        "Marking needs the key. Choose the zip that you downloaded when you set it."
                    )
                st.session_state["marking_marks"] = mark(found, collect(files)) if files and found else None
                st.session_state["marking_given"] = given
        marks: Marks | None = st.session_state.get("marking_marks")
        if marks:
            _downloads(marks)
    with right:
        if marks:
            _results(marks)
        else:
            st.info(
                "You get a gradebook, feedback that names each student's slips, and a chart of the class's mistakes."
            )


def _downloads(marks: Marks) -> None:
    book = "\ufeff" + csv_text(gradebook(marks))  # the mark by which Excel knows UTF-8
    with st.container(horizontal=True):
        download(
            "Gradebook",
            lambda: book,
            "marks.csv",
            "text/csv",
            "gradebook",
            type="primary",
        )
        download(
            "Feedback and report",
            lambda: zipped({"marks.csv": book} | result_files(marks)),
            "marks.zip",
            "application/zip",
            "feedback_zip",
        )


def _results(marks: Marks) -> None:
    st.markdown(f"**{markdown(summary(marks))}**")
    mistakes, problems, students = st.tabs(["Mistakes", f"To look at ({len(marks.problems):,})", "Students"])
    with mistakes:
        st.html(chart(marks))
    with problems:
        if marks.problems:
            st.html(problem_table(marks, _MOST_LISTED))
        else:
            st.markdown("Everyone handed in once, and every file was read.")
        if len(marks.problems) > _MOST_LISTED:
            st.caption(f"These are the first {_MOST_LISTED}. The report lists them all.")
    with students:
        by_name = {f"{item.copy.student}: {marks.percent(item):g}%": item for item in marks.marks}
        st.code(
            feedback(marks, by_name[st.selectbox("Feedback for", by_name)]), language=None, wrap_lines=True
        )
