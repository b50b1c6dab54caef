"""Mark homework: take the key and the hand-ins, and show the class's mistakes with the gradebook."""

from typing import NamedTuple

import streamlit as st

from sem_engine.files import MEGABYTE
from sem_engine.formatting import markdown
from sem_engine.teaching.homework import (
    MOST_UPLOAD_BYTES,
    Key,
    Marks,
    Pile,
    chart,
    collect,
    course_gradebook,
    course_system,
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
from sem_ui.screens.lessons.homework import setting
from sem_ui.widgets.download import download
from sem_ui.widgets.uploads import held_uploads, refusal, remove_uploads

_FILES, _MOST_LISTED = "marking_files", 200


class _Marked(NamedTuple):
    key: Key
    piles: list[Pile]
    marks: Marks


def show() -> None:
    left, right = st.container(key="homework").columns([2, 3], gap="large")
    with left:
        st.header("Mark hand-ins", anchor=False)
        with st.container():  # its caption comes and goes, and must not move the hand-ins' box
            key = _key()
        marks = None if key and _awaits_choice(key) else _marks(key)
        if marks:
            _downloads(marks)
    with right:
        if marks:
            _results(marks)
        else:
            st.info(
                "You get a gradebook, feedback that names each student's slips, and a chart of the class's mistakes."
            )


def _key() -> Key | None:
    issued = setting.latest()
    keys = held_uploads(
        "The zip that you downloaded when you set it", "marking_key", lambda file: key_from(file.content)
    )
    if issued and not (keys and _is_same_homework(keys[0], issued.key)):
        just_set = f"“{markdown(issued.key.paper.title)}”, which you have just set"
        st.caption(f"Remove it to mark {just_set}." if keys else f"Without one, this uses {just_set}.")
    return keys[0] if keys else issued.key if issued else None


def _is_same_homework(one: Key, other: Key) -> bool:
    """Students may have been added."""
    return not {copy.data for copy in one.copies}.isdisjoint(copy.data for copy in other.copies)


def _awaits_choice(key: Key) -> bool:
    """Files that were marked for one homework are marked for another only on request."""
    marked: _Marked | None = st.session_state.get("marked")
    if (
        not marked
        or _is_same_homework(marked.key, key)
        or not any(item.outcomes for item in marked.marks.marks)
    ):
        return False
    st.warning(
        f"The hand-ins that you uploaded were for other homework: “{markdown(marked.key.paper.title)}”."
    )
    with st.container(horizontal=True):
        remove, keep = st.button("Remove them", type="primary"), st.button("Mark them for this one")
    if remove:
        remove_uploads(_FILES)
    if remove or keep:
        del st.session_state["marked"]
        st.rerun()
    return True


def _marks(key: Key | None) -> Marks | None:
    piles = held_uploads(
        "Hand-ins: the zip from Moodle or Canvas, loose files, or a table of student, question, answer",
        _FILES,
        lambda file: collect([file]),
        several=True,
        megabytes=MOST_UPLOAD_BYTES // MEGABYTE,
    )
    if not piles:
        st.session_state.pop("marked", None)
        return None
    if key is None:
        st.error("Marking needs the key. Choose the zip that you downloaded when you set it.")
        return None
    marked: _Marked | None = st.session_state.get("marked")
    if not (marked and marked.key is key and marked.piles == piles):
        with st.spinner("Marking"):
            marked = st.session_state["marked"] = _Marked(key, piles, mark(key, Pile.joined(piles)))
    return marked.marks


def _unfinished(marks: Marks) -> str:
    return marks.unfinished or "The gradebook is not finished: some files were not taken." * bool(
        refusal(_FILES)
    )


def _downloads(marks: Marks) -> None:
    if _unfinished(marks) and all(item.status == "missing" for item in marks.marks):
        return
    book, system = (
        "\ufeff" + csv_text(gradebook(marks)),
        course_system(marks),
    )  # by that mark Excel knows UTF-8
    stem, so_far = ("marks_unfinished", " so far") if _unfinished(marks) else ("marks", "")
    first = "secondary" if so_far else "primary"
    with st.container(horizontal=True):
        if system.name:
            download(
                f"Marks{so_far} for {system.name}",
                lambda: course_gradebook(marks),
                f"{stem}_{system.name.lower()}.csv",
                "text/csv",
                "course_gradebook",
                type=first,
            )
        download(
            f"Gradebook{so_far}",
            lambda: book,
            f"{stem}.csv",
            "text/csv",
            "gradebook",
            type="secondary" if system.name else first,
        )
        download(
            "Feedback and report",
            lambda: zipped({f"{stem}.csv": book} | result_files(marks)),
            f"{stem}.zip",
            "application/zip",
            "feedback_zip",
        )
    if system.name:
        st.caption(system.steps)


def _results(marks: Marks) -> None:
    st.subheader(markdown(marks.paper.title), anchor=False)
    st.markdown(markdown(summary(marks)))
    if unfinished := _unfinished(marks):
        st.warning(markdown(unfinished))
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
        by_name = {
            f"{item.copy.student}: {'no mark yet' if item.is_blank else f'{marks.percent(item):g}%'}": item
            for item in marks.marks
        }
        st.code(
            feedback(marks, by_name[st.selectbox("Feedback for", by_name)]), language=None, wrap_lines=True
        )
