"""Familiar kinds of model, each a view that both reads its roles from a model and changes them there.

A column's name can suggest a role such as the price. It never suggests which curve a column shifts, or
that it is an instrument: those are the user's economic claims.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count

from sem_engine.errors import ModelError, listed
from sem_engine.model import macro
from sem_engine.model.editing import edited, with_column_renamed
from sem_engine.model.market import market_of
from sem_engine.model.model import Model
from sem_engine.model.parser import parse_model
from sem_engine.model.recasting import Place, logged, moved, patched, place_of, replaced, unlogged
from sem_engine.model.terms import CONSTANT, Column, Term, columns_in

Cast = Sequence[Sequence[Term]]  # the terms that play each role, in the order of the roles
UNUSED = "not used"


@dataclass(frozen=True)
class Role:
    name: str
    pattern: str  # column names that usually play it
    several: bool = False  # any number of terms; otherwise exactly one

    def suits(self, name: str) -> bool:
        return bool(re.fullmatch(self.pattern, name, re.IGNORECASE))


@dataclass(frozen=True)
class Switch:
    """A choice between two forms of a template's model."""

    name: str
    meaning: str
    is_on: Callable[[Model], bool]
    turned: Callable[[Model, bool], Model]


@dataclass(frozen=True)
class Template:
    name: str
    roles: tuple[Role, ...]
    write: Callable[[Sequence[Sequence[str]]], str]  # from the spelling of each role's terms
    read: Callable[[Model], Cast | None]  # None for a model of another kind
    places: Callable[[Model], dict[str, Place]] | None = None  # where any other variable can go, by name
    story: str = ""
    switch: Switch | None = None

    def suggested(self, columns: Sequence[str]) -> Cast:
        """Match roles to columns by name, giving no column two roles."""
        free, cast = list(columns), []
        for role in self.roles:
            found = [name for name in free if role.suits(name)][: None if role.several else 1]
            cast.append([Term.column(name) for name in found])
            free = [name for name in free if name not in found]
        return cast

    def missing(self, cast: Cast) -> list[str]:
        return [
            role.name for role, terms in zip(self.roles, cast, strict=True) if not (role.several or terms)
        ]

    def _check(self, cast: Cast) -> None:
        if missing := self.missing(cast):
            raise ModelError(f"Choose a column for {listed(missing).lower()}.")
        everyone = [unlogged(term.expr) for terms in cast for term in terms]
        if twice := [Term.of(expr).title for expr in dict.fromkeys(everyone) if everyone.count(expr) > 1]:
            raise ModelError(f"{listed(twice)} cannot play two roles. Choose another column for one of them.")

    def model(self, cast: Cast) -> Model:
        self._check(cast)
        return parse_model(self.write(_spelled(cast)))

    def started(self, model: Model, cast: Cast, columns: Iterable[str]) -> Model:
        """The template's equations, with all that `model` says about the data, which have these `columns`."""
        players = {term.title for terms in cast for term in terms}
        old_rest = macro.rest_of(model) if macro.read(model) else None
        leftover = {old_rest} - players - {*model.row_columns}
        kept = tuple(item for item in model.definitions if item.name not in leftover)
        given = (term for term in model.exogenous if term.title in players & model.given.keys())
        new = self.model(cast)
        taken = {*columns, *(item.name for item in kept)}
        for name in taken & new.names.keys():
            new = with_column_renamed(new, name, _unused(name, taken))
        return edited(
            model,
            equations=new.equations,
            identities=new.identities,
            endogenous=new.endogenous,
            exogenous=(*new.exogenous, *given),
            definitions=(*kept, *new.definitions),
            instruments=(),
            restrictions=(),
            uncorrelated=(),
        )

    def recast(self, model: Model, index: int, terms: Sequence[Term]) -> Model:
        """Give one role to other terms. If a lone term has another role already, the two change places."""
        cast = self.read(model)
        if cast is None:
            raise ModelError(f"The model is no longer of the kind “{self.name}”. Choose the template again.")
        if self.roles[index].several:
            return patched(model, self.model(cast), self.model([*cast[:index], terms, *cast[index + 1 :]]))
        old, new = unlogged(cast[index][0].expr), unlogged(terms[0].expr)
        if any(unlogged(term.expr) == new for others in cast for term in others):
            return replaced(model, {old: new, new: old})
        for form in map(Term.of, (new, logged(new))):
            model = moved(model, form, place_of(model, form), Place())
        return replaced(model, {old: new})

    def place(self, model: Model, term: Term) -> str | None:
        """The name of the place that a variable is in, if it has one here."""
        places = self.places(model) if self.places else {}
        here = place_of(model, term) & Place().union(*places.values())
        return next((name for name, place in places.items() if place == here), None)

    def placed(self, model: Model, term: Term, name: str) -> Model:
        places = self.places(model) if self.places else {}
        if name not in places:
            raise ModelError(f"The model has no place called {name} any more. Choose again.")
        return moved(model, term, place_of(model, term) & Place().union(*places.values()), places[name])


class _WithRest(Template):
    """The multiplier and accelerator, whose rest of spending is defined anew when a role changes hands."""

    def model(self, cast: Cast) -> Model:
        self._check(cast)
        taken = {column.name for terms in cast for term in terms for column in columns_in(term.expr)}
        return parse_model(macro.write(_spelled(cast), _unused(macro.REST, taken)))

    def started(self, model: Model, cast: Cast, columns: Iterable[str]) -> Model:
        return macro.with_trend(super().started(model, cast, columns))

    def recast(self, model: Model, index: int, terms: Sequence[Term]) -> Model:
        if not self.read(model):
            return super().recast(model, index, terms)
        rest, at_once = macro.rest_of(model), macro.responds_at_once(model)
        if any(term.title == rest for term in terms):
            raise ModelError(
                f"{rest} is the spending that the others leave over. Choose a column of the data."
            )
        new = super().recast(macro.with_response(model, False), index, terms)
        return macro.with_response(macro.kept_closed(model, new), at_once)


def _spelled(cast: Cast) -> list[list[str]]:
    return [[Term.of(term.expr).text for term in terms] for terms in cast]


def _unused(stem: str, taken: set[str]) -> str:
    return next(name for n in count(1) if (name := stem if n == 1 else f"{stem}_{n}") not in taken)


_QUANTITY = Role("Quantity", r"(l|ln|log)?[_ ]?(q|qty|(quant|sales|sold|volume|menge|cantidad).*)")
_PRICE = Role("Price", r"(l|ln|log|unit|avg|average)?[_ ]?(p|prc|(price|preis|prix|precio).*)")


def _market(roles: Sequence[Sequence[str]]) -> str:
    (quantity,), (price,) = roles
    return f"demand: {quantity} ~ {price}\nsupply: {quantity} ~ {price}\nendogenous: {price}"


def _read_market(model: Model) -> Cast | None:
    """Two curves in the same two variables. One labelled demand or supply may lack its slope."""
    labelled = {label.casefold() for label in model.labels} == {"demand", "supply"}
    if len(model.equations) != 2 or model.identities or not (labelled or market_of(model)):
        return None
    first, second = model.equations
    others = (second.left, *first.regressors, *second.regressors)
    joint = (t for t in others if model.structure.is_endogenous(t))
    quantity = first.left
    price = next((term for term in joint if unlogged(term.expr) != unlogged(quantity.expr)), None)
    if price is None:
        return None
    left, right = (columns_in(term.expr)[0].name for term in (quantity, price))
    inverse = _PRICE.suits(left) and (first.left != second.left or _QUANTITY.suits(right))
    return [[price], [quantity]] if inverse else [[quantity], [price]]


def _market_places(model: Model) -> dict[str, Place]:
    first, second = (f"{label} curve" if label in ("both", UNUSED) else label for label in model.labels)
    places = {first: Place({0}), second: Place({1}), "both": Place({0, 1})}
    outside = {"outside instrument": Place({"instruments"})} if model.outside else {}
    return places | outside | {UNUSED: Place()}


def _read_single(model: Model) -> Cast | None:
    return [[model.equations[0].left]] if len(model.equations) == 1 and not model.identities else None


def _single_places(_: Model) -> dict[str, Place]:
    return {
        "endogenous": Place({0, "endogenous"}),
        "control": Place({0}),
        "instrument": Place({"instruments"}),
        UNUSED: Place(),
    }


def _keynes(roles: Sequence[Sequence[str]]) -> str:
    (consumption,), (output,), spending = roles
    return f"consumption: {consumption} ~ {output}\n{output} = {' + '.join([consumption, *spending])}"


def _read_keynes(model: Model) -> Cast | None:
    if (len(model.equations), len(model.identities)) != (1, 1):
        return None
    consumption, added = model.equations[0].left, _weighted(model, 0, 1)
    if consumption not in added:
        return None
    return [[consumption], [model.identities[0].left], [term for term in added if term != consumption]]


def _klein(roles: Sequence[Sequence[str]]) -> str:
    c, i, x, g, p, wp, k = (names[0] for names in roles[:7])
    other_wages, taxes, trend = roles[7:]
    wage_bill = f"({' + '.join([wp, *other_wages])})" if other_wages else wp
    return (
        f"consumption: {c} ~ {p} + lag({p}) + {wage_bill}\n"
        f"investment: {i} ~ {p} + lag({p}) + lag({k})\n"
        f"wages: {wp} ~ {' + '.join([x, f'lag({x})', *trend])}\n"
        f"{x} = {c} + {i} + {g}\n"
        f"{p} = {' - '.join([x, *taxes, wp])}\n"
        f"{k} = lag({k}) + {i}"
    )


def _read_klein(model: Model) -> Cast | None:
    if (len(model.equations), len(model.identities)) != (3, 3):
        return None
    (c, i, wp), (x, p, k) = (e.left for e in model.equations), (item.left for item in model.identities)
    spent, paid = _weighted(model, 0, 1), _weighted(model, 1, -1)
    government = [term for term in spent if term not in (c, i)]
    if not (government and c in spent and i in spent and wp in paid):
        return None
    sums = (columns_in(term.expr) for term in model.equations[0].regressors)
    bill = next((columns for columns in sums if wp.expr in columns), [])
    trend = [t for t in model.equations[2].regressors if isinstance(t.expr, Column) and t != x]
    lone = [[term] for term in (c, i, x, government[0], p, wp, k)]
    return [*lone, [Term.of(w) for w in bill if w != wp.expr], [t for t in paid if t != wp], trend]


def _weighted(model: Model, index: int, weight: int) -> list[Term]:
    return [term for own, term in model.identities[index].right if own == weight and term != CONSTANT]


# The short codes are FRED's.
_REAL = r"(real[_ ]?|r_?)?"
_OUTPUT = Role("Output", rf"x|y|{_REAL}(gdp|gnp|output|income)|g[dn]p(a|c1|ca|c96)")
_CONSUMPTION = Role("Consumption", rf"c|{_REAL}cons.*|pce(c|ca|cc96|cca)?")
_INVESTMENT = Role("Investment", rf"i|{_REAL}(invs?|invest.*)|gpdi(a|c1|ca|c96)?")
_GOVERNMENT = Role(
    "Government spending", rf"g|{_REAL}(govt?|gov.*(exp|spend).*|government)|autonomous|gce(a|c1|ca|c96)?"
)
_TAXES = Role("Taxes", r"t|tax.*", several=True)
MARKET = Template("Supply and demand", (_QUANTITY, _PRICE), _market, _read_market, _market_places)
SINGLE = Template(
    "One equation with instruments",
    (Role("Outcome", rf"y|outcome|{_QUANTITY.pattern}"),),
    lambda roles: f"{roles[0][0]} ~ 1",
    _read_single,
    _single_places,
)
KEYNES = Template(
    "Keynesian cross",
    (
        _CONSUMPTION,
        _OUTPUT,
        Role("Other spending", rf"{_INVESTMENT.pattern}|{_GOVERNMENT.pattern}|gov.*", several=True),
    ),
    _keynes,
    _read_keynes,
)
ACCELERATOR = _WithRest(
    "Multiplier and accelerator",
    (
        _OUTPUT,
        _CONSUMPTION,
        _INVESTMENT,
        replace(_GOVERNMENT, several=True),
        replace(_TAXES, pattern=r"tax.*"),  # a lone t is as often a trend
        Role("Interest rate", r"r|rate|interest.*|tbil.*|tb3ms|dtb3|fedfunds|dff|d?gs10", several=True),
    ),
    macro.write,
    macro.read,
    story="Consumption follows output, and investment follows consumption. The model is in changes, because "
    "levels that trend look related even when they are not. All other spending is taken as given.",
    switch=Switch(
        "Consumption responds at once",
        "Otherwise it responds a period later. At once, it and output determine each other, so it needs instruments.",
        macro.responds_at_once,
        macro.with_response,
    ),
)
KLEIN = Template(
    "Klein-style macro",
    (
        _CONSUMPTION,
        _INVESTMENT,
        _OUTPUT,
        _GOVERNMENT,
        Role("Profits", r"p|.*prof.*"),
        Role("Private wages", r"wp|w|wages?|priv.*wage.*"),
        Role("Capital stock", r"k|capital.*"),
        Role("Other wages", r"wg|gov.*wage.*", several=True),
        _TAXES,
        Role("Trend", r"a|trend", several=True),
    ),
    _klein,
    _read_klein,
)
TEMPLATES: Mapping[str, Template] = {item.name: item for item in (MARKET, SINGLE, KEYNES, ACCELERATOR, KLEIN)}


def template_of(model: Model) -> Template | None:
    return next((template for template in TEMPLATES.values() if template.read(model)), None)


def likeliest(columns: Sequence[str], *, over_time: bool = False) -> Template:
    """The template whose roles these names fill, or else the market."""
    candidates = (KLEIN, MARKET, *[ACCELERATOR] * over_time, KEYNES)
    filled = (t for t in candidates if not t.missing(t.suggested(columns)))
    return next(filled, MARKET)
