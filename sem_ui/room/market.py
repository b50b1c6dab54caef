"""Be the market: rounds of sealed bids in each town, and then the search for demand in the class's own data."""

from collections import defaultdict
from functools import partial
from statistics import median

import pandas as pd

from sem_engine.errors import counted
from sem_engine.teaching.room import (
    HIGHEST_BID,
    ROUNDS,
    STEEPEST_GUESS,
    Day,
    Findings,
    Line,
    Outcome,
    Stall,
    day_in,
    findings,
    gain,
    market_data,
    robot_guesses,
    stall_of,
    towns_for,
    trade,
)
from sem_ui.room import pictures
from sem_ui.room.activity import Action, Activity, Crowd, View, secret_seed, signed, whole_answer

MOST_ROUNDS = 12
_FEWEST_ROUNDS = 2  # from which demand is estimated
_STEEPEST = round(100 * STEEPEST_GUESS)  # a guess is in hundredths
# After the trading, in order, each with the button that leads to it.
_STEPS = {
    "guess": "Guess the demand curve",
    "guesses": "Show the guesses",
    "ols": "Try OLS",
    "rain": "Use rain as an instrument",
    "truth": "Show the true curves",
}


class Market(Activity):
    def __init__(self) -> None:
        self._seed = secret_seed()
        self._bids: list[dict[int, int]] = []  # for each round, by seat
        self._outcomes: list[list[Outcome]] = []  # for each round that has cleared, by town
        self._guesses: dict[int, int] = {}
        self._found: Findings
        self._record(market_data([]))
        self._open()

    def answer(self, seat: int, value: object) -> None:
        if self._step == "bid":
            self._bids[-1][seat] = whole_answer(value, 0, HIGHEST_BID)
        else:
            self._guesses[seat] = whole_answer(value, -_STEEPEST, _STEEPEST)

    def actions(self, crowd: Crowd) -> dict[str, Action]:
        played, actions = len(self._outcomes), {}
        if self._step == "bid":
            actions["clear"] = Action("Clear the market", partial(self._clear, crowd.seats), main=True)
        elif self._step == "cleared":
            if played < MOST_ROUNDS:
                actions["round"] = Action("Next round", self._open, main=played < ROUNDS)
            if played >= _FEWEST_ROUNDS:
                actions["guess"] = Action(_STEPS["guess"], self._ask_for_guesses, main=played >= ROUNDS)
        else:
            steps = ["cleared", *_STEPS]
            before, _, *after = steps[steps.index(self._step) - 1 :]
            actions["back"] = Action("Back", partial(self._show, before))
            actions |= {step: Action(_STEPS[step], partial(self._show, step), True) for step in after[:1]}
        return actions

    def phone(self, seat: int) -> View:
        if self._step in _STEPS:
            return self._phone_guessing(seat)
        stall, rounds = stall_of(seat), range(len(self._outcomes))
        day, bid = self._day(stall.town, len(self._bids) - 1), self._bids[-1].get(seat)
        view = {
            "step": self._step,
            "label": f"{self._round()} · Town {stall.town + 1}",
            "town": stall.town + 1,
            "buys": stall.buys,
            "limit": day.limit(stall),
            "income": day.income,
            "rain": day.rain,
            "highest": HIGHEST_BID,
            "mine": bid,
            "total": sum(self._gain(seat, number) for number in rounds),
        }
        if self._step == "cleared" and stall.town < len(self._outcomes[-1]):
            outcome = self._outcomes[-1][stall.town]
            view |= {
                "price": outcome.price,
                "quantity": outcome.quantity,
                "traded": bid is not None and outcome.includes(stall),
                "gain": self._gain(seat, rounds[-1]),
            }
        return view

    def screen(self, crowd: Crowd) -> View:
        view = self._lesson(crowd) if self._step in _STEPS else self._trading(crowd)
        if self._outcomes and self._step != "bid":
            view["csv"] = self._data.to_csv(index=False, lineterminator="\n")
        return view

    def _trading(self, crowd: Crowd) -> View:
        bids, people = self._bids[-1], crowd._replace(robots=0)
        if self._step == "bid":
            title = f"{self._round()}: make your bid"
            sentence = "Buy below your value, or sell above your cost. Each town trades at one price."
            progress = people.progress(bids, "bid") | {"beside": " (robots fill the empty seats)"}
        else:
            latest = self._data[self._data["round"] == len(self._outcomes)]
            title = f"{self._round()}: prices from {latest['price'].min():g} to {latest['price'].max():g}"
            sentence = "Each point is one town on one day, where its demand and supply crossed."
            robots = counted(int(latest["robots"].sum()), "robot")
            progress = {"progress": f"{counted(len(bids), 'student')} bid", "beside": f" and {robots}"}
        return {"title": title, "sentence": sentence, **progress, **self._picture}

    def _lesson(self, crowd: Crowd) -> View:
        found, step = self._found, self._step
        students = [guess / 100 for guess in self._guesses.values()]
        robots = robot_guesses(self._data, self._seed, crowd.robots)
        whose, guesses = ("The", students) if students else ("The robots'", robots)
        middle = f"{whose} middle guess is {signed(median(guesses))}" if guesses else ""
        title, sentence = {
            "guess": ("Where is the demand curve?", "You made these points. Turn the line on your phone."),
            "guesses": (
                middle or "Nobody guessed",
                "A slope is the change in quantity when price rises by 1.",
            ),
            "ols": (
                f"OLS says {_with_interval(found.ols)}",
                "It holds income fixed. But a hidden rise in demand lifts price and quantity together.",
            ),
            "rain": (
                f"IV says {_with_interval(found.iv)}",
                "Rain cuts sellers' costs and leaves buyers alone, so it moves the market along demand.",
            ),
            "truth": (
                f"Demand's true slope is {signed(found.demand.slope)}",
                f"OLS's interval {self._fate(found.ols)} it, and IV's {self._fate(found.iv)} it. {middle}"
                + "." * bool(middle),
            ),
        }[step]
        return {
            "title": title,
            "sentence": sentence,
            **crowd.progress(self._guesses, "guessed"),
            "last": step == "truth",
            **pictures.search_for_demand(self._data, self._lines(), students, robots, step),
        }

    def _phone_guessing(self, seat: int) -> View:
        return {
            "step": self._step,
            "label": "Be the market",
            "points": self._points,
            "steepest": _STEEPEST,
            "mine": self._guesses.get(seat),
            "slopes": {name: line.slope for name, line in self._lines().items()},
        }

    def _lines(self) -> dict[str, Line]:
        """Those that have been revealed."""
        shown = {"ols": 1, "rain": 2, "truth": 4}.get(self._step, 0)
        return dict(list(self._found._asdict().items())[:shown])

    def _fate(self, line: Line) -> str:
        return "caught" if line.low <= self._found.demand.slope <= line.high else "missed"

    def _round(self) -> str:
        return f"Round {len(self._bids)} of {max(len(self._bids), ROUNDS)}"

    def _day(self, town: int, number: int) -> Day:
        return day_in(self._seed, town, number)

    def _gain(self, seat: int, number: int) -> float:
        if seat not in self._bids[number]:
            return 0.0
        stall = stall_of(seat)
        return gain(self._day(stall.town, number), self._outcomes[number][stall.town], stall)

    def _open(self) -> None:
        self._bids.append({})
        self._show("bid")

    def _offers(self, number: int) -> dict[int, dict[Stall, int]]:
        by_town: dict[int, dict[Stall, int]] = defaultdict(dict)
        for seat, bid in self._bids[number].items():
            stall = stall_of(seat)
            by_town[stall.town][stall] = bid
        return by_town

    def _clear(self, seats: int) -> None:
        number = len(self._outcomes)
        offers = [self._offers(each) for each in range(number + 1)]
        towns = range(towns_for(seats))
        self._outcomes.append([trade(self._day(town, number), offers[-1][town]) for town in towns])
        data = market_data(
            (town, each, self._day(town, each), outcome, len(offers[each][town]))
            for each, outcomes in enumerate(self._outcomes)
            for town, outcome in enumerate(outcomes)
        )
        self._record(data)
        self._show("cleared")

    def _record(self, data: pd.DataFrame) -> None:
        """With what is made of them for many views."""
        self._data, self._picture = data, pictures.towns(data)
        self._points = data[["quantity", "price"]].to_numpy().tolist()

    def _ask_for_guesses(self) -> None:
        self._found = findings(self._data)
        self._show("guess")

    def _show(self, step: str) -> None:
        self._step, self.turn = step, None
        if step in ("bid", "guess"):
            self.ask()


def _with_interval(line: Line) -> str:
    return f"{signed(line.slope)} (95%: {signed(line.low)} to {signed(line.high)})"
