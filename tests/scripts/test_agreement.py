"""Whatever is written both in JavaScript and in Python gives the same answer."""

from dataclasses import asdict, replace
from itertools import product
from urllib.parse import parse_qsl

import numpy as np
import pytest

import sem_engine as sem
from sem_engine.errors import capitalised, listed
from sem_engine.fitting import equation_tests
from sem_engine.formatting import number
from sem_engine.inference import f_quantile
from sem_engine.model import crossing_market
from sem_engine.teaching import curves
from sem_ui import stage
from sem_ui.session.systems import invented_work
from sem_ui.session.work import from_example
from sem_ui.stage import Settings, knobs, link
from sem_ui.stage.own import own_stage
from sem_ui.stage.spec import simulated_stage
from tests.pages.test_market_own import MODELS, PLAIN, staged, xy

SPEC = simulated_stage(Settings())["spec"]
SETTINGS = [
    Settings(scenario, n=n, seed=seed, income=income, rainfall=income, wages=-income / 2, **more)
    for scenario in stage.SCENARIOS
    for n, seed, income, more in [
        (10, 1, 4.0, {}),
        (30, 2, 2.5, {"correlation": -0.4, "demand_slope": -0.6}),
        (200, 999_999, 0.5, {"income_leak": 1.0, "rainfall_leak": -0.5}),
    ]
]


def solved(node, settings):
    return node("market.solve", [[SPEC, asdict(each)] for each in settings], market="simulated/market")


def test_numbers_are_written_alike(node):
    rng = np.random.default_rng(0)
    ties = [1.125, 1.375, 0.5, 2.5, 99.5, 100.5, 101.5, 999.5, 1234.5, 9999999.5, 1.125e10, 2**-13, 1.005]
    values = [
        0,
        *ties,
        *(np.arange(1, 400) / 16),
        *(rng.normal(size=600) * 10.0 ** rng.integers(-20, 20, 600)),
    ]
    cases = [[sign * value, digits] for value, sign, digits in product(values, (1, -1), (1, 2, 3, 4))]
    assert node("format.number", cases, format="format") == [number(*case) for case in cases]
    beyond = node(
        "(text) => format.number(Number(text))", [["NaN"], ["Infinity"], ["-Infinity"]], format="format"
    )
    assert beyond == [number(value) for value in (np.nan, np.inf, -np.inf)]


def test_prose_is_joined_alike(node):
    cases = [[list("abcdefg")[:count], 4] for count in range(8)]
    found = node("(...given) => format.capital(format.listed(...given))", cases, format="format")
    assert found == [capitalised(listed(*case)) for case in cases]


def test_the_f_distribution_is_the_engines(node):
    cases = list(product((0.5, 0.95, 0.999), (1, 2), (1, 2, 6, 7, 196, 997)))
    points = [[f_quantile(level, (q, freedom)), q, freedom] for level, q, freedom in cases]
    tails = node("f.upperTail", points, f="simulated/distribution")
    assert tails == pytest.approx([1 - level for level, *_ in cases])


def test_the_simulated_market_has_the_engines_sample_estimates_and_verdicts(node):
    weak = set()
    for settings, market in zip(SETTINGS, solved(node, SETTINGS), strict=True):
        frame, model = stage.sample(settings), stage.model(settings)
        assert xy(market["points"]) == pytest.approx(frame[["quantity", "price"]].to_numpy())
        ols = sem.estimate(sem.parse_model("quantity ~ price"), frame, "ols").params["quantity", "price"]
        assert [market["ols"], market["limit"]] == pytest.approx([ols, stage.ols_limit(settings)])
        leaking = {note.subject[0] for note in stage.notes(settings) if hasattr(note, "subject")}
        for curve in market["curves"]:
            key, verdict = (curve["name"], "price"), sem.identify(model)[curve["name"]]
            assert curve["status"] == ("invalid" if key[0] in leaking else verdict.status)
            assert ("iv" in curve) == verdict.identified
            if verdict.identified:
                fit = sem.estimate(model, frame, "2sls")
                strength = equation_tests(fit, key[0]).strength
                ours = [curve["iv"][name] for name in ("slope", "se", "f")]
                assert ours == pytest.approx([fit.params[key], fit.std_errors[key], strength.statistic])
                assert curve["weak"] == strength.weak
                weak.add(strength.weak)
    assert weak == {True, False}


@pytest.mark.parametrize(("scenario", "seed"), list(product(("income", "two", "over"), range(3))))
def test_a_rival_is_ruled_out_just_when_the_engines_set_leaves_it_out(node, scenario, seed):
    settings = Settings(scenario, n=10, seed=seed)
    fit = sem.estimate(stage.model(settings), stage.sample(settings), "2sls")
    allowed = {label: sem.anderson_rubin(fit, label, "price") for label in fit.equations}
    markets = solved(node, [replace(settings, turn=turn) for turn in range(-40, 41)])
    for label, inside in allowed.items():
        rivals = [market[label]["rival"] for market in markets]
        assert [rival["rejected"] for rival in rivals] == [rival["slope"] not in inside for rival in rivals]


def test_a_link_written_in_the_browser_is_read_back(node):
    queries = node("link.query", [[SPEC, asdict(each)] for each in SETTINGS], link="simulated/link")
    assert [link.read(dict(parse_qsl(query))) for query in queries] == [(each, "") for each in SETTINGS]


@pytest.mark.parametrize("name", [*MODELS, "fulton_fish"])
def test_a_tax_and_a_shift_come_out_as_in_the_report(node, name):
    work = staged(MODELS[name])[0] if name in MODELS else from_example(name)
    spec, fits = own_stage(work)["spec"], work.compare()
    fit, market, tax = fits["2sls"], crossing_market(fits.model), spec["tax"]["most"] / 2
    pair = curves.demand_first(market, dict(fit.params.items()))[0]
    crossing = curves.Crossing(curves.Rows(fits), market, pair, fit)
    method, lever = next(each for each in spec["methods"] if each["key"] == "2sls"), spec["levers"][0]
    both = "(spec, by, tax) => [policy.taxBy(spec, by, tax), policy.shiftBy(spec, by, spec.levers[0], 0)]"
    [[taxed, shifted]] = node(both, [[spec, method, tax]], policy="own/policy")
    assert xy([taxed["paid"], taxed["kept"]]) == pytest.approx(np.array(crossing.taxed(tax)))
    assert [taxed["share"], *(taxed["range"] or [None, None])] == pytest.approx(list(crossing.share(tax)))
    moves = curves.responses(fit, pair, {term: changes[0] for term, changes in lever["changes"].items()})
    assert np.diff(xy([shifted["before"], shifted["after"]]), axis=0)[0] == pytest.approx(
        [m.value for m in moves]
    )
    ranges = [shifted["ranges"][axis] if shifted["ranges"] else [None, None] for axis in "xy"]
    assert ranges == [pytest.approx(list(move[1:])) for move in moves]


def test_a_dragged_coefficient_gives_the_sample_that_the_engine_then_draws(node):
    work = invented_work(sem.parse_model(PLAIN))
    data = own_stage(work)
    first, *others = data["spec"]["knobs"]
    settings = data["settings"] | {"turned": [-2, *(knob["value"] for knob in others)]}
    [points] = node(
        "(...given) => own.world(...given).spec.points", [[data["spec"], settings]], own="own/world"
    )
    drawn = own_stage(knobs.turned(work, [(first["equation"], first["term"], -2)]))
    assert xy(points) == pytest.approx(xy(drawn["spec"]["points"]))
