"""The rules of the room: against theorems, the engine's own fits, and the figures that the market was designed to."""

import json
from collections import Counter
from dataclasses import asdict, replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as some

import sem_engine as sem
from sem_engine.fitting import equation_tests
from sem_engine.teaching import room
from sem_engine.teaching.practice import market_question

WEATHER = room.Population(
    "demand", -1.0, "rainfall", (-2.0,), (0.0,), (2.5, 1.6), 0.78, 200, (50.0, 20.0), ("Quantity", "Price")
)


def as_sent(value):
    return json.loads(json.dumps(asdict(value)))


def simulated_class(seed, careless):
    draws, trades = np.random.default_rng(seed), []
    for town, number in np.ndindex(10, room.ROUNDS):
        day = room.day_in(seed, town, number)
        offers = np.array([day.values, day.costs])
        if careless:  # everyone shades their bid, and one in twenty bids anything
            offers = offers + [[-1], [1]] * draws.integers(0, 6, offers.shape)
            offers = np.where(draws.random(offers.shape) < 0.05, draws.integers(0, 121, offers.shape), offers)
        trades.append((town, number, day, room.clear(*offers.tolist()), 0))
    return room.findings(room.market_data(trades))


@pytest.mark.parametrize("careless", [False, True])
def test_ols_misses_the_classes_demand_and_rain_finds_it(careless):
    classes = [simulated_class(seed, careless) for seed in range(200)]
    ols, iv = np.array([(found.ols.slope, found.iv.slope) for found in classes]).T
    assert classes[0].demand.slope == pytest.approx(-0.30)
    assert np.median(ols) == pytest.approx(-0.09, abs=0.015)
    assert np.median(iv) == pytest.approx(-0.29, abs=0.02)
    assert np.mean(abs(iv + 0.3) < abs(ols + 0.3)) >= 0.95
    assert np.mean([found.iv.low < -0.3 < found.iv.high for found in classes]) == pytest.approx(
        0.95, abs=0.04
    )


def test_the_true_curves_are_those_of_a_very_long_game():
    days = [(town, number, room.day_in(7, town, number)) for town, number in np.ndindex(10, 600)]
    data = room.market_data((*day, room.trade(day[2], {}), 0) for day in days)
    fit = sem.estimate(room.MARKET_MODEL, data, "2sls")
    for key, value in room.MARKET_TRUTH.items():
        assert abs(fit.params[key] - value) < 3.5 * fit.std_errors[key], key


offers = some.lists(some.integers(0, 12), min_size=1, max_size=8)


@settings(derandomize=True, max_examples=300)
@given(offers, offers)
def test_nobody_trades_against_their_bid_or_is_left_wanting(bids, asks):
    price, buyers, sellers = room.clear(bids, asks)
    assert len(buyers) == len(sellers)
    assert all(bid >= price if slot in buyers else bid <= price for slot, bid in enumerate(bids))
    assert all(ask <= price if slot in sellers else ask >= price for slot, ask in enumerate(asks))
    most = max(min(sum(b >= p for b in bids), sum(a <= p for a in asks)) for p in range(13))
    assert len(buyers) == most


def test_a_students_offer_replaces_the_robots():
    day = room.Day(0, 0, (90, 50), (30, 70))
    keen, loser = room.Stall(0, True, 0), room.Stall(0, True, 1)
    assert room.trade(day, {}) == (60, {0}, {0})
    assert [room.gain(day, room.trade(day, {}), stall) for stall in (keen, loser)] == [30, 0]
    overbid = room.trade(day, {loser: 80})
    assert (overbid.price, room.gain(day, overbid, loser)) == (75, -25)
    assert room.gain(day, overbid, room.Stall(0, False, 0)) == 45


@pytest.mark.parametrize(("students", "towns"), [(0, 10), (5, 10), (500, 10), (503, 13), (1000, 20)])
def test_every_student_has_a_stall_of_their_own(students, towns):
    stalls = {room.stall_of(number) for number in range(students)}
    assert (len(stalls), room.towns_for(students)) == (students, towns)
    assert all(stall.town < towns and stall.slot < 25 for stall in stalls)
    sides = Counter(stall.buys for stall in stalls)
    assert abs(sides[True] - sides[False]) <= 1


def test_one_interval_in_twenty_misses_for_iv_and_nearly_all_for_ols():
    draws = [room.draw_sample(WEATHER, 5, number) for number in range(2000)]
    assert len({draw.iv.slope for draw in draws}) == 2000
    assert np.mean([draw.iv.caught for draw in draws]) == pytest.approx(0.95, abs=0.015)
    assert np.mean([draw.ols.caught for draw in draws]) < 0.01
    assert np.median([draw.ols.slope for draw in draws]) == pytest.approx(WEATHER.ols_limit, abs=0.01)


def test_a_phones_estimate_is_of_the_points_that_it_shows():
    for number in (0, 49, 50):
        points, ols, _ = room.draw_sample(WEATHER, 5, number)
        fit = sem.estimate("y ~ x", pd.DataFrame(points, columns=["y", "x"]), "ols")
        assert ols[:3] == pytest.approx([fit.params.iloc[1], *fit.conf_int().iloc[1]])
        assert ols.slope == pytest.approx(np.polyfit(points[:, 1], points[:, 0], 1)[0])


def test_a_weak_or_leaking_instrument_fails_the_class():
    weak, leaking = WEATHER.weakened(), replace(WEATHER, leaks=(1.0,))
    assert (weak.expected_f, weak.weakened().expected_f) == pytest.approx((3, 1.5))
    strong, feeble, leaked = (
        np.array([room.draw_sample(each, 5, number).iv for number in range(500)])
        for each in (WEATHER, weak, leaking)
    )
    assert np.ptp(np.quantile(feeble[:, 0], [0.25, 0.75])) > 5 * np.ptp(
        np.quantile(strong[:, 0], [0.25, 0.75])
    )
    assert leaked[:, 3].mean() < 0.05


def test_samples_of_a_real_market_are_as_precise_as_its_own_estimate():
    fish = sem.example("fulton_fish")
    fits = sem.compare(fish.model, fish.table, ["ols", "2sls"])
    population = room.read_population(as_sent(room.population_like(fits)))
    key = population.curve, next(term for _, term in fits.model.coefficients if "price" in term)
    draws = [room.draw_sample(population, 1, number) for number in range(500)]
    assert population.slope == fits["2sls"].params[key]
    assert population.ols_limit == pytest.approx(fits["ols"].params[key])
    reach = np.median([draw.iv.high - draw.iv.slope for draw in draws])
    assert reach == pytest.approx(1.96 * fits["2sls"].std_errors[key], rel=0.1)
    (first_stage,) = equation_tests(fits["2sls"], population.curve).first_stage.values()
    assert population.expected_f - 1 == pytest.approx(first_stage.statistic, rel=0.15)


def test_a_market_without_an_instrument_is_refused():
    data = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 2)), columns=["q", "p"])
    with pytest.raises(sem.SemError, match="shifter of its own"):
        room.population_like(sem.compare("d: q ~ p\ns: q ~ p\nendogenous: p", data, ["ols", "2sls"]))


@pytest.mark.parametrize("change", [{"n": 10**6}, {"shocks": [0, 1]}, {"leaks": []}, {"slope": float("nan")}])
def test_a_population_out_of_bounds_is_refused(change):
    with pytest.raises(sem.SemError, match=next(iter(change))):
        room.read_population(as_sent(WEATHER) | change)


@pytest.mark.parametrize("seed", range(8))
def test_a_numerical_question_becomes_a_choice_among_its_slips(seed):
    practice = market_question(seed)
    question = room.read_question(as_sent(room.multiple_choice(practice)))
    marks = [practice.marked(float(choice.replace("−", "-")))[0] for choice in question.choices]
    assert marks == [index == question.answer for index in range(len(marks))]
    assert len(marks) >= 4


def test_robots_do_better_after_discussion():
    question = room.Question("Which?", ("a", "b", "c"), 1)
    first, second = (room.tally(question, room.robot_votes(question, 3, ballot, 100)) for ballot in (0, 1))
    assert sum(first) == sum(second) == 100
    assert first[1] < second[1] < 100
