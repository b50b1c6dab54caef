"""The `exogenous:` line, and the cure for an identity that the data break."""

import pickle

import numpy as np
import pandas as pd
import pytest

import sem_engine as sem
from sem_engine.data import build_sample, offers
from sem_engine.model import (
    Term,
    edited,
    parse_term,
    toggled,
    with_column_renamed,
    with_definition,
    without_definition,
)
from sem_engine.model.recasting import Place, moved, place_of
from tests.engine.cases import FIVE, KLEIN, ROOT, close, data, said

RNG = np.random.default_rng(3)
INV, REST = np.round(RNG.normal([[300], [400]], 40, (2, 60)), 1)
CONS = np.round((100 + 0.6 * (INV + REST) + RNG.normal(0, 8, 60)) / 0.4, 1)
SPENDING = pd.DataFrame({"year": range(1950, 2010), "Y": np.round(CONS + INV + REST, 1), "C": CONS, "I": INV})
WHOLE = SPENDING.assign(G=REST)
CROSS = "C ~ Y\nY = C + I + G\ntime: year"
UNDECLARED = f"define: G = Y - C - I\n{CROSS}"
DECLARED = f"{UNDECLARED}\nexogenous: G"

WORK = pd.DataFrame(RNG.uniform(1, 3, (80, 4)), columns=["hours", "wage", "family", "exper"])
WORK["wage"] += WORK.exper
SUPPLY = "define: other = family - wage*hours\nhours ~ wage + other\nendogenous: wage\ninstruments: exper"


@pytest.mark.parametrize("method", FIVE)
def test_a_declared_name_gives_the_results_of_a_column(method):
    fit, plain = sem.estimate(DECLARED, SPENDING, method), sem.estimate(CROSS, WHOLE, method)
    close(fit.params, plain.params, 1e-6)
    close(fit.std_errors, plain.std_errors, 1e-6)
    assert fit.notes == plain.notes and fit.instruments == plain.instruments


def test_it_can_be_changed_in_multipliers_and_forecasts():
    fit = sem.estimate(DECLARED, SPENDING)
    a, b = fit.params
    close(sem.multipliers(fit, "G").impact["Y"], 1 / (1 - b))
    close(sem.forecast(fit, pd.DataFrame({"I": [310.0], "G": [500.0]}))["Y"], [(a + 810) / (1 - b)])


def test_monte_carlo_holds_it_while_its_sources_move():
    truth, sigma = sem.estimate(CROSS, WHOLE).params, [[64.0]]
    runs = [
        sem.monte_carlo(text, truth, sigma, replications=20, methods=["2sls"], data=frame)
        for text, frame in ((DECLARED, SPENDING), (CROSS, WHOLE))
    ]
    close(*(found.estimates["2sls"] for found in runs), 1e-6)


def test_its_lags_and_a_moment_matrix_and_a_column_of_its_name():
    lagged = DECLARED.replace("C ~ Y", "C ~ Y + lag(G)")
    expected = sem.estimate(CROSS.replace("C ~ Y", "C ~ Y + lag(G)"), WHOLE).params
    close(sem.estimate(lagged, SPENDING[::-1]).params, expected, 1e-7)
    hidden = sem.estimate(lagged, SPENDING.assign(G=1.0))
    close(hidden.params, expected, 1e-7)
    assert "G stands for its definition" in said(hidden)
    rows = SPENDING.drop(columns="year").assign(const=1.0)
    close(
        sem.estimate(DECLARED, sem.moment_matrix(rows.T @ rows, 60)).params,
        sem.estimate(CROSS, WHOLE).params,
        1e-6,
    )


@pytest.mark.parametrize("text", [UNDECLARED, f"{CROSS}\nG = Y - C - I"])
def test_without_the_line_an_emptied_or_repeated_identity_is_refused_with_it(text):
    with pytest.raises(sem.IdentificationError, match=r"says nothing|repeats another") as refusal:
        sem.estimate(text, SPENDING)
    assert [sem.parse_model(offer.text) for offer in refusal.value.offers] == [sem.parse_model(DECLARED)]


def test_a_name_that_turns_endogenous_gets_a_warning_and_both_answers():
    (note,) = (note for note in sem.estimate(SUPPLY, WORK).notes if note.kind == "undeclared_name")
    assert note.severity == "warning" and "makes family an instrument" in note
    given, endogenous = (sem.estimate(offer.text, WORK) for offer in offers(sem.parse_model(SUPPLY), WORK))
    x = np.c_[np.ones(80), WORK.wage, WORK.family - WORK.wage * WORK.hours]
    z = np.c_[x[:, 0], WORK.exper, x[:, 2]]
    close(given.params, np.linalg.solve(z.T @ x, z.T @ WORK.hours))
    close(endogenous.params, sem.estimate(SUPPLY, WORK).params)
    assert not offers(given.model, WORK) and not offers(endogenous.model, WORK)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        *(
            (f"define: w = {f}\nexogenous: w", "under another name")
            for f in ("wage", "2*wage + 1", "log(hours)")
        ),
        ("define: w = wage + other - other\nexogenous: w, other", "under another name"),
        ("exogenous: wage", "wage is endogenous"),
        ("exogenous: other\nendogenous: other", "other is endogenous"),
        ("exogenous: (family - hours)", "name it"),
        ("total = hours + family\nexogenous: total", "left side of an identity"),
    ],
)
def test_what_is_endogenous_cannot_be_declared_exogenous(lines, message):
    with pytest.raises(sem.ModelError, match=message):
        sem.parse_model(f"{SUPPLY}\n{lines}")


def test_a_name_is_an_outside_instrument_only_if_it_is_in_no_equation():
    fit = sem.estimate("hours ~ wage + log(family)\nendogenous: wage\nexogenous: family, exper", WORK)
    assert fit.instruments == ("const", "log(family)", "exper")
    grouped = WORK.assign(kind=list("abcd") * 20)
    assert len(sem.estimate("hours ~ wage\nendogenous: wage\nexogenous: kind", grouped).instruments) == 4


def test_the_line_follows_edits():
    model = sem.parse_model(f"{SUPPLY}\nexogenous: other")
    renamed = with_column_renamed(with_column_renamed(model, "other", "non labour"), "family", "total")
    assert sem.parse_model(str(renamed)) == renamed and list(renamed.given) == ["non labour"]
    close(
        sem.estimate(renamed, WORK.rename(columns={"family": "total"})).params,
        sem.estimate(model, WORK).params,
    )
    assert edited(model, exogenous=()) == sem.parse_model(SUPPLY)
    assert toggled(model, "hours", parse_term("other", model.definitions)).outside == (Term.column("exper"),)
    assert with_definition(model, "half", parse_term("(other/2)", model.definitions)).given == model.given
    with pytest.raises(sem.ModelError, match="off the exogenous"):
        without_definition(model, "other")


def test_a_template_can_move_a_declared_name():
    model, term = sem.parse_model("define: z = a - y\ny ~ x\nendogenous: x\nexogenous: z"), Term.column("z")
    assert (source := place_of(model, term)) == {"instruments"}
    assert not moved(model, term, source, Place()).outside
    assert list(moved(model, term, source, Place({0})).given) == ["z"]
    assert not moved(model, term, source, Place({0, "endogenous"})).exogenous


def test_each_group_has_its_own_given_column():
    long = WORK.assign(town=np.repeat(["a", "b"], 40), t=np.tile(range(40), 2))
    text = "define: other = family - wage*hours\nhours ~ other\nexogenous: other\ntime: t"
    fit = sem.estimate(*sem.by_group(text, long, "town"), "ols")
    close(fit.params["b"], sem.estimate(text, long[40:], "ols").params)


def test_stored_text_with_the_newer_lines_opens_whole():
    model = sem.parse_model((ROOT / "tests/fixtures/model_text_v2.model").read_text(encoding="utf-8"))
    assert model.labels == ("exogenous", "base") and list(model.given) == ["other"]
    assert [term.text for term in model.outside] == ["const", "exper"]
    assert model.row_columns == ("id", "region", "year") and model.bases[0].level == "High school"
    for copy in (sem.parse_model(str(model)), pickle.loads(pickle.dumps(model))):
        assert copy == model and copy.row_columns == model.row_columns


def test_the_gap_of_a_broken_identity_is_offered_as_an_exogenous_variable():
    (gap,) = build_sample(sem.parse_model("C ~ Y\nY = C + I"), SPENDING.assign(REST=0)).gaps
    (offer,) = gap.offers
    assert (gap.cause, gap.material, offer.new_name) == ("missing_part", True, "rest_2")
    cured = sem.estimate(offer.text, SPENDING)
    close(cured.params, sem.estimate(CROSS, WHOLE).params, 1e-7)
    assert not cured.notes


@pytest.mark.parametrize(
    ("changes", "cause", "material"),
    [
        ({"I": INV * 1000}, "units", True),
        ({"Y": WHOLE.Y / 4}, "units", True),
        ({"C": CONS / 1000, "G": REST / 2}, "units", True),
        ({"Y": np.round(WHOLE.Y * np.linspace(0.97, 1.005, 60), 1)}, "discrepancy", True),
        ({"Y": np.round(WHOLE.Y + RNG.normal(0, 2, 60), 1)}, "discrepancy", False),
        ({"G": np.round(REST / 2, 1)}, "missing_part", True),
        ({"G": REST + 100 * (WHOLE.year == 1960)}, "slips", False),
    ],
)
def test_a_gap_is_told_by_its_cause_and_each_offer_closes_it(changes, cause, material):
    frame = WHOLE.assign(**changes)
    (gap,) = build_sample(sem.parse_model(CROSS), frame).gaps
    assert (gap.cause, gap.material) == (cause, material) and gap.offers
    for offer in gap.offers:
        assert not build_sample(sem.parse_model(offer.text), frame).gaps


def test_rounding_leaves_no_gap():
    assert not build_sample(sem.parse_model(CROSS), WHOLE.round()).gaps
    assert not build_sample(sem.parse_model(KLEIN), data("klein")).gaps
