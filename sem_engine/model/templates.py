"""Starting points for a model, whose roles the user maps to columns."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from sem_engine.errors import ModelError, listed
from sem_engine.model.model import Model
from sem_engine.model.parser import parse_model
from sem_engine.model.terms import quote

Casting = Mapping[str, Sequence[str]]  # the columns that play each role


@dataclass(frozen=True)
class Role:
    name: str
    pattern: str  # column names that usually play it
    several: bool = False  # any number of columns; otherwise exactly one


@dataclass(frozen=True)
class Template:
    name: str
    roles: tuple[Role, ...]
    write: Callable[[Sequence[Sequence[str]]], str]  # from the quoted columns of each role

    def guess(self, columns: Sequence[str]) -> dict[str, list[str]]:
        """Match roles to columns by name, giving no column two roles."""
        free, casting = list(columns), {}
        for role in self.roles:
            found = [name for name in free if re.fullmatch(role.pattern, name, re.IGNORECASE)]
            casting[role.name] = found if role.several else found[:1]
            free = [name for name in free if name not in casting[role.name]]
        return casting

    def is_cast(self, casting: Casting) -> bool:
        return all(role.several or casting.get(role.name) for role in self.roles)

    def model(self, casting: Casting, time: str | None = None) -> Model:
        if missing := [
            role.name.lower() for role in self.roles if not role.several and not casting.get(role.name)
        ]:
            raise ModelError(f"Choose a column for {listed(missing)}.")
        single = [casting[role.name][0] for role in self.roles if not role.several]
        others = {name for role in self.roles if role.several for name in casting.get(role.name, ())}
        if twice := [name for name in dict.fromkeys(single) if single.count(name) > 1 or name in others]:
            raise ModelError(f"{listed(twice)} cannot play two roles. Choose another column for one of them.")
        text = self.write([[quote(name) for name in casting.get(role.name, ())] for role in self.roles])
        return parse_model(text + (f"\ntime: {quote(time)}" if time else ""))


def _market(roles: Sequence[Sequence[str]]) -> str:
    (quantity,), (price,), demand, supply = roles
    return (
        f"demand: {quantity} ~ {' + '.join([price, *demand])}\n"
        f"supply: {quantity} ~ {' + '.join([price, *supply])}\n"
        f"endogenous: {price}"
    )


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


def _keynes(roles: Sequence[Sequence[str]]) -> str:
    (consumption,), (output,), spending = roles
    return f"consumption: {consumption} ~ {output}\n{output} = {' + '.join([consumption, *spending])}"


_CONSUMPTION, _OUTPUT = Role("Consumption", r"c|cons.*"), Role("Output", r"x|y|gdp|gnp|output|income")
_COSTS = r"r|w|.*(rain|weather|storm|wave|wind|cost|wage|farm|input|fuel|temp|trend|supply).*"
TEMPLATES = {
    template.name: template
    for template in (
        Template(
            "Supply and demand",
            (
                Role("Quantity", r"q|qty|(l|ln|log)?_?(quant|sales|volume|menge).*"),
                Role("Price", r"p|(l|ln|log|unit|avg|average)?[_ ]?(price|preis|prix|precio).*"),
                Role(
                    "Shifts demand",
                    r"m|y|mon|tue|wed|thu|.*(income|einkommen|popul|advert|demand).*",
                    several=True,
                ),
                Role("Shifts supply", _COSTS, several=True),
            ),
            _market,
        ),
        Template(
            "Klein-style macro",
            (
                _CONSUMPTION,
                Role("Investment", r"i|invest.*"),
                _OUTPUT,
                Role("Government spending", r"g|gov.*(exp|spend).*|government|autonomous"),
                Role("Profits", r"p|.*prof.*"),
                Role("Private wages", r"wp|w|wages?|priv.*wage.*"),
                Role("Capital stock", r"k|capital.*"),
                Role("Other wages", r"wg|gov.*wage.*", several=True),
                Role("Taxes", r"t|tax.*", several=True),
                Role("Trend", r"a|trend", several=True),
            ),
            _klein,
        ),
        Template(
            "Keynesian cross",
            (_CONSUMPTION, _OUTPUT, Role("Other spending", r"i|g|invest.*|gov.*|autonomous", several=True)),
            _keynes,
        ),
        Template("Blank", (Role("Left side", r".*"),), lambda roles: f"{roles[0][0]} ~ 1"),
    )
}
