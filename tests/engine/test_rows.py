"""The lines that choose, date, group and weight the rows: sample:, time:, panel:, effects: and weights:."""

import numpy as np
import pandas as pd
import pytest

import sem_engine as sem
from sem_engine.data import Condition, chosen_rows, effects, offers
from sem_engine.estimators import METHODS
from sem_engine.model import edited
from tests.engine.cases import close, data, said

MARKET = "d: q ~ p + m\ns: q ~ p + r + z\nendogenous: p"


def panel(firms=12, years=7, missing=0.15, seed=0):
    rng = np.random.default_rng(seed)
    firm, year = np.divmod(np.arange(firms * years), years)
    level = rng.normal(size=firms)[firm] + rng.normal(size=years)[year]
    m, r, z, u, v = rng.normal(size=(5, len(firm))) + 0.5 * level
    p = (m - r - z + u - v) / 2
    columns = {"q": -p + m + u + level, "p": p, "m": m, "r": r, "z": z, "w": rng.uniform(1, 5, len(firm))}
    frame = pd.DataFrame(
        {"firm": firm + 1, "year": year + 2001, **columns, "size": rng.normal(size=firms)[firm]}
    )
    return frame[rng.random(len(frame)) >= missing].reset_index(drop=True)


def differenced(frame):
    before = frame.assign(year=frame.year + 1)
    both = frame.merge(before, on=["firm", "year"], suffixes=("", "_before"))
    return pd.DataFrame({name: both[name] - both[f"{name}_before"] for name in ("q", "m")})


PANEL = panel()
GRUNFELD = data("grunfeld")


def test_lags_reach_back_before_the_sample():
    frame = data("klein")
    fit = sem.estimate("C ~ lag(C, 2)\ntime: year\nsample: year >= 1932", frame)
    close(fit.params.to_numpy()[::-1], np.polyfit(frame.C[-12:-2], frame.C[-10:], 1))
    assert fit.notes == ["The sample is the 10 of 22 rows with year >= 1932."]


@pytest.mark.parametrize("time", ["", "time: year"])
@pytest.mark.parametrize("order", ["firm", "year"])
def test_a_condition_can_pick_one_firm_out_of_long_data(time, order):
    frame = GRUNFELD.sort_values(order, kind="stable")
    fit = sem.estimate(f"invest ~ lag(value)\n{time}\nsample: year > 1940\nsample: firm = US Steel", frame)
    own = GRUNFELD[GRUNFELD.firm == "US Steel"]
    close(fit.params.to_numpy()[::-1], np.polyfit(own.value[5:-1], own.invest[6:], 1))
    assert fit.model.panel is None


@pytest.mark.parametrize(
    "condition",
    [
        Condition("unit price", ">=", 1930.0),
        Condition("a", "=", 'x "and" `y` # ~ or, z'),
        Condition("a", "contains", "or"),
        Condition("contains", "!=", ""),
        Condition("a is missing", "is not missing"),
        Condition("date", "<", "2020-01-31 10:00"),
    ],
    ids=str,
)
def test_any_condition_survives_as_text(condition):
    model = edited(sem.parse_model("y ~ x"), sample=(condition,))
    assert sem.parse_model(str(model)).sample == (condition,)


def test_conditions_on_ranges_terms_and_defined_names():
    text = "q ~ p\ndefine: big = w^2\nsample: 2002 < year <= 2005 and log(w) > 0.3  # note\nsample: big < 20"
    expected = PANEL[PANEL.year.between(2003, 2005) & (np.log(PANEL.w) > 0.3) & (PANEL.w**2 < 20)]
    assert chosen_rows(sem.parse_model(text), PANEL).equals(expected)
    close(sem.estimate(text, PANEL).params, sem.estimate("q ~ p", expected).params)


def test_a_misspelled_exclusion_is_pointed_out():
    assert "leaves none out" in said(sem.estimate("invest ~ value\nsample: firm != Chrisler", GRUNFELD))


@pytest.mark.parametrize(
    "parts", [[1, 2, 3, 4], ["Q1", "Q2", "Q3", "Q4"], ["Jan", "Apr", "Jul", "Oct"], range(1, 13)]
)
def test_year_and_quarter_or_month_date_the_rows_together(parts):
    frame = pd.DataFrame(
        [(year, part) for year in range(2001, 2005) for part in parts], columns=["year", "qtr"]
    )
    frame["y"] = np.random.default_rng(0).normal(size=len(frame))
    frame["before"] = frame.y.shift()
    gappy = frame.drop(index=6).sample(frac=1, random_state=0)
    fit = sem.estimate("y ~ lag(y)\ntime: year, qtr", gappy)
    close(fit.params, sem.estimate("y ~ before", frame.drop(index=[6, 7])).params.to_numpy())
    assert "time: year, qtr" in said(sem.estimate("y ~ lag(y)", gappy))
    with pytest.raises(sem.DataError, match="time: year, qtr") as refusal:
        sem.estimate("y ~ lag(y)\ntime: year", frame)
    assert sem.parse_model(refusal.value.offers[0].text) == fit.model


@pytest.mark.parametrize("lines", ["panel: firm\ntime: year", ""])
@pytest.mark.parametrize("arrange", [lambda f: f, lambda f: f.sample(frac=1, random_state=0)])
def test_differences_stay_within_a_unit_and_respect_gaps(lines, arrange):
    fit = sem.estimate(f"diff(q) ~ diff(m)\n{lines}", arrange(PANEL))
    close(fit.params, sem.estimate("q ~ m", differenced(PANEL)).params.to_numpy())
    assert ("panel: firm" in said(fit)) == (not lines)
    assert fit.residuals.index.names == ["firm", "year"]


def test_units_and_periods_may_be_the_index():
    text = "diff(q) ~ diff(m)\npanel: firm\ntime: year\neffects: year"
    close(sem.estimate(text, PANEL.set_index(["firm", "year"])).params, sem.estimate(text, PANEL).params)


def test_rows_that_may_be_a_panel_get_a_warning_and_a_plain_series_gets_none():
    assert "cross from one firm to another" in said(sem.estimate("q ~ lag(m)", PANEL.drop(columns="year")))
    assert "Warning" not in said(sem.estimate("C ~ lag(C)", data("klein")))
    (offer,) = offers(sem.parse_model("q ~ m"), PANEL)
    assert offer.text == "q ~ m\ntime: year\npanel: firm"
    assert not offers(sem.parse_model(offer.text), PANEL)
    assert not offers(sem.parse_model("hours ~ educ"), data("mroz"))


@pytest.mark.slow
@pytest.mark.parametrize("names", [["firm"], ["firm", "year"]])
@pytest.mark.parametrize("weights", ["", "weights: w"])
def test_absorbed_effects_give_what_dummies_give(names, weights):
    dummies = "".join(f" + factor({name})" for name in names)
    dense = MARKET.replace("+ m", f"+ m{dummies}").replace("+ z", f"+ z{dummies}")
    methods = ["ols", "2sls", "liml", "3sls", "fiml"]
    absorbed = sem.compare(
        f"{MARKET}\neffects: {', '.join(names)}\n{weights}", PANEL, methods, small_sample=True
    )
    written_out = sem.compare(f"{dense}\n{weights}", PANEL, methods, small_sample=True)
    assert list(absorbed.params["2sls"]["d"].index) == ["p", "m"]
    close(absorbed.params, written_out.params.loc[absorbed.params.index], 1e-6)
    close(absorbed.std_errors, written_out.std_errors.loc[absorbed.params.index], 1e-6)


def test_every_estimator_runs_with_effects_and_identities():
    frame = PANEL.assign(y=PANEL.q + PANEL.z + 3)
    fits = sem.compare("q ~ y + m\ny = q + z + 3\neffects: firm, year", frame, set(METHODS) - {"kclass"})
    assert list(fits.failures) == ["jive"]
    close(fits["fiml"].params, fits["2sls"].params, 1e-6)  # it is exactly identified


@pytest.mark.parametrize("direct", [1000, 1])
def test_effects_that_fall_into_separate_parts_are_counted_by_their_rank(direct, monkeypatch):
    monkeypatch.setattr(effects, "_DIRECT", direct)
    rng = np.random.default_rng(0)
    worker = rng.integers(0, 60, 400)
    groups = [effects.dense_codes(codes) for codes in (worker, 10 * (worker % 3) + rng.integers(0, 10, 400))]
    weights, values = rng.uniform(1, 9, 400), 1e6 + rng.normal(size=400)
    dummies = np.hstack([np.eye(codes.max() + 1)[codes] for codes in groups])
    centred, root = values - 1e6, np.sqrt(weights)
    expected = centred - dummies @ np.linalg.lstsq(dummies * root[:, None], centred * root)[0]
    found = effects.Effects(groups, weights)
    found.sweep(values)
    assert found.absorbed == np.linalg.matrix_rank(dummies) == dummies.shape[1] - 3
    assert np.abs(values - expected).max() < 1e-10


def test_singletons_and_wiped_out_regressors_are_named():
    frame = pd.concat([PANEL, PANEL[:1].assign(firm=99)], ignore_index=True).assign(
        age=lambda f: f.year - f.firm / 7
    )
    fit = sem.estimate("q ~ m + size + age\neffects: firm, year", frame)
    close(fit.params, sem.estimate("q ~ m\neffects: firm, year", PANEL).params)
    assert fit.nobs == len(PANEL)
    assert "1 row dropped because each is alone in its firm or year" in said(fit)
    assert "wipe out size and age" in said(fit)


def test_an_instrument_that_the_effects_wipe_out_identifies_nothing():
    fit = sem.estimate("q ~ p\nendogenous: p\ninstruments: size\neffects: firm", PANEL)
    assert "not identified" in fit.skipped["q"]
    assert not sem.identify("q ~ p - 1\np ~ q\neffects: firm")["q"].identified


def test_fifty_one_states_can_be_dummies():
    frame = panel(51, 3, 0).assign(firm=lambda f: "s" + f.firm.astype(str))
    close(
        sem.estimate("q ~ m + firm", frame).params["q", "m"],
        sem.estimate("q ~ m\neffects: firm", frame).params,
    )


@pytest.mark.slow
@pytest.mark.parametrize("cov", ["classical", "robust"])
def test_weights_are_those_of_linearmodels(cov):
    iv = pytest.importorskip("linearmodels.iv")
    theirs = iv.IV2SLS.from_formula("q ~ 1 + m + [p ~ r + z]", PANEL, weights=PANEL.w)
    theirs = theirs.fit(cov_type="unadjusted" if cov == "classical" else cov)
    ours = sem.estimate("q ~ m + p\nendogenous: p\ninstruments: r, z\nweights: w", PANEL, cov=cov)
    close(ours.params, theirs.params.to_numpy())
    close(ours.std_errors, theirs.std_errors.to_numpy())
    close(ours.r_squared, theirs.rsquared)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("weights: m", "weight m is negative in row"),
        ("weights: 1/w", "define: w = 1/w"),
        ("effects: firm, year, size", r"factor\(size\)"),
        ("effects: firm\nrestrict: q[const] = 0", "absorb const"),
        ("panel: firm, year", "takes one column"),
        ("time: firm, year", "not a quarter or a month"),
        ("sample: year > 2050", "No row has year > 2050"),
        ("sample: 2001 2004", "one condition a line"),
    ],
)
def test_bad_lines_are_explained(lines, message):
    with pytest.raises(sem.SemError, match=message):
        sem.estimate(f"q ~ p\n{lines}", PANEL)


def test_a_moment_matrix_declines_these_lines():
    with pytest.raises(sem.DataError, match="individual rows"):
        sem.estimate("y ~ x - 1\nsample: x > 0", sem.moment_matrix("y x\n2\n1 3", 10))


def test_one_equation_per_group_keeps_the_sample_and_the_definitions():
    text = (
        "define: v = lag(value)\ninvest ~ v\ntime: year\nsample: year > 1940\nsample: firm contains General"
    )
    system, wide = sem.by_group(text, GRUNFELD, "firm")
    fit = sem.estimate(system, wide, "ols")
    alone = sem.estimate(text.replace("contains General", "= General Motors"), GRUNFELD)
    assert len(fit.equations) == 2
    close(fit.params["General Motors"], alone.params.to_numpy())
