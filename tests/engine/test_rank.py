"""Pair effects, base levels, redundant regressors, and rank at the data's own precision."""

import numpy as np
import pandas as pd
import pytest

import sem_engine as sem
from sem_engine.data import offers
from sem_engine.data.cells import as_numbers
from sem_engine.model import toggled, with_base, with_column_renamed
from tests.engine.cases import close, said


def panel(units=24, years=8, repeats=1):
    unit, year = np.divmod(np.arange(units * years * repeats) % (units * years), years)
    rng = np.random.default_rng(1)
    x, w, u = rng.normal(size=(3, len(unit)))
    frame = pd.DataFrame({"id": unit, "year": 2001 + year, "south": unit % 2, "x": x, "w": w})
    return frame.assign(y=x + u + unit % 2 * np.sin(year) + 0.1 * unit * year, k=year - 2 - unit % 4)


DATA = panel().assign(edu=np.tile(["None", "School", "College"], 64))


def by_dummies(frame, *blocks):
    """The coefficient of x and its standard error, from least squares that tolerates redundant columns."""
    others = np.column_stack(blocks).astype(float)
    both = frame[["y", "x"]].to_numpy()
    fitted, _, rank, _ = np.linalg.lstsq(others, both, rcond=1e-10)
    y, x = (both - others @ fitted).T
    slope = x @ y / (x @ x)
    return slope, np.sqrt(((y - slope * x) ** 2).sum() / (len(y) - rank - 1) / (x @ x))


def of_x(text, frame=DATA):
    fit = sem.estimate(text, frame, "ols", small_sample=True)
    return fit, (fit.params["y", "x"], fit.std_errors["y", "x"])


def dummies(*names, frame=DATA):
    return pd.get_dummies(frame.groupby(list(names)).ngroup()).to_numpy()


def test_a_pair_has_an_effect_for_each_combination():
    fit, found = of_x("y ~ x\neffects: id, south*year")
    close(found, by_dummies(DATA, dummies("id"), dummies("south", "year")))
    assert "south * year (16 groups)" in said(fit)
    renamed = with_column_renamed(fit.model, "south", "a * b")
    assert sem.parse_model(str(renamed)).row_columns == ("id", "a * b", "year")
    blank = DATA.assign(south=DATA.south.where(DATA.index > 0))
    assert "1 row dropped because south is blank" in said(of_x("y ~ x\neffects: SOUTH * year", blank)[0])


def test_effects_for_a_defined_product_offer_the_pair():
    model = sem.parse_model("define: g = south*year\ny ~ x\neffects: id, g")
    assert sem.parse_model(offers(model, DATA)[0].text).effects == ("id", "south * year")


@pytest.mark.parametrize(
    ("text", "frame", "terms"),
    [
        ("y ~ edu\nbase: edu = None", DATA, ["edu[College]", "edu[School]"]),
        (
            "y ~ edu",
            DATA.astype({"edu": pd.CategoricalDtype(["School", "None", "College"])}),
            ["edu[None]", "edu[College]"],
        ),
        ("y ~ factor(year)\nbase: year = 2002\nsample: year < 2004", DATA, ["year[2001]", "year[2003]"]),
        ("y ~ edu", DATA.assign(edu=np.tile(["NA", "DE", "ZA"], 64)), ["edu[NA]", "edu[ZA]"]),
    ],
)
def test_the_base_level_is_the_first_or_the_chosen_one(text, frame, terms):
    assert list(sem.estimate(text, frame).params["y"].index) == ["const", *terms]


def test_a_base_level_turns_two_values_round_and_leaves_with_its_column():
    model, frame = sem.parse_model("y ~ x + edu"), DATA[DATA.edu != "None"]
    turned = with_base(model, "edu", "School")
    close(sem.estimate(turned, frame).params["y", "edu"], -sem.estimate(model, frame).params["y", "edu"])
    assert not toggled(turned, "y", model.equations[0].regressors[1]).bases


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("y ~ edu\nbase: edu = Colege", "Did you mean College"),
        ("y ~ factor(year)\nbase: year = 1990", "another base level"),
        ("y ~ edu\nbase: ed = None", "Did you mean edu"),
        ("y ~ edu\nbase: edu", "column, = and its base level"),
        ("y ~ edu\nbase: edu = None\nbase: edu = School", "two base levels"),
        ("y ~ x\neffects: id + year / 2", "names only"),
        ("y ~ x\neffects: id, year, south * year", r"as factor\(year\)"),
        ("y ~ x + w + (x + w)\neffects: id, year", "are collinear"),
        ("y ~ south + factor(id)", "are collinear"),
    ],
)
def test_mistakes_are_named(text, message):
    with pytest.raises(sem.SemError, match=message):
        sem.estimate(text, DATA)


TRENDS = dummies("id") * (DATA[["year"]].to_numpy() - 2001)
EVENTS = " + ".join(f"(k == {k})" for k in range(-5, 6))


@pytest.mark.parametrize(
    ("right", "block", "dropped"),
    [
        ("(factor(id) * year)\neffects: id, year", TRENDS, ("(id[0] * year)",)),
        ("factor(id) + factor(year) + (factor(id) * year)", TRENDS, ("(id[0] * year)",)),
        ("factor(k)\nbase: k = -1\neffects: id, year", dummies("k"), ("k[5]",)),
        (f"{EVENTS}\neffects: id, year", dummies("k"), ("(k == 4)", "(k == 5)")),
        (
            "(south * factor(year))\nbase: year = 2003\neffects: id, year",
            dummies("south", "year"),
            ("(south * year[2003])",),
        ),
    ],
    ids=["trends", "trends beside dummies", "event study", "event study by hand", "base year"],
)
def test_what_is_redundant_is_dropped_with_one_note(right, block, dropped):
    fit, found = of_x(f"y ~ x + {right}")
    close(found, by_dummies(DATA, dummies("id"), dummies("year"), block), 1e-7)
    assert [note.subject for note in fit.notes if note.kind in ("redundant", "absorbed")] == [dropped]


def test_many_dropped_instruments_make_one_note():
    text = "y ~ x + factor(id)\nendogenous: x\ninstruments: w, factor(twin)"
    notes = sem.estimate(text, DATA.assign(twin=DATA.id)).notes
    assert [len(note.subject) for note in notes if note.kind == "collinear_instrument"] == [23]


def test_rank_holds_for_many_rows():
    frame = panel(3, 7, 34_400).sample(722_343, random_state=0).assign(t=lambda d: d.year + 0.1)
    fit, _ = of_x("y ~ x + (factor(id) * t)\neffects: id, year", frame)
    assert len(fit.params) == 3 and fit.std_errors.max() < 0.01


@pytest.mark.parametrize("stored", ["float32", "Float32", "float64"])
def test_collinearity_is_judged_at_single_precision(stored):
    born = 1950 + 30 * np.random.default_rng(2).uniform(size=24)
    single = DATA.assign(age=DATA.year - born[DATA.id], z=DATA.x + DATA.w).drop(columns="edu")
    single = single.astype("float32").astype(stored)
    expected = of_x("y ~ x\neffects: id, year")[1]
    for text in ("y ~ x + age\neffects: id, year", "y ~ x + age + factor(year)\neffects: id"):
        fit, found = of_x(text, single)
        close(found, expected, 1e-5)
        assert ("y", "age") not in fit.params
    with pytest.raises(sem.DataError, match="x, w and z are collinear"):
        sem.estimate("y ~ x + w + z", single)
    assert "z" not in sem.estimate("y ~ k\nendogenous: k\ninstruments: x, w, z", single).instruments


def test_single_precision_keeps_what_really_varies():
    single = (
        DATA.assign(t=DATA.year + DATA.id / 24, near=DATA.x + 1e-4 * DATA.w)
        .drop(columns="edu")
        .astype("float32")
    )
    assert len(sem.estimate("y ~ t + t^2 + t^3 + x + near + (t > 2003)", single).params) == 7


def test_single_precision_compares_and_prints_as_typed():
    frame = DATA.assign(r=np.tile([0.1, 0.2, 0.3, 0.4], 48).astype("float32"))
    sizes = [sem.estimate(f"y ~ x\nsample: r {test}", frame).nobs for test in ("> 0.3", "= 0.3", "<= 0.3")]
    assert sizes == [48, 48, 144]
    close(sem.estimate("y ~ (r > 0.3)", frame).params, sem.estimate("y ~ (r > 0.35)", frame).params)
    assert "r[`0.2`]" in sem.estimate("y ~ factor(r)", frame).params["y"]


def test_decimals_are_those_that_numpy_prints():
    rng = np.random.default_rng(0)
    values = np.append(rng.normal(size=2000) * 10.0 ** rng.integers(-6, 7, 2000), [0, np.nan, np.inf]).astype(
        "f4"
    )
    np.testing.assert_array_equal(as_numbers(pd.Series(values)), values.astype(str).astype(float))
