"""Where a model's text can be read in two ways: say which is taken, and offer the other."""

from collections.abc import Iterator
from contextlib import suppress

from sem_engine.errors import ModelError, listed
from sem_engine.identification.defined_names import emptied_identities
from sem_engine.model import (
    Binary,
    Column,
    Identity,
    Model,
    Number,
    Term,
    as_definition,
    columns_in,
    current_columns,
    edited,
    grouping,
    predetermined_identities,
    shifted,
    spell,
    walk,
)
from sem_engine.notes import Offer

_MOST_CHOICES = 6


def fixed_sums(model: Model) -> dict[str, Identity]:
    return predetermined_identities(model.equations, model.identities, model.endogenous)


def is_instrumented(model: Model, term: Term) -> bool:
    """Whether a regressor is endogenous, other than by an identity that adds up predetermined variables."""
    names = current_columns(term.expr)
    return model.structure.is_endogenous(term) and not (names and names <= fixed_sums(model).keys())


def contradictions(model: Model) -> list[Offer]:
    """Ways out where a definition empties an identity, or one builds an endogenous regressor from instruments."""
    if (emptied := emptied_identities(model)) or not (model.identities and model.endogenous):
        return emptied
    regressors = {
        name for e in model.equations for term in e.regressors for name in current_columns(term.expr)
    }
    for name, identity in fixed_sums(model).items():
        others = tuple(term for term in model.endogenous if current_columns(term.expr) != {name})
        if name in regressors and others != model.endogenous:
            reason = (
                f"{name} is called endogenous, but the identity “{identity}” builds it from variables that are all "
                f"instruments, so 2SLS would be OLS. If that line only names a term, write “define: {identity}”. "
                f"If {name} is known in advance, take it off the endogenous variables."
            )
            known = Offer(
                reason,
                f"{name} is not endogenous",
                str(edited(model, endogenous=others)),
                "fixed_sum",
                (name,),
            )
            return [*_as_definition(model, identity, reason), known]
    return []


def _as_definition(model: Model, identity: Identity, reason: str) -> Iterator[Offer]:
    with suppress(ModelError):
        changed = edited(
            model,
            identities=tuple(item for item in model.identities if item is not identity),
            definitions=(*model.definitions, as_definition(identity)),
        )
        yield Offer(
            reason,
            f"Make {identity.left.title} a definition",
            str(changed),
            "fixed_sum",
            (identity.left.title,),
        )


def _instruments_nothing(model: Model) -> bool:
    return not any(
        is_instrumented(model, term) for equation in model.equations for term in equation.regressors
    )


def shared_left_side(model: Model) -> str:
    for equation in model.equations:
        sharing = [other.label for other in model.equations if other.left == equation.left]
        if len(sharing) > 1 and _instruments_nothing(model):
            return (
                f"The equations {listed(sharing)} explain the same variable, {equation.left}, so something else must "
                "adjust for them to hold together. Which regressor is endogenous? In a market it is the price."
            )
    return ""


def question(model: Model) -> str:
    """Asked of a model that is written as if some regressor were endogenous, and has none."""
    if model.outside and _instruments_nothing(model) and not shared_left_side(model):
        return (
            "There are outside instruments, but no regressor is endogenous, so this is an ordinary regression and "
            "they are not used. Which regressor is endogenous?"
        )
    return shared_left_side(model)


def answers(model: Model) -> list[Offer]:
    """To `question`, starting with the regressors that most equations share."""
    if not (reason := question(model)):
        return []
    terms = [t for equation in model.equations for t in equation.regressors if current_columns(t.expr)]
    offers = []
    for term in sorted(dict.fromkeys(terms), key=lambda term: -terms.count(term))[:_MOST_CHOICES]:
        with suppress(ModelError):
            changed = edited(model, endogenous=(*model.endogenous, term))
            offers.append(Offer(reason, f"{term.title} is endogenous", str(changed), "nothing_endogenous"))
    return offers


def unasked_instruments(model: Model) -> Iterator[Offer | str]:
    """Instruments that only a term or an identity brings in. A sentence stands alone where it has no alternative."""
    structure = model.structure
    regressors = [term for equation in model.equations for term in equation.regressors]
    asked = {shifted(term.expr) for term in (*model.instruments, *model.exogenous, *regressors)}
    unasked = {j: t for j, t in enumerate(structure.exogenous) if _names(t) and shifted(t.expr) not in asked}
    parts = {term: structure.loadings[term] for term in (*(e.left for e in model.equations), *regressors)}
    for identity, gap in zip(model.identities, structure.identities, strict=True):
        inside = {name for _, term in identity.right for name in _names(term)}
        if len(inside) == 1 and identity.left.title not in inside:  # such as dp = p - lag(p)
            parts[identity.left] = gap
        brought = [unasked[j] for j in gap if j in unasked]
        harmless = int(
            shifted(identity.left.expr) in asked
        )  # a regressor's only part is as good as the regressor
        if len(brought) > harmless and identity in fixed_sums(model).values():
            yield from _summed_instruments(model, identity, brought)
    for term, loading in parts.items():
        inner = [structure.variables[j] for j in loading if j >= len(structure.exogenous)]
        current = {name for variable in inner for name in current_columns(variable.expr)}
        if lags := [unasked[j] for j in loading if j in unasked and _names(unasked[j]) & current]:
            yield _whole_term(model, term, lags)


def _summed_instruments(model: Model, identity: Identity, brought: list[Term]) -> Iterator[Offer]:
    role = "an instrument of its own" if len(brought) == 1 else "instruments of their own"
    reason = f"the identity “{identity}” makes {listed(brought)} {role}."
    return _as_definition(model, identity, f"{reason} If it only names a term, write “define: {identity}”.")


def squared_sums(model: Model) -> Iterator[str]:
    """R's formulas give (a + b)^2 another meaning."""
    for term in dict.fromkeys(term for equation in model.equations for term in equation.regressors):
        match term.expr:
            case Binary("^", Binary("+", Column() as a, Column() as b), Number()):
                crossed = f"{spell(a)} + {spell(b)} + {Term.of(Binary('*', a, b))}"
                yield f"{term} is a power of the sum. R's meaning of it is written {crossed}."


def multiplied_effects(model: Model) -> Iterator[Offer]:
    """Effects for a name that is defined as a product, where each pair of values was more likely meant."""
    for name in model.effects:
        parts = list(walk(model.names.get(name, Column(name))))
        columns = [part.name for part in parts if isinstance(part, Column) and part.level is None]
        products = sum(isinstance(part, Binary) and part.operator == "*" for part in parts)
        if len(set(columns)) > 1 and len(columns) + products == len(parts):
            pair = grouping(*columns)
            with suppress(ModelError):
                changed = edited(model, effects=tuple(pair if e == name else e for e in model.effects))
                yield Offer(
                    f"the effects of {name} are for each value of an arithmetic product, so different pairs can "
                    f"fall into one group. For one effect for each pair, write “effects: {pair}”.",
                    f"Use an effect for each {' and '.join(columns)}",
                    str(changed),
                    "multiplied_effects",
                    (name,),
                )


def _names(term: Term) -> set[str]:
    return {column.name for column in columns_in(term.expr)}


def _whole_term(model: Model, term: Term, lags: list[Term]) -> Offer | str:
    said = f"{term} brings in {listed(lags)} as an instrument, which is valid only if it is unrelated to today's error."
    with suppress(ModelError):
        others = [other for other in model.endogenous if not current_columns(other.expr) <= _names(lags[0])]
        changed = edited(model, endogenous=(*others, term))
        if not set(lags) & set(changed.structure.exogenous):
            return Offer(
                f"{said} In an equation in differences it seldom is, and the estimate can even change sign. To use "
                f"only your own instruments, call the whole term endogenous (endogenous: {term}).",
                f"Make {term.title} itself endogenous",
                str(changed),
                "unasked_instrument",
                (term.text,),
            )
    return said
