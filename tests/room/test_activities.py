"""Rooms and their activities, without a server: what each page is told, and when."""

import io
import json
from dataclasses import asdict, replace

import numpy as np
import pandas as pd
import pytest

import sem_engine as sem
from sem_engine.teaching import room as rules
from sem_ui import stage
from sem_ui.room import pictures, populations, rooms
from sem_ui.room.projector import market_work
from sem_ui.screens.lessons import player
from sem_ui.screens.lessons.reader import lessons
from sem_ui.session.work import from_example

KEY = "k" * 32
QUESTION = rules.Question("Which?", ("This", "That", "Neither"), 1, (), ("No.", "Yes.", "Hardly."))


def as_sent(value):
    return json.loads(json.dumps(value, allow_nan=False))


class Hall:
    def __init__(self, phones):
        self.rooms = rooms.Rooms()
        self.room = self.rooms.start("12345", KEY)
        self.projector = self.room.admit_projector(KEY)
        self.phones = [self.room.admit_phone(str(number)) for number in range(phones)]

    def do(self, command, **details):
        self.room.obey(as_sent({"do": command, **details}))
        return self.screen

    def act(self, *actions):
        for action in actions:
            assert action in [offered["name"] for offered in self.screen["actions"]]
            self.do("act", action=action)
        return self.screen

    def answer(self, seat, value):
        self.room.answer(seat, self.phone(seat)["turn"], value)

    def phone(self, seat):
        return as_sent(self.room.view(self.phones[seat]))

    @property
    def screen(self):
        return as_sent(self.room.view(self.projector))


def voting(phones, question=QUESTION):
    hall = Hall(phones)
    hall.do("vote", question=asdict(question), link="lesson=x")
    return hall


def test_nothing_depends_on_the_answer_until_it_is_played_or_on_the_split_until_it_is_revealed():
    halls = voting(2), voting(2, replace(QUESTION, answer=2))
    for hall, vote in zip(halls, (0, 2), strict=True):
        hall.answer(0, 1)
        hall.answer(1, vote)

    def alike(look):
        first, second = (look(hall) | {"turn": None} for hall in halls)
        return first == second

    assert alike(lambda hall: hall.screen)
    assert halls[0].screen["progress"] == "2 of 2 voted"
    for action in ("reveal", "again", "reveal", "answer"):
        assert alike(lambda hall: hall.phone(0))
        assert "Hardly" not in str(halls[0].phone(0))
        for hall in halls:
            hall.act(action)
    assert [hall.phone(0)["answer"] for hall in halls] == [1, 2]


def test_a_second_vote_stands_beside_the_first_and_each_phone_counts_once():
    hall = voting(4)
    first_turn = hall.screen["turn"]
    for seat, vote in ((0, 2), (0, 0), (0, 0), (1, 0), (2, 0), (3, 1)):
        hall.answer(seat, vote)
    hall.act("reveal", "again")
    hall.answer(0, 1)
    hall.room.answer(1, first_turn, 2)  # held up on the way
    assert (hall.phone(1)["mine"], hall.phone(1)["earlier"]) == (None, 0)
    bars = hall.act("reveal")["figure"]["data"]
    assert [bar["x"] for bar in bars[::2]] == [[75, 25, 0], [0, 100, 0]]


@pytest.mark.parametrize("vote", [-1, 3, 1.0, True, "1", None])
def test_a_vote_for_no_choice_is_refused(vote):
    hall = voting(1)
    with pytest.raises(sem.SemError, match="from 0 to 2"):
        hall.answer(0, vote)
    assert hall.screen["progress"] == "0 of 1 voted"


def test_the_count_is_of_those_who_are_there():
    hall = voting(3)
    hall.answer(0, 1)
    second_tab = hall.room.admit_phone("0")
    assert (hall.screen["joined"], hall.room.view(second_tab)["mine"]) == (3, 1)
    for tab in hall.phones[:2]:
        hall.room.leave(tab)
    assert hall.screen["joined"] == 2
    hall.room.leave(second_tab)
    assert (hall.screen["joined"], hall.screen["progress"]) == (1, "1 of 2 voted")


def test_robots_are_counted_and_drawn_apart():
    hall = voting(1)
    hall.answer(0, 0)
    screen = hall.do("robots", on=True)
    assert (screen["joined"], screen["progress"], screen["beside"]) == (1, "1 of 1 voted", " and 60 robots")
    students, robots = hall.act("reveal")["figure"]["data"]
    assert (sum(students["x"]), sum(robots["x"])) == pytest.approx((100 / 61, 6000 / 61))
    hall.do("samples", population=asdict(populations.simulated(stage.Settings())))
    hall.answer(0, True)
    shapes = [symbol.partition("-")[0] for symbol in hall.screen["figure"]["data"][1]["marker"]["symbol"]]
    assert shapes == ["circle"] + ["square"] * 60
    assert len(hall.do("robots", on=False)["figure"]["data"][1]["x"]) == 1


def test_each_phone_has_its_own_sample_and_cannot_draw_a_luckier_one():
    hall = Hall(2)
    hall.do("samples", population=asdict(populations.simulated(stage.Settings(n=50))))
    assert "points" not in hall.phone(0)
    for seat in (0, 1):
        hall.answer(seat, True)
    mine = hall.phone(0)
    hall.answer(0, True)
    assert mine == hall.phone(0) != hall.phone(1)
    quantity, price = np.transpose(mine["points"])
    assert (len(price), mine["ols"]["slope"]) == (
        50,
        pytest.approx(np.polyfit(price, quantity, 1)[0], abs=1e-3),
    )
    axis = hall.screen["figure"]["layout"]["xaxis"]
    weaker = hall.act("weaken")
    assert (weaker["progress"], weaker["figure"]["layout"]["xaxis"]) == ("0 of 2 drew", axis)
    assert "F about 3.0" in weaker["sentence"]


@pytest.mark.parametrize(
    ("settings", "curve", "instruments"),
    [
        ({"scenario": "weather", "correlation": 0.5}, "demand", "rainfall"),
        ({"scenario": "income", "income_leak": 1.5}, "supply", "income"),
        ({"scenario": "two", "rainfall": 0}, "supply", "income"),
        ({"scenario": "two", "view": "iv", "trace": "supply"}, "supply", "income"),
        ({"scenario": "over", "demand_slope": -2, "rainfall_leak": 1}, "demand", "rainfall and wages"),
    ],
)
def test_phones_draw_from_the_cloud_that_is_on_the_stage(settings, curve, instruments):
    settings = stage.Settings(n=1000, **settings)
    population = populations.simulated(settings)
    assert (population.curve, population.instruments) == (curve, instruments)
    assert population.slope == getattr(settings, f"{curve}_slope")
    assert population.ols_limit == pytest.approx(stage.ols_limit(settings))
    ours = np.concatenate([rules.draw_sample(population, 1, number).points for number in range(30)])
    theirs = pd.concat(stage.sample(replace(settings, seed=seed)) for seed in range(30))[
        ["quantity", "price"]
    ]
    assert ours.mean(axis=0) == pytest.approx(theirs.mean(), rel=0.01)
    assert ours.std(axis=0) == pytest.approx(theirs.std(), rel=0.03)


@pytest.mark.parametrize("settings", [{}, {"scenario": "both"}, {"scenario": "weather", "rainfall": 0}])
def test_a_market_without_an_instrument_is_given_one_and_says_so(settings):
    population = populations.simulated(stage.Settings(**settings))
    assert (population.instruments, population.expected_f > 100) == ("rainfall", True)
    assert "no instrument" in population.note


@pytest.mark.parametrize("example", ["kmenta", "fulton_fish", "mroz"])
def test_phones_draw_from_the_visitors_own_market(example):
    hall, population = Hall(1), populations.own(from_example(example))
    hall.do("samples", population=asdict(population))
    hall.answer(0, True)
    assert len(hall.phone(0)["points"]) == population.n
    assert "your market" in hall.screen["sentence"]


def test_a_trader_knows_only_their_own_day_and_a_robot_takes_a_silent_seat():
    hall = Hall(3)
    hall.do("market")
    public = {"kind", "turn", "step", "label", "town", "income", "rain", "highest"}
    assert set(hall.phone(0)) == public | {"buys", "limit", "mine", "total"}
    hall.answer(0, 200)
    hall.answer(1, 200)
    data = pd.read_csv(io.StringIO(hall.act("clear")["csv"]))
    buyer, seller, silent = map(hall.phone, range(3))
    assert (buyer["traded"], buyer["gain"]) == (True, buyer["limit"] - data["price"][0])
    assert (seller["traded"], seller["gain"], seller["price"]) == (False, 0, data["price"][1])
    assert (silent["traded"], silent["gain"], silent["mine"]) == (False, 0, None)
    assert data["robots"].tolist() == [49, 49] + [50] * 8
    hall.act("round")
    assert (hall.phone(0)["total"], hall.phone(0)["mine"]) == (buyer["gain"], None)


def test_a_latecomer_in_a_new_town_trades_from_the_next_round():
    hall = Hall(500)
    hall.do("market")
    hall.act("clear")
    hall.phones.append(hall.room.admit_phone("late"))
    assert "price" not in hall.phone(500)
    hall.act("round")
    hall.answer(500, 200)
    assert hall.act("clear")["csv"].count("\n") == 1 + 10 + 11
    assert hall.phone(500)["traded"]


def test_the_market_outlasts_a_vote_and_ends_in_the_numbers_that_build_gets():
    hall = Hall(1)
    hall.do("market")
    hall.act("clear", "round", "clear")
    hall.do("vote", question=asdict(QUESTION), link="")
    hall.do("resume", kind="market")
    hall.act(*["round", "clear"] * 3, "guess")
    hall.do("robots", on=True)
    assert hall.act("guesses")["title"].startswith("The robots' middle guess")
    hall.act("back")
    hall.answer(0, -15)
    assert hall.act("guesses")["title"] == "The middle guess is −0.15"
    for action, known in (("ols", 1), ("rain", 2), ("back", 1), ("rain", 2), ("truth", 4)):
        hall.act(action)
        assert list(hall.phone(0)["slopes"]) == ["ols", "iv", "demand", "supply"][:known]
    work = market_work(hall.screen["csv"])
    fits = work.compare()
    slopes = [fits[method].params["demand", "price"] for method in ("ols", "2sls")]
    assert (fits.nobs, set(work.truth)) == (50, set(work.model.coefficients))
    assert list(hall.phone(0)["slopes"].values()) == pytest.approx([*slopes, -0.3, 0.3])


def test_towns_at_nearly_one_point_share_a_label():
    data = pd.DataFrame(
        {"town": [1, 1, 2, 3, 4], "round": [1, 2, 2, 2, 2], "quantity": [9, 9, 9, 9, 8], "students": 1}
    )
    figure = pictures.towns(data.assign(price=[60, 60, 61, 70, 60]))["figure"]
    assert figure["data"][0]["text"] == ["", "", "2, 1", "3", "4"]


def test_a_second_press_of_clear_does_nothing():
    hall = Hall(1)
    hall.do("market")
    assert hall.act("clear") == hall.do("act", action="clear")


def test_a_room_has_limits_and_says_so(monkeypatch):
    monkeypatch.setattr(rooms, "MOST_PHONES", 2)
    monkeypatch.setattr(rooms, "MOST_ROOMS", 2)
    hall = Hall(2)
    with pytest.raises(rooms.RefusedError, match="takes 2 phones"):
        hall.room.admit_phone("third")
    tabs = [hall.room.admit_phone("0") for _ in range(rooms.MOST_TABS)]
    assert (hall.phones[0].dismissal.kind, tabs[0].dismissal) == ("tabs", None)
    hall.rooms.start("20000", KEY)  # and deserted, so it gives way
    hall.rooms.start("30000", KEY).admit_projector(KEY)
    with pytest.raises(rooms.RefusedError, match="2 rooms, its limit"):
        hall.rooms.start("40000", KEY)


@pytest.mark.parametrize(("attended", "hours"), [(False, 2), (True, 12)])
def test_rooms_expire(monkeypatch, attended, hours):
    monkeypatch.setattr(rooms.time, "monotonic", lambda: 0)
    hall = Hall(1)
    if not attended:
        hall.room.leave(hall.projector)
    for now, ended in ((hours * 3600 - 1, False), (hours * 3600, True)):
        monkeypatch.setattr(rooms.time, "monotonic", lambda now=now: now)
        hall.rooms.end_expired()
        assert bool(hall.phones[0].dismissal) == ended
    with pytest.raises(rooms.RefusedError, match="12345 has ended"):
        hall.rooms.find("12345")
    with pytest.raises(rooms.RefusedError, match="cannot be used"):
        hall.rooms.start("12345", KEY)


@pytest.mark.slow
def test_every_question_in_lessons_can_go_to_the_phones():
    steps = [step for lesson in lessons().values() for step in lesson.steps]
    for step in steps:
        question = player._question(step)
        phone = voting(1, question).phone(0)
        assert "{" not in "".join([phone["title"], *phone["setup"], *phone["choices"]])
        assert phone["choices"][question.answer] == step.choice(step.answer)
    assert len(steps) > 20
