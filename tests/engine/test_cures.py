"""A cure for trends keeps every variable's role, and says what it leaves."""

import numpy as np
import pandas as pd
import pytest

import sem_engine as sem
from sem_engine.fitting import cures, sample_of
from sem_engine.model import CONSTANT, columns_in, shifted


def wandering():
    """A market whose shifters and errors are random walks."""
    walks = np.random.default_rng(3).normal(size=(6, 300)).cumsum(axis=1)
    income, cost, tax, cpi, u, v = walks
    p = (2 * income + 2 * cost + u - v) / 2
    frame = pd.DataFrame({"p": p, "q": 2 * income - p + u, "income": income, "cost": cost, "tax": tax})
    frame = frame.assign(cpi=cpi) + 300
    frame = frame.assign(tax=frame.tax - 200, year=1700 + np.arange(300), era=["a", "b", "b"] * 100)
    return frame.assign(total=frame.p + frame.tax + 5)


FRAME = wandering()


def market(demand, supply, *lines, left="q"):
    equations = [f"demand: {left} ~ {demand} + income", f"supply: {left} ~ {supply} + cost"]
    return sem.parse_model("\n".join([*equations, *lines, "time: year"]))


SPELLINGS = {
    "plain": market("p", "p", "endogenous: p"),
    "a column inside a term": market("log(p)", "log(p)", "endogenous: p", left="log(q)"),
    "the term": market("log(p)", "log(p)", "endogenous: log(p)", left="log(q)"),
    "a term, for its column": market("p", "p", "endogenous: log(p)"),
    "other units": market("(p/100)", "(p/100)", "endogenous: p"),
    "a defined name": market("lp", "lp", "define: lp = log(p)", "endogenous: lp"),
    "a column inside a name": market("lp", "lp", "define: lp = log(p)", "endogenous: p"),
    "a name, for its term": market("log(p)", "log(p)", "define: lp = log(p)", "endogenous: lp"),
    "a ratio": market("(p/cpi)", "(p/cpi)", "endogenous: (p/cpi)"),
    "a column inside a ratio": market("log(p/cpi)", "log(p/cpi)", "endogenous: p"),
    "a column inside a sum": market("(p - tax)", "(p - tax)", "endogenous: p"),
    "an identity": market("total", "p", "total = p + tax + 5", "endogenous: p"),
    "an exogenous name": market("log(p)", "log(p) + r", "define: r = p/q", "endogenous: p", "exogenous: r"),
    "an exogenous column": market("log(p)", "log(p) + log(cpi)", "endogenous: p", "exogenous: cpi, tax"),
    "a shifter for one level": market("p + (tax * era[b])", "p", "endogenous: p"),
}
SEVERAL_FORMS = {
    "a square": market("p + p^2", "p", "endogenous: p", "instruments: tax, cpi"),
    "a level and a log": market("p", "log(p)", "endogenous: p", "instruments: tax"),
    "a wedge": market("p", "(p - tax)", "endogenous: p"),
    "a slope for one level": market("p + (p * era[b])", "p", "endogenous: p", "instruments: tax, cpi"),
}


def every_cure(model, monkeypatch):
    monkeypatch.setattr(cures, "_rank", lambda found: 0)
    found = cures.cures_for_trends(sample_of(sem.estimate(model, FRAME)), model.labels)
    return {offer.action: sem.parse_model(offer.text) for offer in found}


def instruments(model, lag):
    exprs = (shifted(term.expr) for term in model.structure.exogenous)
    return {column.name for expr in exprs for column in columns_in(expr) if column.lag == lag} - {"year"}


@pytest.mark.parametrize("spelling", SPELLINGS | SEVERAL_FORMS)
def test_every_cure_keeps_what_is_endogenous_and_exogenous(spelling, monkeypatch):
    model = (SPELLINGS | SEVERAL_FORMS)[spelling]
    found = every_cure(model, monkeypatch)
    assert "Add last period's values" in found
    assert spelling in SEVERAL_FORMS or found.keys() & {"Use changes", "Use growth rates"}
    for action, cured in found.items():
        assert len(cured.structure.endogenous) == len(model.structure.endogenous)
        assert instruments(cured, 0) == instruments(model, 0)
        for old, new in zip(model.equations, cured.equations, strict=True):
            for before, after in zip(old.terms, new.terms, strict=False):
                assert model.structure.is_endogenous(before) == cured.structure.is_endogenous(after)
        if action in ("Use changes", "Use growth rates"):
            assert instruments(cured, 1) == instruments(model, 0)
            assert len(cured.structure.exogenous) == len(model.structure.exogenous)
            assert all(term != CONSTANT for each in cured.identities for term in each.terms)


def offers(model, data):
    return {offer for advice in sem.advise(sem.compare(model, data)).values() for offer in advice.offers}


def test_a_cure_that_leaves_a_fault_says_which():
    example = sem.example("us_macro")
    (offer,) = offers(example.model, example.table)
    assert offer.kind == "partial_cure" and offer.reason.endswith("the instruments contradict one another.")
    assert (
        "contradict one another" in sem.advise(sem.compare(offer.text, example.table))["investment"].sentence
    )


def test_a_cure_that_leads_to_a_report_displaces_one_that_leaves_a_fault(monkeypatch):
    """The instrument comes so near zero that its growth rate is a weak one."""
    z, u, v = np.random.default_rng(0).normal(size=(3, 400)).cumsum(axis=1)
    x = 200 + z + 0.5 * (u + v)
    frame = pd.DataFrame({"x": x, "y": x + u, "z": z - z.min() + 1e-12, "t": range(400)})
    model = sem.parse_model("y ~ x\nendogenous: x\ninstruments: z\ntime: t")

    def verdicts():
        return {o.action: sem.advise(sem.compare(o.text, frame))["y"].verdict for o in offers(model, frame)}

    assert verdicts() == {"Use changes": "report", "Add last period's values": "report"}
    monkeypatch.setattr(cures, "_rank", lambda found: 0)
    assert verdicts()["Use growth rates"] == "weak"
