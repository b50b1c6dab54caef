"""Our spelling of other packages' formulas and lists, such as `q ~ p + m | m + z`. See habits.py."""

import re
from collections.abc import Callable, Collection, Iterator

from sem_engine.model.foreign_terms import NAME, main_effects_too, respelled_terms, split_outside

_LISTS = ("instruments", "exogenous", "endogenous", "time")
_CONSTANTS = ("c", "C", "const", "_cons", "constant", "intercept", "Intercept", "0")
_NO_CONSTANT = re.compile(r"^0$|\s*- ?1$")  # among the terms of a formula
_BASE_LEVEL = re.compile(
    rf"(?<![\w.])ib(\d+)\.({NAME})|relevel\((?:(?:as\.)?factor\(({NAME})\)|({NAME})), ?(?:ref ?= ?)?(ǂ\d+ǂ)\)"
)


class NoSpellingError(Exception):
    """The line means something that a model cannot say, so nothing is offered for it."""


def squeezed(line: str) -> str:
    return re.sub(r"\s+", "", line)


def respelled_declaration(keyword: str, body: str, columns: Collection[str] | None) -> str:
    if keyword == "effects":
        return f"effects: {', '.join(_effects(body))}"
    if keyword in _LISTS:
        items = [part for item in split_outside(body, ",+ ") for part in main_effects_too(item, columns)]
        others = [item for item in items if not _is_constant(item, columns or ("c", "C"))]
        return f"{keyword}: {', '.join(['1'] * (keyword == 'instruments' and others != items) + others)}"
    if keyword == "sample":
        body = body.removeprefix("if ")
    return f"{keyword}: {respelled_terms(body, columns)}"


def _effects(body: str) -> Iterator[str]:
    """fixest's region^year, Stata's region#year and R's region:year are pairs. A slope, c.x, is not."""
    for item in split_outside(re.sub(r" ?([*^#:]) ?", r"\1", body), ",+ "):
        item = re.sub(r"(?<![\w.])(?:i\.|(?:as\.)?factor\((\w+)\))", lambda found: found[1] or "", item)
        if re.search(r"(?<![\w.])c\.", item):
            raise NoSpellingError
        yield " * ".join(split_outside(item, "*^#:"))


def _is_constant(name: str, columns: Collection[str] | None) -> bool:
    """Without data, C is more likely consumption."""
    return name in _CONSTANTS and name not in (("C",) if columns is None else columns)


def respelled_formula(label: str, body: str, columns: Collection[str] | None, fixest: bool = False) -> str:
    extra: list[str] = []

    def with_base(found: re.Match[str]) -> str:
        name = found[2] or found[3] or found[4]
        extra.append(f"base: {name} = {found[1] or found[5]}")
        return f"factor({name})"

    def take(pattern: str, lines: Callable[[re.Match[str]], list[str]]) -> None:
        nonlocal body
        while found := re.search(pattern, body):
            extra.extend(lines(found))
            body = f"{body[: found.start()]} {body[found.end() :]}"

    def instrumented(inside: str, outside: str) -> list[str]:
        body_terms.extend(_terms(inside, columns))
        return [
            respelled_declaration("endogenous", inside, columns),
            respelled_declaration("instruments", outside, columns),
        ]

    body_terms: list[str] = []
    body = _BASE_LEVEL.sub(with_base, body)
    explicit = (
        re.search(r"\[[^\]]*~", body) is not None
    )  # linearmodels has a constant only where a 1 is written
    take(r"\+?\s*\[\s*(?:aw|aweight|w|weight)\s*=\s*(\S+?)\s*\]", lambda m: [f"weights: {m[1]}"])
    take(r"\sif\s(.+)$", lambda m: [f"sample: {m[1]}"])
    inner = r"(?:[^()\[\]~=<>!|]|\([^()]*\))+"
    for opening, sign, closing in ((r"\[", "~", r"\]"), (r"(?<![\w)])\(", r"[=~](?=\s*[^\W\d])", r"\)")):
        take(rf"[+|]?\s*{opening}({inner}){sign}({inner}){closing}", lambda m: instrumented(m[1], m[2]))
    left, _, right = body.partition("~")
    left = respelled_terms(left.strip(), columns)
    left = f"({left})" if len(split_outside(left, "+-*/")) > 1 else left
    first, *others = split_outside(right, "|") or [""]
    terms, items = _terms(first, columns), split_outside(first, "+")
    named = columns is not None and any(item != "0" and _is_constant(_bare(item), columns) for item in items)
    constant = named or (not lacks_constant(first) and ("1" in items or not explicit))
    if others and "~" in others[-1]:  # fixest: controls | effects | endogenous ~ instruments
        extra += instrumented(*others.pop().split("~", 1))
        fixest = True
    if fixest or (len(others) == 1 and re.search(r"\w ?\^ ?[^\W\d]", others[0])):
        extra += [respelled_declaration("effects", part, columns) for part in others]
    elif len(others) == 2:  # ivreg: controls | endogenous | instruments
        extra += instrumented(*others)
    elif others:  # ivreg: whatever is not listed again after the bar is endogenous
        if constant and lacks_constant(others[0]):
            raise NoSpellingError  # the constant would be endogenous
        extra += _by_difference(terms, _terms(others[0], columns), not lacks_constant(others[0]))
    if terms == items and not body_terms:  # a term that was typed twice is no habit
        right = " + ".join(terms) or "1"
    else:
        slopes = (term for term in dict.fromkeys(map(_bare, (*body_terms, *terms))) if term not in ("", "1"))
        right = (" + ".join(slopes) or "1") + " - 1" * (not constant)
    return "\n".join([f"{label}{left} ~ {right}", *dict.fromkeys(extra)])


def _bare(term: str) -> str:
    return _NO_CONSTANT.sub("", term)


def lacks_constant(right: str) -> bool:
    return any(map(_NO_CONSTANT.search, split_outside(right, "+")))


def _terms(text: str, columns: Collection[str] | None) -> list[str]:
    items = split_outside(text, "+")
    dropped = [item for item in items if columns is not None and _is_constant(_bare(item), columns)]
    return [term for item in items if item not in dropped for term in main_effects_too(item, columns)]


def _by_difference(regressors: list[str], listed: list[str], constant: bool) -> Iterator[str]:
    """`constant` is whether the instruments have one."""
    for keyword, terms, others in (("endogenous", regressors, listed), ("instruments", listed, regressors)):
        known = {squeezed(_bare(term)) for term in (*others, "0", "1")}
        alone = [term for term in map(_bare, terms) if squeezed(term) not in known]
        if alone := ["1"] * (constant and keyword == "instruments") + alone:
            yield f"{keyword}: {', '.join(alone)}"
