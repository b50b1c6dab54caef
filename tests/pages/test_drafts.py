"""Comments and drafts belong to their work: in the session, in the browser and in saved files."""

import ast
import json
from dataclasses import replace

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

import sem_engine as sem
from sem_ui.session import drafts
from sem_ui.session.work import Settings, Work, from_example
from sem_ui.sharing.link import work_of
from sem_ui.sharing.saved import load_work, save_work
from tests.engine.cases import MARKET, ROOT, market

FIXTURES = ROOT / "tests" / "fixtures"
KEPT = json.loads((FIXTURES / "kept_work_v2.json").read_text(encoding="utf-8"))
MINE = Work(sem.parse_model(MARKET), sem.Table(market()), "mine.csv")
VISIT = """
import streamlit as st
from sem_ui.session import drafts, state, storage
from sem_ui.sharing import keeping, saved, writeup

session = st.session_state
for name, text in session.pop("browser", {}).items():
    storage.write(name, text)
storage._mirror().keystrokes += session.pop("keystrokes", [])
keeping.restore()
if "adopt" in session:
    state.adopt(session.pop("adopt"))
if "open" in session:
    saved.open_work(session.pop("open"))
if session.pop("undo", False):
    state.undo()
session["file"] = saved.current_as_file()
writeup.writeup_fields()
st.text_input("Roster", **drafts.typed("roster", of_work=False))
st.text_input("Draft", **drafts.typed("draft", str(state.current().model)))
keeping.keep()
"""


def run(app=None, **session):
    app = app or AppTest.from_string(VISIT, default_timeout=60)
    for key, value in session.items():
        app.session_state[key] = value
    assert not app.run().exception
    return app


def reloaded(app, **session):
    return run(browser=dict(app.session_state["storage"].items), **session)


def comment(app, text):
    app.text_area[0].set_value(text)
    return run(app)


def shown(app):
    return app.text_input[0].value, app.text_area[0].value


def test_comments_stay_with_their_data_through_switching_undo_and_a_reload():
    app = comment(run(adopt=MINE), "On mine.")
    app.text_input[0].set_value("Student 17").run()
    assert shown(run(app, adopt=MINE.with_table(MINE.table, "next.csv"))) == ("Student 17", "")
    comment(app, "On the next.")
    assert shown(run(app, undo=True))[1] == "On mine."
    run(app, adopt=MINE.with_model(sem.parse_model("q ~ m")))
    assert shown(run(comment(app, "On mine, revised."), undo=True))[1] == "On mine, revised."
    assert shown(later := reloaded(app)) == ("Student 17", "On mine, revised.")
    assert shown(run(later, adopt=Work(MINE.model, MINE.table, "next.csv")))[1] == "On the next."


def test_a_saved_file_brings_its_own_comments_and_destroys_no_others():
    theirs = comment(run(adopt=MINE), "Theirs.").session_state["file"]
    app = run(comment(run(adopt=MINE), "Mine."), open=theirs)
    assert shown(app)[1] == shown(reloaded(app))[1] == "Theirs."
    assert shown(run(app, undo=True))[1] == "Mine."
    assert shown(run(app, open=save_work(MINE)))[1] == "Mine."


def test_keystrokes_reach_their_fields_and_a_roster_stays_out_of_the_saved_file():
    typed = [(MINE.identity, "report_comments", "Half a sent"), (MINE.identity, "roster", "a, b")]
    app = reloaded(run(adopt=MINE), keystrokes=typed)
    opened = run(open=app.session_state["file"])
    assert (shown(opened)[1], opened.text_input[1].value) == ("Half a sent", "")
    assert "roster" not in opened.session_state["storage"].items["drafts"]
    assert run(app, adopt=from_example("kmenta")).text_input[1].value == "a, b"


def test_a_draft_starts_afresh_when_what_it_was_typed_over_changes():
    app = run(adopt=MINE)
    app.text_input[2].set_value("q ~").run()
    assert reloaded(app).text_input[2].value == "q ~"
    assert run(app, adopt=MINE.with_model(sem.parse_model("q ~ m"))).text_input[2].value.endswith("q ~ m")


def test_a_text_too_long_to_store_lasts_for_the_session_and_crowds_out_nothing():
    app = comment(run(adopt=MINE), "Short.")
    app.text_input[1].set_value(long := "x" * (drafts.LONGEST + 1)).run()
    assert run(app).text_input[1].value == long
    assert shown(reloaded(app))[1] == "Short."


def test_the_one_writeup_of_version_1_goes_to_the_work_that_was_open():
    old = json.loads((FIXTURES / "kept_work_v1.json").read_text(encoding="utf-8"))
    app = run(browser=old | {"report": (FIXTURES / "report_writeup_v1.json").read_text(encoding="utf-8")})
    assert (
        shown(app) == shown(reloaded(app)) == ("Student 17", "Demand slopes down.\n\nThe elasticity is −0.2.")
    )
    assert shown(run(app, adopt=MINE)) == ("Student 17", "")
    assert shown(run(reloaded(app), adopt=from_example("fulton_fish")))[1].startswith("Demand slopes")


def test_a_writeup_with_no_kept_work_opens_on_klein():
    app = run(browser={"report": (FIXTURES / "report_writeup_v1.json").read_text(encoding="utf-8")})
    assert app.session_state["work"].example == "klein"
    assert shown(reloaded(app))[1].startswith("Demand slopes")


def test_work_kept_by_version_2_opens_with_its_comments():
    app = run(browser=KEPT)
    assert shown(app) == ("Student 17", "On food.")
    assert shown(run(app, adopt=from_example("fulton_fish")))[1] == "On fish."


def test_a_file_and_a_link_of_version_3_open():
    content = (FIXTURES / "saved_work_v3.semlab").read_bytes()
    assert shown(run(open=content)) == ("Student 17", "Demand slopes down.\n\nThe elasticity is −0.2.")
    work = load_work(content)
    assert work.settings == Settings(("ols", "2sls"), "cluster", True, cluster=("half", "fifth"))
    frame = work.table.frame
    assert (list(frame["half"].cat.categories), frame["fifth"].dtype) == (["early", "NA"], np.float32)
    with pytest.raises(sem.DataError, match="clustered by fifth"):
        replace(work, table=sem.Table(frame.drop(columns="fifth"))).compare()
    stored = json.loads((FIXTURES / "work_link_v3.json").read_text(encoding="utf-8"))
    work = work_of(stored["work"])
    assert (work.example, str(work.model), work.settings.cov) == (stored["example"], stored["model"], "ewc")


@pytest.mark.parametrize("stored", ["[", "7", '{"version":1,"texts":[[1],["kmenta","report_comments",2,0]]}'])
def test_damaged_drafts_are_passed_over(stored):
    assert shown(run(browser={"drafts": stored})) == ("", "")


def test_every_text_field_is_kept():
    """A field with a key or a value of its own would be emptied by a reload."""
    loose = [
        f"{path.relative_to(ROOT)}:{node.lineno}"
        for path in (*(ROOT / "sem_ui").rglob("*.py"), *(ROOT / "pages").glob("*.py"))
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call)
        and getattr(node.func, "attr", "") in ("text_input", "text_area")
        and not any(
            word.arg is None
            and ast.unparse(word.value).removeprefix("drafts.").startswith(("typed(", "bound("))
            for word in node.keywords
        )
    ]
    assert loose == []
