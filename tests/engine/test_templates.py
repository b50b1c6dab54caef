"""A template reads its roles from a model, and changes nothing else in it."""

import pytest

import sem_engine as sem
from sem_engine.model import Column, Term, parse_term
from sem_engine.model.macro import kept_closed
from sem_engine.model.recasting import with_logs
from sem_engine.model.templates import ACCELERATOR, KEYNES, KLEIN, MARKET, SINGLE, likeliest, template_of
from sem_engine.teaching.working.hints import hint
from tests.engine import cases

EDITED = """buyers: q ~ p + m + lag(p) + (m * d) - 1
sellers: q ~ p + r
endogenous: p
restrict: buyers[p] + sellers[p] = 0"""


def titles(cast):
    return [[term.title for term in terms] for terms in cast]


def test_names_suggest_roles_and_never_a_shifter():
    names = ["income", "rain", "price", "quantity", "cost"]
    model = likeliest(names).model(MARKET.suggested(names))
    assert str(model) == "demand: quantity ~ price\nsupply: quantity ~ price\nendogenous: price"
    assert MARKET.missing(MARKET.suggested(["educ", "wage"])) == ["Quantity", "Price"]


def test_kleins_columns_give_his_model_and_it_reads_back():
    names = list(cases.data("klein").columns)
    cast = likeliest(names).suggested(names)
    assert f"{KLEIN.model(cast)}\ntime: year" == cases.KLEIN
    assert titles(KLEIN.read(sem.parse_model(cases.KLEIN))) == titles(cast)


@pytest.mark.parametrize(
    ("text", "template", "roles"),
    [
        (EDITED, MARKET, [["q"], ["p"]]),
        ("demand: p ~ q + m\nsupply: p ~ q + r\nendogenous: q", MARKET, [["q"], ["p"]]),
        ("demand: price ~ n + m\nsupply: n ~ price + r", MARKET, [["n"], ["price"]]),
        ("demand: q ~ m\nsupply: q ~ log(p)\nendogenous: p", MARKET, [["q"], ["log(p)"]]),
        ("y ~ x", SINGLE, [["y"]]),
        ("c ~ y + lag(c)\ny = c + i + g", KEYNES, [["c"], ["y"], ["i", "g"]]),
        ("a ~ x\nb ~ x", None, None),
    ],
)
def test_a_model_is_read_as_its_kind(text, template, roles):
    model = sem.parse_model(text)
    assert template_of(model) is template
    assert template is None or titles(template.read(model)) == roles


def test_picks_keep_every_other_edit():
    model = sem.parse_model(EDITED)
    both = MARKET.placed(model, parse_term("r"), "both")
    assert str(both) == EDITED.replace("d) - 1", "d) + r - 1")
    assert MARKET.placed(both, parse_term("r"), "sellers") == model
    logs = with_logs(model, [Column("q"), Column("p")], True)
    assert "log(q) ~ log(p) + m + lag(log(p))" in str(logs) and "sellers[log(p)]" in str(logs)
    assert with_logs(logs, [Column("q"), Column("p")], False) == model
    assert str(MARKET.recast(logs, 1, [Term.column("w")])) == str(logs).replace("(p)", "(w)")


def test_a_shifter_made_the_price_does_not_leave_the_old_price_as_a_shifter():
    model = MARKET.recast(sem.parse_model(cases.KMENTA), 1, [Term.column("farm_price")])
    assert str(model).splitlines()[1] == "supply: quantity ~ farm_price + trend"


def test_macro_picks_keep_edits_too():
    text = cases.KLEIN.replace("lag(K)\n", "lag(K) + lag(T)\n", 1)
    model = KLEIN.recast(KLEIN.recast(sem.parse_model(text), 7, []), 8, [Term.column("T"), Term.column("Z")])
    assert str(model) == text.replace("(Wp + Wg)", "Wp").replace("T - Wp", "T - Wp - Z")


def test_one_equation_takes_a_variable_through_every_place():
    model, x = sem.parse_model("y ~ w"), Term.column("x")
    for name, ending in [
        ("endogenous", " + x\nendogenous: x"),
        ("instrument", "\ninstruments: x"),
        ("endogenous", " + x\nendogenous: x"),
        ("control", " + x"),
        ("not used", ""),
    ]:
        model = SINGLE.placed(model, x, name)
        assert (str(model), SINGLE.place(model, x)) == (f"y ~ w{ending}", name)


def test_hints_name_what_identifies_a_curve_or_what_it_lacks():
    model = sem.parse_model("demand: q ~ p + m + r\nsupply: q ~ p + r\nendogenous: p")
    assert hint(model, "supply") == "Traced out by m, which shifts only demand."
    assert "must shift supply and leave demand" in hint(model, "demand")
    assert hint(sem.parse_model(cases.KLEIN), "wages") == ""


FRED = ["GDPC1", "PCECC96", "GPDIC1"]
SAMUELSON = """define: rest = y - c - i
consumption: diff(c) ~ lag(diff(y))
investment: diff(i) ~ lag(diff(c))
diff(y) = diff(c) + diff(i) + diff(rest)
exogenous: rest"""


def test_three_series_over_time_suggest_the_accelerator():
    assert (likeliest(FRED, over_time=True), likeliest(FRED)) == (ACCELERATOR, KEYNES)
    cast = ACCELERATOR.suggested([*FRED, "TB3MS", "GCEC1", "t"])
    assert titles(cast) == [["GDPC1"], ["PCECC96"], ["GPDIC1"], ["GCEC1"], [], ["TB3MS"]]
    model = ACCELERATOR.model(cast)
    assert template_of(model) is ACCELERATOR and ACCELERATOR.read(model) == cast
    assert str(ACCELERATOR.model(ACCELERATOR.suggested(["y", "c", "i"]))) == SAMUELSON


@pytest.mark.parametrize("at_once", [False, True])
def test_the_rest_of_spending_follows_the_roles_and_other_edits_stay(at_once):
    text = SAMUELSON.replace("rest", "other").replace("(c))\n", "(c)) + lag(diff(i))\n")
    start = model = ACCELERATOR.switch.turned(sem.parse_model(text), at_once)
    picks = [(3, "g"), (4, "t"), (5, "r"), (0, "gdp")]
    for index, name in picks:
        model = ACCELERATOR.recast(model, index, [Term.column(name)])
    response = "diff(gdp) + diff(t)" if at_once else "lag(diff(gdp)) + lag(diff(t))"
    assert str(model).splitlines()[:4] == [
        "define: other = gdp - c - i - g",
        f"consumption: diff(c) ~ {response}",
        "investment: diff(i) ~ lag(diff(c)) + lag(diff(i)) + lag(diff(r))",
        "diff(gdp) = diff(c) + diff(i) + diff(other) + diff(g)",
    ]
    assert all(verdict.identified for verdict in sem.identify(model).values())
    for index, _ in picks:
        model = ACCELERATOR.recast(model, index, [] if index else [Term.column("y")])
    assert model == start


def test_the_rest_of_spending_takes_no_name_in_use_and_leaves_with_its_model():
    old, cast = sem.parse_model("y ~ c\ntime: year"), ACCELERATOR.suggested(["y", "c", "i"])
    model = ACCELERATOR.started(old, cast, ["y", "c", "i", "rest"])
    trending = SAMUELSON.replace("(y))", "(y)) + year") + "\ntime: year"
    assert str(model) == trending.replace("rest", "rest_2")
    assert str(ACCELERATOR.started(model, cast, "yci")) == trending
    assert str(SINGLE.started(model, cast[:1], "yci")) == "y ~ 1\ntime: year"


@pytest.mark.parametrize(
    ("before", "added", "formula"),
    [
        (SAMUELSON, ("diff(rest)", "diff(rest) - diff(m)"), "y - c - i + m"),
        (
            "define: rest = y - c\nc ~ y\ny = c + rest\nexogenous: rest",
            ("+ rest", "+ 2*g + rest"),
            "y - c - 2*g",
        ),
        ("define: rest = x - m\nc ~ y\ny = c + rest\nexogenous: rest", ("+ rest", "+ g + rest"), "x - m"),
    ],
)
def test_only_a_rest_follows_an_edit_to_its_identity(before, added, formula):
    model = kept_closed(sem.parse_model(before), sem.parse_model(before.replace(*added)))
    assert str(model.definitions[0]) == f"define: rest = {formula}"
