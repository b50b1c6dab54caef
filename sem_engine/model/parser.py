"""Turn model text into a `Model`, or say how it should have been written."""

import re
from collections.abc import Collection, Container, Iterable, Iterator
from dataclasses import replace
from itertools import count

from sem_engine.errors import ModelError, listed, same_but_for_case
from sem_engine.model.algebra import current_columns
from sem_engine.model.definitions import expanded
from sem_engine.model.expressions import Reader
from sem_engine.model.habits import caveats_of, respelled, with_lines
from sem_engine.model.limits import MAX_TEXT
from sem_engine.model.lines import Definition, Equation, Restriction, terms_in
from sem_engine.model.model import Model
from sem_engine.model.statements import (
    Draft,
    only_coefficients,
    read_line,
    read_restrictions,
)
from sem_engine.model.terms import (
    Expr,
    Term,
    with_names,
)
from sem_engine.notes import Offer

_MOST_SHOWN = 4


def parse_model(text: str) -> Model:
    """Read a model written in the language of docs/model-language.md. The text is never evaluated."""
    try:
        return _parsed(text)
    except ModelError as error:
        changes = respelled(text) if isinstance(text, str) and len(text) <= MAX_TEXT else {}
        if offer := offered(text, changes):
            raise ModelError(offer.reason, offers=[offer]) from None
        # The text may be unfinished, or have another fault, and its lines can still be given their spelling.
        changes = {old: new for old, new in changes.items() if _readable(new) and not _readable(old)}
        raise (ModelError(_how_written(changes)) if changes else error) from None


def _readable(text: str) -> bool:
    try:
        for line in _lines(text):
            read_line(line, Draft(), text)
    except ModelError:
        return False
    return True


def our_spelling(text: str, columns: Collection[str] | None = None) -> Offer | None:
    """The text without the habits of other packages, if it has some and is then a model."""
    return offered(text, respelled(text, columns))


def offered(text: str, changes: dict[str, str]) -> Offer | None:
    """The text with these lines changed, if that is a model."""
    try:
        _parsed(ours := with_lines(text, changes))
    except ModelError:
        return None
    return Offer(_how_written(changes), "Rewrite it so", ours, "spelling") if changes else None


def _how_written(changes: dict[str, str]) -> str:
    shown = list(changes.items())[:_MOST_SHOWN]
    spellings = (
        f"“{_shown(old)}” is written {listed(f'“{part}”' for part in new.splitlines())}" for old, new in shown
    )
    caveats = dict.fromkeys(caveat for old, new in shown for caveat in caveats_of(old, new))
    return " ".join([f"In SEM Lab, {'; '.join(spellings)}.", *caveats])


def _shown(line: str) -> str:
    return line.strip() if len(line.strip()) <= 70 else line.strip()[:70] + "…"


def _parsed(text: str) -> Model:
    draft = Draft()
    for number, line in enumerate(_lines(text), start=1):
        try:
            read_line(line, draft, text)
        except ModelError as error:
            raise ModelError(f"Line {number}, “{_shown(line)}”: {error}") from None
    time, subperiod = (*draft.once.get("time", ()), None, None)[:2]
    remarks = _match_case(draft)
    return Model(
        equations=tuple(_labelled(draft.equations)),
        identities=tuple(draft.identities),
        endogenous=tuple(draft.endogenous),
        instruments=tuple(draft.instruments),
        restrictions=tuple(draft.restrictions),
        uncorrelated=tuple(draft.uncorrelated),
        time=time,
        comments=tuple(draft.comments),
        definitions=tuple(draft.definitions),
        sample=tuple(draft.sample),
        subperiod=subperiod,
        panel=next(iter(draft.once.get("panel", ())), None),
        effects=tuple(dict.fromkeys(draft.effects)),
        weights=next(iter(draft.once.get("weights", ())), None),
        remarks=tuple(remarks),
        hashes=tuple(draft.hashes),
        exogenous=tuple(draft.exogenous),
        bases=tuple(dict.fromkeys(draft.bases)),
    )


def _match_case(draft: Draft) -> list[str]:
    """Spell a variable that is called endogenous as the equations do, where only its capitals differ."""
    terms = terms_in(draft.equations, draft.identities)
    used = {
        name for t in (*terms, *(item.term for item in draft.definitions)) for name in current_columns(t.expr)
    }
    used |= {item.name for item in draft.definitions}
    remarks = []
    for index, term in enumerate(draft.endogenous):
        expr = with_names(term.expr, lambda name: same_but_for_case(name, used))
        if expr != term.expr and current_columns(term.expr):
            draft.endogenous[index] = Term.of(expr)
            remarks.append(f"The endogenous {term} is taken to be the equations' {draft.endogenous[index]}.")
    return remarks


def as_model(model: Model | str) -> Model:
    if isinstance(model, str):
        return parse_model(model)
    if not isinstance(model, Model):
        raise ModelError(
            f"Expected a model, but got {type(model).__name__}. Make one with parse_model(text)."
        )
    return model


def parse_term(text: str, definitions: Iterable[Definition] = ()) -> Term:
    reader = Reader(text)
    term = reader.term()
    reader.expect("end", "one term")
    return expanded(term, {item.name: item.meaning for item in definitions})


def parse_restrictions(text: str) -> list[Restriction]:
    """Linear hypotheses such as `demand[p] + supply[p] = 0`, separated by commas or new lines."""
    readers = [Reader(line, coefficients=True) for line in _lines(text)]
    return [found for reader in readers if reader.ahead.kind != "end" for found in read_restrictions(reader)]


def parse_function(text: str, names: Container[str] = ()) -> Expr:
    """Arithmetic on coefficients and on the given names, such as `1 / (1 - consumption[Y])`."""
    reader = Reader(" ".join(_lines(text)), coefficients=True)
    expr = reader.arithmetic()
    reader.expect("end", "an operator")
    only_coefficients(expr, names)
    return expr


def _lines(text: str) -> list[str]:
    if not isinstance(text, str):
        raise ModelError(f"Expected text such as 'q ~ p + income', but got {type(text).__name__}.")
    if len(text) > MAX_TEXT:
        raise ModelError(f"The text has {len(text):,} characters; the limit is {MAX_TEXT:,}. Shorten it.")
    return re.split(r"\r\n?|\n", text.removeprefix("\ufeff"))


def _labelled(equations: list[Equation]) -> Iterator[Equation]:
    """An equation without a label takes its left side, numbered if that label is taken."""
    taken = {equation.label for equation in equations}
    for equation in equations:
        if not equation.label:
            title = equation.left.title
            candidates = (title if n == 1 else f"{title}_{n}" for n in count(1))
            equation = replace(equation, label=next(name for name in candidates if name not in taken))
            taken.add(equation.label)
        yield equation
