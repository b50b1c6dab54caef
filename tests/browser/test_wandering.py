"""A student who uploads, edits, types, switches, undoes, reloads and waits in a random order loses nothing, and is
never shown another work's text. The server sweeps all the while. `SEM_LAB_WANDERS=10` tries ten seeds, not one.
"""

import os
import random
from typing import NamedTuple

import pytest
from playwright.sync_api import expect

import sem_engine as sem
from tests.browser import harness
from tests.engine.cases import data
from tests.hosting.watched import watched

ACTIONS = ["type"] * 8 + ["upload", "switch", "undo"] * 3 + ["edit"] * 2 + ["reload", "wait"]
EXAMPLE = sem.example("kmenta")
FILES = ("a.csv", "b.csv")  # with the example's columns, so that the model goes on to them
MODELS = [str(EXAMPLE.model).replace(" + trend", term) for term in (" + trend", "", " + log(trend)")]
BARE = "demand: quantity ~ price\nsupply: quantity ~ price\nendogenous: price"


class Field(NamedTuple):
    label: str
    way: tuple[tuple[str, str], ...]  # the role and name of each thing to press on the way there
    of_work: bool = True


BUILD, ESTIMATE, LESSONS = ("link", "Build"), ("link", "Estimate"), ("link", "Lessons")
MODEL = Field("The model as text", (BUILD,))
ESSAY = Field("Why does rain", (LESSONS,), of_work=False)
FIELDS = [
    Field("Your comments", (ESTIMATE, ("tab", "Export"))),
    Field("Hypotheses to test", (ESTIMATE, ("tab", "Tests"), ("radio", "Your own"))),
    Field("Names first", (BUILD, ("button", "Paste")), of_work=False),
    ESSAY,
]


class Student:
    """Acts in the browser, and remembers what each field should hold."""

    def __init__(self, page, url, seed):
        self.page, self.random = page, random.Random(seed)
        self.name, self.model = EXAMPLE.title, MODELS[0]
        self.uploaded, self.history, self.texts = {}, [], {}
        page.goto(f"{url}/lessons?lesson=homework")
        page.locator(".st-key-homework_file input").set_input_files(
            harness.ROOT / "tests/fixtures/homework_v1.json"
        )
        expect(page.get_by_role("textbox", name=ESSAY.label)).to_be_visible()
        harness.settle(page)
        self.begun = False  # until then, an upload does not take on the example's model

    def go(self, *way):
        for role, name in way:
            if self.page.get_by_test_id("stPopoverBody").count():
                self.page.keyboard.press("Escape")
            # Streamlit drops a click on a link that comes in the very instant that a field is left.
            self.page.get_by_role(role, name=name).first.click(delay=120)
            harness.settle(self.page)

    def look_at(self, field):
        self.go(*field.way)
        box = self.page.get_by_role("textbox", name=field.label)
        expect(box).to_have_value(self.model if field is MODEL else self.texts.get(self.slot(field), ""))
        if field is not ESSAY:
            expect(self.page.get_by_role("combobox", name="Data or example")).to_have_value(self.name)
        return box

    def slot(self, field):
        return field, field.of_work and self.name

    def become(self, name, model):
        self.history.append((self.name, self.model))
        self.arrive(name, model)

    def arrive(self, name, model):
        self.name, self.model, self.begun = name, model, True
        if name in FILES:
            self.uploaded[name] = model

    def upload(self):
        self.look_at(MODEL)
        name = self.random.choice(FILES)
        content = (data("kmenta") * self.random.uniform(1, 2)).to_csv(index=False).encode()
        file = {"name": name, "mimeType": "text/csv", "buffer": content}
        box = self.page.locator(".st-key-upload input[type=file]").element_handle()
        box.set_input_files(file)
        self.page.wait_for_function("box => !box.isConnected", arg=box)
        harness.settle(self.page)
        self.become(name, self.model if self.begun else BARE)

    def edit(self):
        model = self.random.choice([text for text in MODELS if text != self.model])
        box = self.look_at(MODEL)
        box.fill(model)
        if self.random.random() < 0.5:
            self.reload()
        else:
            box.blur()
            harness.settle(self.page)
        self.become(self.name, model)

    def type(self):
        field = self.random.choice(FIELDS)
        box, word = self.look_at(field), f"w{self.random.randrange(1000)}"
        box.focus()
        box.press("Control+End")
        box.press_sequentially(word)
        self.texts[self.slot(field)] = self.texts.get(self.slot(field), "") + word
        if self.random.random() < 0.5:
            self.reload()

    def switch(self):
        if others := [name for name in (EXAMPLE.title, *self.uploaded) if name != self.name]:
            self.look_at(self.random.choice([MODEL, *FIELDS[:2]]))
            harness.choose(self.page, "Data or example", name := self.random.choice(others))
            self.become(name, self.uploaded.get(name, MODELS[0]))

    def undo(self):
        if self.history:
            self.look_at(self.random.choice([MODEL, *FIELDS[:2]]))
            self.go(("button", "Undo"))
            self.arrive(*self.history.pop())

    def reload(self):
        self.page.reload()
        expect(self.page.get_by_role("heading", level=1)).to_be_visible()
        harness.settle(self.page)
        self.history = []

    def wait(self):
        self.page.wait_for_timeout(700)


@pytest.fixture(scope="module")
def sweeping(playwright, tmp_path_factory):
    with watched(tmp_path_factory.mktemp("wandering") / "log", FORGET_QUICKLY="1") as server:
        yield f"http://127.0.0.1:{server.port}"


@pytest.mark.parametrize("seed", range(int(os.environ.get("SEM_LAB_WANDERS", "1"))))
def test_nothing_is_lost_and_nothing_is_stale(browser, sweeping, seed):
    with browser.new_context(viewport=harness.DESKTOP) as context:
        student = Student(context.new_page(), sweeping, seed)
        for action in student.random.sample(ACTIONS, len(ACTIONS)):
            print(action, "on", student.name)
            getattr(student, action)()
        student.reload()
        for name in dict.fromkeys([student.name, EXAMPLE.title, *student.uploaded]):
            if name != student.name:
                student.go(BUILD)
                harness.choose(student.page, "Data or example", name)
                student.become(name, student.uploaded.get(name, MODELS[0]))
            for field in (MODEL, *FIELDS):
                student.look_at(field)
