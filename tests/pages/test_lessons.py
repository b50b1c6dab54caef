"""The Lessons page."""

import json
import re
from pathlib import Path

import pytest

from sem_engine.teaching.practice.markets import market_question
from sem_engine.teaching.practice.systems import ANSWERS, system_question
from sem_ui.screens.lessons.link import Place
from sem_ui.screens.lessons.progress import as_text, read_record
from sem_ui.screens.lessons.reader import lessons, read_lesson
from sem_ui.session.storage import _Mirror
from sem_ui.session.work import from_example
from tests.pages.app import open_page, text_of


def at(key, number=1, work=None, **session):
    return open_page("lessons", work, lessons_place=Place(key, number), **session)


def words(app):
    return re.sub(r"</?span[^>]*>", "", text_of(app))


def labelled(widgets, label):
    return next(widget for widget in widgets if widget.label == label)


def press(app, label):
    next(button for button in app.button if button.label.replace("\\", "").startswith(label)).click().run()
    assert not app.exception, app.exception


@pytest.mark.parametrize("key", lessons())
def test_a_lesson_plays_through_and_leaves_the_work_alone(key):
    work = from_example("kmenta")
    app = at(key, work=work)
    for number, step in enumerate(lessons()[key].steps, start=1):
        explanation = step.filled(step.explanation)
        assert explanation not in words(app)
        app.button(key=f"choice_{key}_{number}_{step.answer}").click().run()
        assert step.filled(step.task) in words(app) and "Right]" not in words(app)
        press(app, "Explain")
        assert explanation in words(app) and "Right]" in words(app)
        charts = " ".join(chart.proto.spec for chart in app.get("plotly_chart"))
        assert not re.search(r"∞|(demand|supply)\[", words(app) + charts)
        press(app, ("Next", "Recap"))
    assert f"You got {number} of {number} predictions right" in words(app)
    press(app, ("Next", "Practise"))
    assert app.session_state["lessons_place"].key != key
    assert app.session_state["work"] is work and "history" not in app.session_state


def test_the_control_waits_for_the_prediction_and_a_wrong_one_is_corrected():
    app = at("order-and-rank", 2)
    assert labelled(app.segmented_control, "Where x2 is").disabled
    press(app, "Yes")
    labelled(app.segmented_control, "Where x2 is").set_value(1).run()
    assert "Rank condition fails" in words(app)
    press(app, "Explain")
    assert "Not quite] The answer is **“No”**" in words(app)
    press(app, "Restart")
    labelled(app.segmented_control, "Step").set_value(2).run()
    assert "Predict]" in words(app) and "Rank condition holds" in words(app)


def test_an_instructors_text_stays_text():
    source = (Path(__file__).parents[1] / "fixtures" / "lesson_v1.toml").read_text(encoding="utf-8")
    markup = "<img src=x> ![a](http://a.test/b.png)"
    for start in ("Sample size", "Five", "Ten times", "Each hill", "With ten", "It falls to a tenth"):
        source = source.replace(f'"{start}', f'"{markup} {start}')
    app = at("own", lessons_own=read_lesson(source.encode()))
    drawn = [element.value for kind in ("markdown", "caption", "header") for element in app.get(kind)]
    drawn += [widget.label for widget in (*app.button, *app.segmented_control)]
    assert sum("img src" in text for text in drawn) == 6
    assert not any(re.search(r"(?<!\\)<img|!\[", text) for text in drawn)
    assert "own" not in lessons()


def test_identification_practice_is_marked_and_worked():
    seed = next(seed for seed in range(50) if system_question(seed).answer == "rank")
    app = at("practice-identify", seed)
    assert "Rank condition fails" not in words(app)
    press(app, ANSWERS["exact"])
    assert f"The answer is **“{ANSWERS['rank']}”**" in words(app).replace("\u2060", "")
    assert "Order condition holds" in words(app) and "Rank condition fails" in words(app)
    labelled(app.number_input, "Seed").set_value(seed + 1).run()
    assert app.session_state["lessons_place"] == ("practice-identify", seed + 1)
    assert "Not quite" not in words(app)


def test_market_practice_names_the_slip_then_shows_the_working():
    app, question = at("practice-estimate", 5), market_question(5)
    press(app, "Check")
    assert "Not quite" not in words(app)
    app.number_input(key="practice_answer_5").set_value(round(question.slope("ols", question.curve), 2))
    press(app, "Check")
    assert "That is OLS" in words(app) and "true slope" not in words(app)
    app.number_input(key="practice_answer_5").set_value(round(question.answer, 2))
    press(app, "Check")
    assert "Right]" in words(app) and all(part in words(app) for part in question.worked())


def test_the_glossary_is_listed():
    assert "Kappa picks a member of the k-class" in words(at("glossary"))


KEPT = (
    (Path(__file__).parents[1] / "fixtures" / "lesson_progress_v1.json").read_text(encoding="utf-8").strip()
)


def test_kept_progress_of_version_1_opens_at_the_recap_of_what_was_mispredicted():
    assert json.loads(as_text(read_record(KEPT))) == json.loads(KEPT)
    app = open_page("lessons", storage=_Mirror(items={"lessons": KEPT}))
    steps = lessons()["order-and-rank"].steps
    assert "You got 1 of 2 predictions right" in words(app)
    assert steps[1].filled(steps[1].explanation) in words(app)
    assert "You said “Yes: it still leaves out two”" in words(app)
    assert steps[3].choices[steps[3].answer] not in words(app)
    press(app, "Try this step again")
    press(app, "No")
    assert read_record(app.session_state["storage"].items["lessons"]).score("order-and-rank") == (2, 2)


def test_practice_is_scored_by_first_tries_across_visits():
    app = at("practice-estimate", 4, storage=_Mirror(items={"lessons": KEPT}))
    for guess in (99.0, market_question(4).answer):
        labelled(app.number_input, "Your estimate").set_value(guess)
        press(app, "Check")
    assert "Right at the first try: 0 of 2" in words(app)


@pytest.mark.parametrize(
    "text", ["", "[]", KEPT[:-9], KEPT.replace("-1.25", '"x"'), KEPT.replace(":1,", ":2,", 1)]
)
def test_damaged_progress_is_ignored_and_a_newer_format_is_left_alone(text):
    app = at("klein", storage=_Mirror(items={"lessons": text}))
    assert "Predict]" in words(app)
    assert (app.session_state["storage"].items["lessons"] == text) == ('"format":2' in text)


@pytest.mark.parametrize(
    ("number", "shown"), [(1, "In supply"), (3, "In the third"), (4, "Uncorrelated errors")]
)
def test_the_explanation_shows_the_state_that_it_describes(number, shown):
    app = at("order-and-rank", number)
    for label in ("Skip", "Explain"):
        press(app, label)
    control = lessons()["order-and-rank"].steps[number - 1].control
    assert control.names[labelled(app.segmented_control, control.label).value] == shown
    assert "local" not in words(app).lower()
