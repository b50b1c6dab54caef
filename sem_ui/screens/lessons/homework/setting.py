"""Set homework: choose an assignment, give a roster, and download the students' files with the key."""

from dataclasses import dataclass

import streamlit as st

import sem_engine as sem
from sem_engine.errors import counted
from sem_engine.formatting import markdown
from sem_engine.teaching.homework import (
    Assignment,
    Key,
    Student,
    UnfairError,
    assign,
    assignment_text,
    assignments,
    enrolled,
    file_names,
    issued_files,
    key_from,
    moodle_xml,
    overlap,
    paper_of,
    read_assignment,
    read_roster,
    sharing,
    variants_for,
    zipped,
)
from sem_ui import widgets
from sem_ui.screens.lessons.homework.paper import asked, brief
from sem_ui.session import drafts, state
from sem_ui.widgets.download import download
from sem_ui.widgets.uploads import held_uploads

_MOST_SECONDS = 90
_OWN = {
    "current": "From my current model",
    "file": "From a file of mine",
    "earlier": "Add students to earlier homework",
}


@dataclass(frozen=True, eq=False)
class Issued:
    key: Key
    overlap: str
    fair: bool = True


def latest() -> Issued | None:
    """What was last set in this session."""
    issued: Issued | None = st.session_state.get("homework_issued")
    return issued


def show() -> None:
    left, right = st.container(key="homework").columns([2, 3], gap="large")
    with left:
        st.header("Set homework", anchor=False)
        assignment, earlier = None, None
        with widgets.explained():
            assignment, earlier = _chosen()
        if assignment:
            _roster(assignment, earlier)
    if assignment:
        with right, st.container(border=True, gap="xsmall"):
            _preview(assignment)


def _chosen() -> tuple[Assignment | None, Key | None]:
    titles = {name: assignment.title for name, assignment in assignments().items()} | _OWN
    name = st.selectbox(
        "Assignment", titles, format_func=titles.__getitem__, key="homework_source", persist_state="session"
    )
    if name == "current":
        st.caption(
            "Students get your exogenous columns, with the rest simulated from near your estimates, "
            "and with less noise if your instruments are weak."
        )
        return state.remembered_privately("assignment", _from_work), None
    if name == "file":
        files = held_uploads(
            "An assignment's .toml file",
            "assignment_file",
            lambda file: read_assignment(file.content),
            megabytes=1,
        )
        return (files[0] if files else None), None
    if name == "earlier":
        keys = held_uploads(
            "The zip that you downloaded then", "earlier_key", lambda file: key_from(file.content)
        )
        if not keys:
            return None, None
        key = keys[0]
        if not key.source:
            raise sem.DataError("That is a class pack. Make it again with its seed and more students.")
        st.caption(f"Its {counted(len(key.copies), 'student')} keep their data.")
        return read_assignment(key.source.encode(errors="replace")), key
    return assignments()[name], None


def _from_work() -> Assignment:
    work = state.current()
    if work.unbuilt:
        raise sem.ModelError("Your data have no model yet. Write one on the Build page.")
    return read_assignment(
        assignment_text(work.model, work.data, f"Homework: {work.name}", work.labels).encode()
    )


def _roster(assignment: Assignment, earlier: Key | None) -> None:
    file = held_uploads(
        "A roster from Canvas or Moodle, or with a column named student",
        "roster_file",
        lambda file: read_roster(file.content),
        megabytes=10,
    )
    if file:
        typed = ""
        st.caption(f"It lists {counted(len(file[0]), 'student')}.")
    else:
        typed = st.text_area(
            "Or type the students, one on each line",
            height=100,
            **drafts.typed("roster_names", of_work=False),
        )
    if st.button("Make the homework", type="primary") or st.session_state.get("homework_anyway"):
        with widgets.explained():
            if not (file or typed.strip()):
                raise sem.DataError("There are no students yet. Type their names, or choose a roster.")
            _issue(assignment, file[0] if file else read_roster(_as_table(typed)), earlier)
    if (issued := latest()) and issued.key.source == assignment.source:
        _downloads(issued)


def _as_table(typed: str) -> bytes:
    names = typed.strip().replace('"', "'")
    return (
        names if names.lower().startswith(("student\n", "student\t", "student,")) else f"student\n{names}"
    ).encode()


def _issue(assignment: Assignment, roster: list[Student], earlier: Key | None) -> None:
    """Pressing the button again never changes the data of a student who may already have them."""
    kept, anyway = list(earlier.copies) if earlier else [], bool(st.session_state.get("homework_anyway"))
    if (issued := latest()) and issued.key.source == assignment.source:
        anyway |= not issued.fair
        names = {copy.student for copy in kept}
        kept += [
            copy for copy in enrolled(roster, issued.key.copies)[0].values() if copy.student not in names
        ]
    bar = st.empty()
    try:
        key = assign(
            assignment,
            roster,
            kept,
            most_seconds=_MOST_SECONDS,
            variants=variants_for(len(roster)),
            progress=lambda done, total: bar.progress(
                done / max(total, 1), f"Drawn and checked {done:,} of {counted(total, 'data set')}"
            ),
            allow_unfair=anyway,
        )
        st.session_state["homework_issued"] = Issued(key, overlap(key), fair=not anyway)
    except UnfairError as error:
        st.error(markdown(str(error)))
        st.button("Set it anyway", key="homework_anyway")
    finally:
        bar.empty()


def _downloads(issued: Issued) -> None:
    key, stem = issued.key, file_names([issued.key.paper.title.lower()])[0]
    students = counted(len(key.copies), "student")
    if issued.fair:
        st.success(f"Ready for {students}. {issued.overlap}")
    else:
        st.warning(f"Set for {students}, though some may have unsound estimates, or pass with a slip.")
    with st.container(horizontal=True):
        download(
            "Download the files and the key",
            lambda: zipped(issued_files(key)),
            f"{stem}.zip",
            "application/zip",
            "homework_zip",
            type="primary",
        )
        download("Moodle XML", lambda: moodle_xml(key), f"{stem}.xml", "application/xml", "homework_moodle")
    st.caption(
        "Give each student their own files from the folder “students”. Keep the zip: "
        f"marking needs it, and it cannot be made again. {sharing(key)}"
    )


def _preview(assignment: Assignment) -> None:
    paper = paper_of(assignment)
    st.subheader(markdown(paper.title), anchor=False)
    brief(paper)
    st.markdown("\n\n".join(asked(number, prompt) for number, prompt in enumerate(paper.prompts, start=1)))
    download(
        "Download this assignment to edit",
        lambda: assignment.source,
        "assignment.toml",
        "text/plain",
        "assignment_source",
        type="tertiary",
    )
