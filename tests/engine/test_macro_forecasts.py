"""Add factors, projected series, levels and verdicts, against the equations solved by hand."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sem_engine as sem
from sem_engine.dynamics import Forecast, System
from sem_engine.formatting import amount
from tests.engine.macro import FALSE_IDENTITY, GIVEN, IN_CHANGES, IN_LEVELS, REST, SPENDING, cross

LAST = SPENDING.iloc[-1]
HELD = pd.DataFrame({"INV": [LAST.INV] * 3, "rest": REST.iloc[-1]})
Z = stats.norm.ppf(0.975)


@pytest.fixture(scope="module")
def levels():
    return sem.estimate(IN_LEVELS, SPENDING, "2sls")


@pytest.fixture(scope="module")
def changes():
    return sem.estimate(IN_CHANGES, SPENDING, "2sls")


def note(result, kind):
    return next((each for each in result.notes if getattr(each, "kind", "") == kind), "")


def test_a_false_identity_is_refused_with_a_cure_that_works():
    fit = sem.estimate(FALSE_IDENTITY, SPENDING, "2sls")
    for refused in (lambda: sem.solve(fit), lambda: sem.forecast(fit, HELD), lambda: sem.forecast(fit, 4)):
        with pytest.raises(sem.DataError, match=r"GDP = CONS \+ INV does not hold") as caught:
            refused()
    assert note(sem.multipliers(fit, "INV"), "broken_identity")
    cured = sem.estimate(caught.value.offers[0].text, SPENDING, "2sls")
    assert sem.forecast(cured, HELD).CONS[0] == pytest.approx(6102.9, abs=0.05)


def test_rounding_and_one_slip_are_no_reason_to_refuse():
    frame = SPENDING.assign(G=REST).round({"GDP": 0, "CONS": 0, "INV": 0, "G": 0})
    frame.loc[50, "G"] += 100
    assert (
        len(sem.forecast(sem.estimate("CONS ~ GDP\nGDP = CONS + INV + G\ntime: date", frame, "2sls"), 2)) == 2
    )


def test_add_factors_by_hand(levels):
    plain, residuals = sem.forecast(levels, HELD).CONS, levels.residuals.CONS.to_numpy()
    multiplier = 1 / (1 - levels.params.iloc[1])
    rho = residuals[1:] @ residuals[:-1] / (residuals[:-1] @ residuals[:-1])
    cases = [("last", residuals[-1]), ("fading", residuals[-1] * rho ** np.arange(1, 4))]
    for rule, errors in [*cases, ({"CONS": [5, 0, -2]}, np.array([5, 0, -2]))]:
        np.testing.assert_allclose(
            sem.forecast(levels, HELD, add_factors=rule).CONS, plain + multiplier * errors
        )
    np.testing.assert_allclose(sem.forecast(levels, HELD, add_factors="last").CONS, LAST.CONS)


@pytest.mark.parametrize("rule", ["last", "fading"])
def test_the_interval_lets_errors_build_up_and_the_residual_move_with_the_estimates(levels, rule):
    residuals, multiplier = levels.residuals.CONS.to_numpy(), 1 / (1 - levels.params.iloc[1])
    rho = 1 if rule == "last" else residuals[1:] @ residuals[:-1] / (residuals[:-1] @ residuals[:-1])
    new, shares = HELD.assign(INV=[1900, 2000, 2100]), rho ** np.arange(1, 4)

    def output(constant, slope):
        return (constant + shares * (LAST.CONS - constant - slope * LAST.GDP) + new.INV + new.rest) / (
            1 - slope
        )

    b = levels.params.to_numpy()
    slopes = np.array([(output(*b + step) - output(*b - step)) / 2e-6 for step in 1e-6 * np.eye(2)]).T
    news = np.mean((residuals[1:] - rho * residuals[:-1]) ** 2) * (rho ** (2 * np.arange(3))).cumsum()
    variance = np.diag(slopes @ levels.covariance @ slopes.T) + multiplier**2 * news
    found = sem.forecast(levels, new, level=0.95, add_factors=rule)
    np.testing.assert_allclose(found["upper", "GDP"], output(*b) + Z * np.sqrt(variance))


def test_each_unit_of_a_panel_carries_its_own_residual():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 2)), columns=["y", "x"])
    frame = frame.assign(firm=np.repeat(list("abc"), 10), year=np.tile(range(2000, 2010), 3))
    fit = sem.estimate("y ~ x\npanel: firm\ntime: year\neffects: firm", frame, "ols")
    last = frame.iloc[[29, 9]]
    np.testing.assert_allclose(sem.forecast(fit, last.assign(year=2012), add_factors="last").y, last.y)


def test_a_jump_is_put_down_to_its_cause(levels):
    assert "residual of CONS goes from 74.0 to 0, which the model turns into a move of 238" in note(
        sem.forecast(levels, HELD), "jump"
    )
    typed = sem.forecast(levels, HELD.assign(INV=2500), add_factors="last")
    assert "INV goes from 1,778 to 2,500" in note(typed, "jump")
    assert not note(sem.forecast(levels, 4, add_factors="fading"), "jump")
    assert "In 2000Q4, CONS was 74.0 above" in note(typed, "last_residual")


def test_trending_series_keep_their_recent_growth_and_others_their_last_value():
    frame = SPENDING.assign(RATE=sem.example("us_macro").table.frame.tbill)
    fit = sem.estimate("CONS ~ INV + RATE\ntime: date", frame, "ols")
    growth = (LAST.INV / frame.INV.iloc[-21]) ** (np.array([1, 2]) / 20)
    found = sem.forecast(fit, 2)
    np.testing.assert_allclose(
        found, sem.forecast(fit, {"INV": LAST.INV * growth, "RATE": frame.RATE.iloc[-1]})
    )
    assert list(found.index) == ["2001Q1", "2001Q2"]
    assert "INV grows 2.2% a quarter, as over the last 20 quarters; RATE stays" in note(found, "projection")


def test_a_download_that_runs_further_is_used_as_far_as_it_goes():
    frame = SPENDING.assign(GDP=SPENDING.GDP[:-1])
    fit = sem.estimate(IN_LEVELS, frame, "2sls")
    found, growth = sem.forecast(fit, 2), (LAST.INV / frame.INV.iloc[-21]) ** (1 / 20)
    rest = REST.iloc[-2] * (REST.iloc[-2] / REST.iloc[-22]) ** (np.array([1, 2]) / 20)
    np.testing.assert_allclose(found.GDP - found.CONS, LAST.INV * np.array([1, growth]) + rest)
    assert list(found.index) == ["2000Q4", "2001Q1"] and "later values of INV" in note(found, "projection")


def test_held_back_rows_supply_a_declared_name():
    fit, later = sem.estimate(IN_CHANGES, SPENDING[:-3], "2sls"), SPENDING[-3:]
    np.testing.assert_allclose(sem.forecast(fit, later), sem.forecast(fit, later.assign(rest=REST)))


def test_a_model_with_nothing_exogenous_needs_only_a_number_of_periods():
    fit = sem.estimate("GDP ~ lag(GDP)", SPENDING, "ols")
    assert sem.forecast(fit, 2).GDP.iloc[0] == pytest.approx(fit.params @ [1, LAST.GDP])


def test_single_precision_levels_are_known_in_new_rows():
    frame = SPENDING.assign(r=np.resize(np.float32([0.1, 0.3]), len(SPENDING)))
    found = sem.forecast(sem.estimate("GDP ~ factor(r)", frame, "ols"), {"r": [0.3]})
    assert found.GDP[0] == pytest.approx(SPENDING.GDP[1::2].mean())


def test_the_level_of_a_change_in_growth_is_growth():
    fit = sem.estimate("define: g = 100*diff(log(GDP))\ndiff(g) ~ diff(INV)", SPENDING, "ols")
    last = 100 * np.log(SPENDING.GDP).diff().iloc[-1]
    np.testing.assert_allclose(
        sem.forecast(fit, HELD, levels=True).g, last + fit.params.iloc[0] * np.arange(1, 4)
    )


def test_a_model_in_differences_forecasts_levels_as_by_hand(changes):
    a, b, c, d = changes.params
    rest = REST.iloc[-1] + np.array([0, 10, 30, 35])
    dY, dC, Y, expected = SPENDING.GDP.diff().iloc[-1], SPENDING.CONS.diff().iloc[-1], LAST.GDP, []
    for step in np.diff(rest):
        dC, dI = a + b * dY, c + d * dC
        dY = dC + dI + step
        expected.append(Y := Y + dY)
    found = sem.forecast(changes, {"rest": rest[1:]}, levels=True)
    np.testing.assert_allclose(found.GDP, expected)
    pd.testing.assert_frame_equal(sem.forecast(changes, {"rest": rest[1:]}), found.iloc[:, :3])
    assert sem.solve(changes, levels=True).eval("GDP - CONS - INV").to_numpy() == pytest.approx(REST[2:])


def test_the_interval_of_a_level_adds_up_the_errors_of_its_changes():
    fit = sem.estimate("diff(GDP) ~ diff(INV)\ntime: date", SPENDING, "ols")
    found, ahead = sem.forecast(fit, HELD, level=0.95, levels=True), np.arange(1, 4)
    variance = ahead * fit.sigma.iloc[0, 0] + (ahead * fit.std_errors.iloc[0]) ** 2
    np.testing.assert_allclose(found["upper", "GDP"] - found["forecast", "GDP"], Z * np.sqrt(variance))


def test_the_long_run_of_a_level_and_its_standard_error(changes):
    _, b, _, d = changes.params
    found, multiplier = sem.multipliers(changes, "rest", levels=True), 1 / (1 - b - b * d)
    slopes = multiplier**2 * np.array([0, 1 + d, 0, b])
    assert found.long_run[["GDP", "diff(GDP)"]].tolist() == pytest.approx([multiplier, 0])
    assert found.std_errors("long_run")["GDP"] == pytest.approx(np.sqrt(slopes @ changes.covariance @ slopes))


def test_a_root_at_one_withholds_only_what_does_not_settle():
    fit = sem.estimate("diff(CONS) ~ diff(GDP)\nGDP = CONS + INV + rest" + GIVEN, SPENDING, "2sls")
    found = sem.multipliers(fit, "rest")
    assert not found.stable and found.long_run["GDP"] == pytest.approx(1 / (1 - fit.params.iloc[1]))
    growing = sem.multipliers(sem.estimate("diff(GDP) ~ INV", SPENDING, "ols"), "INV", levels=True)
    assert growing.long_run.isna().tolist() == growing.std_errors("long_run").isna().tolist() == [False, True]


def test_a_lasting_change_in_a_level_leaves_growth_as_it_was():
    fit = sem.estimate("diff(log(GDP)) ~ diff(log(INV))", SPENDING, "ols")
    found = sem.multipliers(fit, "INV", levels=True).long_run
    assert found.tolist() == pytest.approx([0, fit.params.iloc[1] / SPENDING.INV[1:].mean()])


def test_a_weak_later_multipliers_range_is_the_anderson_rubin_set_turned_into_multipliers():
    fit = sem.estimate(*cross(0.2, more="instruments: idle"), "2sls")
    found = sem.multipliers(fit, "G")
    [(low, high)] = sem.anderson_rubin(fit, "C", "Y").intervals
    lower, upper = found.conf_int().loc["Y"]
    assert found.robust_range("Y", 1) == pytest.approx(
        (min(1 / (1 - low), lower), max(1 / (1 - high), upper))
    )
    assert sem.multipliers(sem.estimate(*cross(0.01, more="instruments: idle"), "2sls"), "G").robust_range(
        "Y", 1
    ) == (-np.inf, np.inf)
    for result in (found, sem.solve(fit), sem.forecast(fit, {"G": [20]})):
        assert note(result, "weak") and "are weak" in repr(result)


@pytest.mark.parametrize(("more", "others"), [("", ""), ("instruments: idle", " + idle")])
def test_an_impact_multiplier_s_range_is_the_reduced_form_s_however_weak_the_instruments(more, others):
    model, frame = cross(0.01, more=more)
    found = sem.multipliers(sem.estimate(model, frame, "2sls"), "G").robust_range("Y")
    assert found == pytest.approx(tuple(sem.estimate(f"Y ~ G{others}", frame, "ols").conf_int().iloc[1]))


def test_a_number_carries_only_the_verdicts_that_it_depends_on():
    _, frame = cross(0.01)
    x, w, noise = np.random.default_rng(1).normal(size=(3, len(frame)))
    frame = frame.assign(x=x, w=w, G=frame.G, q=x + noise, s=frame.Y + x + w + noise[::-1])
    fit = sem.estimate("C ~ Y\nY = C + G\nq ~ x\ns ~ Y + q + w", frame, "2sls")
    assert set(sem.multipliers(fit, "G").trust("s").verdicts) == {"C", "s"}
    assert set(sem.multipliers(fit, "x").trust("s").verdicts) == {"q", "s"}
    assert System(fit).trust(["q"]).sound and not System(fit).trust(["Y"]).sound


def test_results_stay_frames(levels):
    found = sem.forecast(levels, HELD)
    assert pickle.loads(pickle.dumps(found)).notes == found.notes and type(found + 1) is pd.DataFrame


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ("all", "Choose fading or last"),
        (True, "numbers by equation"),
        ({"GDP": 1}, "no equation GDP"),
        ({"CONS": [1, 2]}, "one for each new row"),
        ({"CONS": "much"}, "one number"),
    ],
)
def test_wrong_add_factors_are_named(levels, given, words):
    with pytest.raises(sem.SemError, match=words):
        Forecast(System(levels), HELD, given)


def test_amounts_are_grouped_and_written_out():
    shown = [amount(value, 3) for value in (2230, -12345.6, 0.00123456, 2.3456e10, 1e20)]
    assert shown == ["2,230", "−12,346", "0.00123", "23,500,000,000", "1.00e+20"]
