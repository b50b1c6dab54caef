"""The `exogenous:` line: which of its terms are outside instruments, and which cannot be taken as given."""

from collections.abc import Iterable, Mapping, Sequence

from sem_engine.errors import ModelError
from sem_engine.model.algebra import current_columns, linear_form
from sem_engine.model.endogeneity import Endogeneity
from sem_engine.model.lines import Identity
from sem_engine.model.terms import ONE, Column, Expr, Term, columns_in


def stands_among(declared: Term, terms: Iterable[Term]) -> bool:
    """A name stands in any term that is computed from it, and anything else only as itself."""
    if isinstance(declared.expr, Column) and declared.expr.level is None:
        return any(column.name == declared.expr.name for term in terms for column in columns_in(term.expr))
    return declared in terms


def check_exogenous(
    declared: Sequence[Term], given: Mapping[str, Expr], identities: Sequence[Identity], rules: Endogeneity
) -> None:
    for term in declared:
        if identity := next((item for item in identities if item.left == term), None):
            raise ModelError(
                f"{term} is the left side of an identity, so it cannot be exogenous. If that line only computes it "
                f"from the data, write “define: {identity}”. Otherwise take it off the exogenous variables."
            )
        if term.title in given:
            fault = rules.is_endogenous(term.expr) or is_renaming(given[term.title], rules)
        else:
            fault = rules.reaches(term.expr)
        if not fault:
            continue
        if term.written or (term.title in given and not rules.is_endogenous(term.expr)):
            raise ModelError(
                f"{term} is an endogenous variable under another name, so it cannot be exogenous. "
                "Take it off the exogenous variables, or use its lag."
            )
        cure = "Take it off the exogenous variables, or use its lag."
        if len(current_columns(term.expr)) > 1:
            cure = (
                f"To take it as given all the same, name it: “define: rest = {term}” and “exogenous: rest”."
            )
        raise ModelError(f"{term} is endogenous, so it cannot also be exogenous. {cure}")


def is_renaming(expr: Expr, rules: Endogeneity) -> bool:
    """Whether this is one endogenous variable over again, perhaps in other units or in logs."""
    form = {atom: weight for atom, weight in linear_form(expr).items() if atom != ONE}
    dated = {column for atom in form for column in columns_in(atom)}
    return rules.is_multiple(form) or (len(dated) == 1 and any(map(rules.is_endogenous, form)))
