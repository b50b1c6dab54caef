"""What a student does in a class, and what must be on the page afterwards."""

import asyncio
import html
import random
import re
import time
from collections.abc import Awaitable, Callable
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from websockets.exceptions import WebSocketException

import sem_engine as sem
from benchmarks.load.client import Client, PageError

MARKET = "demand: quantity ~ price + income\nsupply: quantity ~ price + farm_price + trend\nendogenous: price"
FAILURES = (PageError, OSError, WebSocketException)
# The examples that students choose, each with a regressor to try in its first equation.
_EXAMPLES = {
    "klein": "A",
    "kmenta": "trend",
    "fulton_fish": "speed2",
    "mroz": "kidsge6",
    "us_macro": "lag(gdp)",
    "keynes": "lag(C)",
}


class Action(NamedTuple):
    name: str
    began: float
    seconds: float
    error: str | None


class ClassOverError(Exception):
    pass


def market_data(seed: int, rows: int) -> pd.DataFrame:
    """Each seed has its own slope of demand, so an estimate shows whose data it came from."""
    income, farm_price, trend, demand, supply = np.random.default_rng(seed).normal(size=(5, rows))
    slope = 1 + seed % 1000 / 10
    price = (income + demand + 2 * farm_price - trend - supply) / (slope + 1)
    columns = {"quantity": 10 - slope * price + income + demand, "price": price, "income": income}
    return pd.DataFrame(columns | {"farm_price": farm_price, "trend": trend}).round(3)


def expect_estimates(client: Client, coefficients: "pd.Series[float]") -> None:
    text = html.unescape(re.sub(r"<[^>]*>", " ", client.text())).replace("−", "-").replace(",", "")
    shown = np.array(re.findall(r"-?\d+\.?\d*", text), dtype=float)
    for name, value in coefficients.items():
        if not np.isclose(shown, value, rtol=2e-3, atol=1e-4).any():
            raise PageError(f"The estimate {value:.4f} of {name} is not on the page.")


@lru_cache(maxsize=512)
def _expected(model: str, source: str | int) -> "pd.Series[float]":
    data = sem.example(source).table if isinstance(source, str) else market_data(source, 2000)
    return sem.estimate(sem.parse_model(model), data, "2sls").params


class Student:
    def __init__(self, number: int, port: int, pause: tuple[float, float], until: float) -> None:
        self.client, self.actions = Client(port), list[Action]()
        self._number, self._random = number, random.Random(number)
        self._pause, self.until = pause, until
        self._due = time.monotonic() + self._random.uniform(0, pause[1])
        self._page = ""
        self._source: str | int = "klein"  # an example, or the seed of an upload
        self._model = str(sem.example("klein").model)
        self.tasks: dict[Callable[[], Awaitable[None]], int]
        self.tasks = {self._estimate: 4, self._edit: 3, self._simulate: 3, self._identify: 2}  # how often
        self.tasks |= {self._policy: 2, self._bring_data: 1, self._learn: 2, partial(self._go, ""): 1}

    async def attend(self) -> None:
        try:
            await self._act("arrive", self._arrive, lambda: self._needs("bidi_component"))
            while True:
                await self._random.choices(list(self.tasks), list(self.tasks.values()))[0]()
        except ClassOverError:
            pass
        finally:
            await self.client.close()

    async def _act(self, name: str, do: Callable[[], Awaitable[object]], check: Callable[[], None]) -> None:
        """The next action is due a pause after this one began, so a slow server is not let off any work."""
        if max(self._due, time.monotonic()) >= self.until:
            raise ClassOverError
        await asyncio.sleep(self._due - time.monotonic())
        began, error = time.monotonic(), None
        self._due = began + self._random.uniform(*self._pause)
        try:
            await do()
            seconds = time.monotonic() - began
            check()
        except FAILURES as failure:
            seconds, error = time.monotonic() - began, f"{type(failure).__name__}: {failure}"
        self.actions.append(Action(name, began, seconds, error))
        if error:
            raise ClassOverError(error)  # the student's work is no longer known

    async def _arrive(self) -> None:
        await self.client.load_scripts()
        await self.client.connect()
        await self.client.open("")

    async def _go(self, page: str) -> None:
        if page != self._page:
            self._page = page
            await self._act(f"{page or 'market'}: open", partial(self.client.open, page), self._check)

    async def _set(self, what: str, kind: str, name: str, value: object) -> None:
        await self._act(f"{self._page}: {what}", partial(self.client.set, kind, name, value), self._check)

    async def _example(self, among: tuple[str, ...] = tuple(_EXAMPLES)) -> None:
        self._source = key = self._random.choice([key for key in among if key != self._source])
        self._model = str(sem.example(key).model)
        await self._set("example", "selectbox", "Example", sem.example(key).title)

    async def _tab(self, key: str) -> None:
        await self._set("tab", "tab_container", key, self._random.choice(self._tabs(key)[1]))

    async def _type(self, text: str) -> None:
        self._model = str(sem.parse_model(text))
        await self._set("edit the model", "text_area", "The model as text", text)

    async def _estimate(self) -> None:
        await self._go("estimate")
        await self._example()
        for _ in range(2):
            await self._tab("estimate_tab")
        if self._tabs("estimate_tab")[0] == "Export":
            await self._act("estimate: download", self._download, self._check)

    async def _download(self) -> None:
        if b"<table" not in await self.client.download("Download the report"):
            raise PageError("The report has no table.")

    async def _edit(self) -> None:
        """Every edit has a label of its own, so that no student gains from what another has computed."""
        await self._go("build")
        await self._example()
        first, rest = self._model.split("\n", 1)
        label = f"mine{self._number}_{len(self.actions)}"
        await self._type(f"{label}: {first.split(': ')[-1]} + {_EXAMPLES[str(self._source)]}\n{rest}")
        await self._tab("build_tab")
        await self._go("estimate")

    async def _bring_data(self) -> None:
        await self._go("build")
        self._source, name = self._number, f"student{self._number}.csv"
        content = market_data(self._number, 2000).to_csv(index=False).encode()
        send = partial(self.client.upload, "Upload", name, content)
        await self._act("build: upload", send, lambda: self._says("2,000 rows"))
        await self._type(MARKET)
        await self._go("estimate")

    async def _identify(self) -> None:
        await self._go("identify")
        await self._example()
        await self._tab("identify_tab")

    async def _simulate(self) -> None:
        await self._go("monte_carlo")
        titles = [option.content for option in self.client.find("button_group", "Experiment").options]
        await self._set("experiment", "button_group", "Experiment", [self._random.choice(titles[:-1])])
        await self._set("seed", "number_input", "Seed", self._random.randrange(1, 999_999))
        if any(slider.label.startswith("Sample size") for slider in self.client.all("slider")):
            await self._set(
                "sample size", "slider", "Sample size", [self._random.choice(["50", "200", "500"])]
            )

    async def _policy(self) -> None:
        await self._go("estimate" if self._page in ("", "lessons", "monte_carlo") else self._page)
        await self._example(("klein", "us_macro", "keynes"))
        await self._go("multipliers")
        await self._tab("policy_view")

    async def _learn(self) -> None:
        await self._go("lessons")
        lesson = self._random.choice(self.client.find("selectbox", "Lesson").options)
        await self._set("choose", "selectbox", "Lesson", lesson)
        for label in ("Skip the prediction", "Explain"):
            if any(button.label == label for button in self.client.all("button")):
                await self._set(label.lower(), "button", label, True)

    def _tabs(self, key: str) -> tuple[str, list[str]]:
        """The open tab, and the others."""
        bar = self.client.find("tab_container", key)
        where = next(place for place, (_, content) in self.client.shown.items() if content is bar)
        names = [tab.label for place, (_, tab) in sorted(self.client.shown.items()) if place[:-1] == where]
        return names.pop(bar.default_tab_index), names

    def _check(self) -> None:
        match self._page:
            case "estimate" if self._tabs("estimate_tab")[0] == "Estimates":
                expect_estimates(self.client, _expected(self._model, self._source))
            case "build" if isinstance(self._source, str) or self._model == MARKET:
                box = self.client.find("text_area", "The model as text")
                if (box.value if box.set_value else box.default) != self._model:
                    raise PageError("The Build page shows another model.")
            case "identify":
                self._says("identified")
            case "monte_carlo":
                self._needs("plotly_chart")
                self._says("<table")
            case "":
                self._needs("bidi_component")
            case "lessons":
                self._needs("markdown")
            case "estimate" | "multipliers":
                self._has_result()

    def _has_result(self) -> None:
        charts = self.client.all("plotly_chart") or self.client.all("code") or self.client.all("alert")
        if not charts and not re.search(r"\d\.\d\d", self.client.text()):
            raise PageError("The page shows no chart, number or explanation.")

    def _needs(self, kind: str) -> None:
        if not self.client.all(kind):
            raise PageError(f"The page has no {kind}.")

    def _says(self, words: str) -> None:
        if words not in self.client.text().lower().replace("\\", ""):
            raise PageError(f"The page does not say {words!r}.")
