"""What a student does in a class."""

import json
import random
from collections.abc import Awaitable, Callable
from functools import cached_property, partial

import sem_engine as sem
from benchmarks.load import answers
from benchmarks.load.answers import Question, answer_to
from benchmarks.load.client import Client, PageError
from benchmarks.load.pace import ClassOverError, Pace
from sem_engine.teaching.homework import tables
from sem_engine.teaching.homework.assignment import assignments
from sem_engine.teaching.homework.issuing import assign
from sem_engine.teaching.homework.sheets import Sheet, read_hand_in

Check = Callable[[], object]
# The examples that students choose, each with a regressor to try in its first equation.
_EXAMPLES = {
    "klein": "A",
    "kmenta": "trend",
    "fulton_fish": "speed2",
    "mroz": "kidsge6",
    "us_macro": "lag(gdp)",
    "keynes": "lag(C)",
}
_IN_LOGS = """demand: log(quantity) ~ log(price) + wealth
supply: log(quantity) ~ log(price) + rain
endogenous: log(price)"""
_AS_PANEL = """define: lq = log(quantity)
define: lp = log(price)
demand: lq ~ lp + wealth
supply: lq ~ lp + rain + frost
endogenous: lp
sample: year >= {year}
panel: region
time: year
effects: region"""


class Student:
    def __init__(self, number: int, port: int, pause: tuple[float, float], until: float) -> None:
        self.client, self._pace = Client(port), Pace(-number, pause, until, self.ask_ahead)
        self.actions = self._pace.actions
        self._number, self._random = number, random.Random(number)
        self._page = ""
        self._question = Question(str(sem.example("kmenta").model), "kmenta")
        self.tasks: dict[Callable[[], Awaitable[None]], int]
        self.tasks = {self._estimate: 4, self._edit: 3, self._simulate: 3, self._identify: 2}  # how often
        self.tasks |= {self._policy: 2, self._bring_data: 1, self._learn: 2, self._do_homework: 1}
        self.tasks |= {self._reload: 1, partial(self._go, ""): 1}

    async def attend(self) -> None:
        try:
            await self._pace.act("arrive", self._arrive, self._check)
            while True:
                await self._random.choices(list(self.tasks), list(self.tasks.values()))[0]()
        except ClassOverError:
            pass
        finally:
            await self.client.close()

    async def ask_ahead(self) -> bool:
        """On Monte Carlo, the browser asks for the studies at the sliders' other stops until it has them all."""
        if self._page != "monte_carlo" or (shown := self.client.data("mc_live"))["more"] is None:
            return False
        await self.client.trigger("mc_live", "rest", {"study": shown["study"], "at": shown["at"]})
        return True

    async def _arrive(self) -> None:
        await self.client.load_scripts()
        await self.client.connect()
        await self.client.open("")

    async def _act(self, what: str, do: Callable[[], Awaitable[object]], check: Check | None = None) -> None:
        await self._pace.act(f"{self._page or 'market'}: {what}", do, check or self._check)

    async def _go(self, page: str) -> None:
        async def leave() -> None:
            self._page = page
            await self.client.open(page)

        if page != self._page:
            await self._pace.act(f"{page or 'market'}: open", leave, self._check)

    async def _set(self, what: str, kind: str, name: str, value: object, check: Check | None = None) -> None:
        await self._act(what, partial(self.client.set, kind, name, value), check)

    async def _example(self, among: tuple[str, ...] = tuple(_EXAMPLES)) -> None:
        key = self._random.choice([key for key in among if key != self._question.source])
        self._question = Question(str(sem.example(key).model), key)
        await self._set("example", "selectbox", "Data or example", sem.example(key).title)

    async def _tab(self, key: str, name: str | None = None) -> None:
        """The one named, or else any other."""
        shown, others = self._tabs(key)
        if name != shown:
            await self._set("tab", "tab_container", key, name or self._random.choice(others))

    async def _type(self, text: str) -> None:
        self._question = self._question._replace(model=text)
        await self._set("edit the model", "text_area", "The model as text", text)

    async def _estimate(self) -> None:
        await self._go("estimate")
        await self._example()
        for _ in range(2):
            await self._tab("estimate_tab")
        if self._tabs("estimate_tab")[0] == "Export":
            await self._act("download", self._download_report)

    async def _download_report(self) -> None:
        if b"<table" not in await self.client.download("Download the report"):
            raise PageError("The report has no table.")

    async def _edit(self) -> None:
        """Every edit has a label of its own, so that no student gains from what another has computed."""
        await self._go("build")
        await self._example()
        first, rest = self._question.model.split("\n", 1)
        label, extra = f"mine{self._number}_{len(self.actions)}", _EXAMPLES[str(self._question.source)]
        await self._type(f"{label}: {first.split(': ')[-1]} + {extra}\n{rest}")
        await self._tab("build_tab")
        await self._go("estimate")

    async def _bring_data(self) -> None:
        """A market of their own: by the template, then as a panel with clustered errors, and on the stage."""
        await self._go("build")
        await self._example()
        content, says = answers.regional_file(self._number), partial(answers.expect_words, self.client)
        send = partial(self.client.upload, "Upload", f"student{self._number}.csv", content)
        await self._act("upload", send, partial(says, "2,000 rows"))
        for column, curve in (("wealth", "demand"), ("rain", "supply")):
            await self._set(
                "template", "button_group", f"place_{column}", [curve], partial(says, "identified")
            )
        self._question = Question(_IN_LOGS, content)
        await self._set("template", "checkbox", "Both in logs", True)
        await self._type(_AS_PANEL.format(year=self._random.randrange(1972, 1990)))
        await self._go("estimate")
        self._question = self._question._replace(cluster="region")
        await self._set("cluster", "selectbox", "Standard errors", "Clustered by region")
        curves = partial(answers.expect_curves, self.client, answer_to(self._question)[0])
        await self._set("see it move", "button", "See it move", True, curves)
        self._page = ""

    async def _identify(self) -> None:
        await self._go("identify")
        await self._example()
        await self._tab("identify_tab")

    async def _simulate(self) -> None:
        """A seed of their own, so that these studies too are shared with nobody."""
        await self._go("monte_carlo")
        titles = [option.content for option in self.client.find("button_group", "Experiment").options]
        await self._set("experiment", "button_group", "Experiment", [self._random.choice(titles[:-1])])
        await self._set("seed", "number_input", "Seed", self._random.randrange(1, 999_999))
        shown = self.client.data("mc_live")
        at, dial = shown["at"].split(","), self._random.randrange(len(shown["dials"]))
        at[dial] = str(self._random.randrange(2, len(shown["dials"][dial]["texts"])))
        rest = {"study": shown["study"], "at": ",".join(at)}
        await self._act("drag", partial(self.client.trigger, "mc_live", "rest", rest))
        replay = partial(self.client.trigger, "mc_live", "rest", rest | {"replay": True})
        await self._act("replay", replay, partial(answers.expect_reel, self.client))

    async def _policy(self) -> None:
        await self._go("estimate" if self._page in ("", "lessons", "monte_carlo") else self._page)
        await self._example(("klein", "us_macro", "keynes"))
        await self._go("multipliers")
        await self._tab("policy_view")
        await self._tab("policy_view", "Forecast")

    async def _open_part(self, part: str) -> None:
        await self._go("lessons")
        await self._set("part", "button_group", "lessons_part", [part])

    async def _learn(self) -> None:
        def is_kept() -> None:
            if not json.loads(self.client.stored.get("lessons", "{}")).get("answers"):
                raise PageError("The browser was not given the lesson's progress.")

        await self._open_part("Learn")
        lesson = self._random.choice(self.client.find("selectbox", "Lesson").options)
        await self._set("choose", "selectbox", "Lesson", lesson)
        for label in ("Skip the prediction", "Explain"):
            if self._has_button(label):
                await self._set(label.lower(), "button", label, True, is_kept)

    @cached_property
    def _sheet(self) -> Sheet:
        key = assign(assignments()["market"], [tables.Student(f"Student {self._number}", {})])
        return key.sheet(key.copies[0])

    async def _do_homework(self) -> None:
        sheet, typed = self._sheet, f"{self._random.random():.4f}"
        number, prompt = next(pair for pair in enumerate(sheet.paper.prompts, 1) if pair[1].form == "number")

        async def hand_in() -> None:
            found = read_hand_in(await self.client.download("Download your hand-in"))
            if (found.stamp, found.answers) != (sheet.stamp, {prompt.name: typed}):
                raise PageError("The hand-in has other answers than those typed.")

        await self._open_part("Homework")
        if not self._has_button("Work with these data"):
            send = partial(self.client.upload, "Your file", "mine.homework.json", sheet.as_json().encode())
            await self._act("open homework", send, partial(answers.expect_words, self.client, sheet.student))
        await self._set("answer", "text_input", f"homework_{sheet.stamp}_{number}", typed)
        await self._act("hand in", hand_in)

    async def _reload(self) -> None:
        """The new session must get the student's work back from their browser."""
        await self._go("estimate")
        await self._act("reload", partial(self.client.reload, "estimate"))

    def _has_button(self, label: str) -> bool:
        return any(button.label == label for button in self.client.all("button"))

    def _tabs(self, key: str) -> tuple[str, list[str]]:
        """The open tab, and the others."""
        bar = self.client.find("tab_container", key)
        where = next(place for place, (_, content) in self.client.shown.items() if content is bar)
        names = [tab.label for place, (_, tab) in sorted(self.client.shown.items()) if place[:-1] == where]
        return names.pop(bar.default_tab_index), names

    def _check(self) -> None:
        client = self.client
        match self._page:
            case "estimate" if self._tabs("estimate_tab")[0] == "Estimates":
                for values in answer_to(self._question):
                    answers.expect_estimates(client, values)
                answers.expect_advice(client)
            case "multipliers" if self._tabs("policy_view")[0] == "Forecast":
                answers.expect_forecast(client)
            case "estimate" | "multipliers":
                answers.expect_result(client)
            case "build":
                answers.expect_model(client, self._question.model)
            case "identify":
                answers.expect_words(client, "identified")
            case "monte_carlo":
                answers.expect_histograms(client)
            case "lessons":
                client.find("selectbox", "Lesson")
            case "":
                client.find("bidi_component", "market_stage")
