"""Replace a category, which is a text column or factor(x), by one dummy for each level but the base."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from itertools import product

import numpy as np

from sem_engine.arrays import Mask
from sem_engine.data.columns import Columns, level_code, refuse_many_levels
from sem_engine.errors import DataError
from sem_engine.model import MAX_LEVELS, Binary, Call, Column, Expr, Model, Term, edited, spell, walk

_MOST_CELLS = 100_000_000  # rows × dummies of one column


def categories_in(term: Term, columns: Columns) -> dict[Expr, str]:
    """The categories that a term is, or is a product with, and the column of each."""
    found: dict[Expr, str] = {}
    for part in _factors(term.expr):
        match part:
            case Call("factor", Column(name)):
                found[part] = name
            case Column(name, 0, None) if len(columns.cells(name).levels) > 2:
                found[part] = name
    return found


def _factors(expr: Expr) -> list[Expr]:
    return (
        [*_factors(expr.left), *_factors(expr.right)]
        if isinstance(expr, Binary) and expr.operator == "*"
        else [expr]
    )


def refuse_inner_factors(model: Model, columns: Columns) -> None:
    places = [(item.left, True) for item in model.equations]
    places += [(term, True) for item in model.identities for term in (item.left, *(t for _, t in item.right))]
    places += [
        (term, False) for term in (*model.outside, *(t for e in model.equations for t in e.regressors))
    ]
    for term, single in places:
        inner = sum(isinstance(part, Call) and part.function == "factor" for part in walk(term.expr))
        outer = categories_in(term, columns)
        if (single and outer) or inner > sum(isinstance(part, Call) for part in outer):
            raise DataError(
                f"{term} stands for several dummies, so it can only be a regressor or an instrument, alone or "
                "multiplied by something. Elsewhere use one level, as in region[north] or (year == 1991)."
            )


def with_dummies(model: Model, columns: Columns, kept: Mask) -> tuple[Model, list[Term], list[str]]:
    """The model with dummies for the levels that occur in the kept rows, those dummies, and a note on each base level.

    Where a base level has a dummy, that comes last among them.
    """
    names = {
        name: None for term in model.structure.loadings for name in categories_in(term, columns).values()
    }
    bases = {item.column: item.level for item in model.bases}
    levels = {name: _dummies(name, columns, kept, bases.get(name)) for name in names}

    def dummies(term: Term, present: Sequence[Term], constant: bool) -> list[Term]:
        """As in R, a category loses its base level where the rest of the product is among the terms."""
        categories, parts = categories_in(term, columns), _factors(term.expr)
        known = [set(_factors(other.expr)) for other in present] + [set()] * constant
        choices = [
            levels[categories[part]][set(parts) - {part} in known :] if part in categories else [part]
            for part in parts
        ]
        if np.prod([float(len(choice)) for choice in choices]) > MAX_LEVELS:
            raise DataError(
                f"{term} would need more than {MAX_LEVELS} dummies. Group the levels, or leave it out."
            )
        products = (reduce(lambda a, b: Binary("*", a, b), choice) for choice in product(*choices))
        return [Term.of(expr) for expr in products] if categories else [term]

    def written_out(
        terms: tuple[Term, ...], constant: bool, others: tuple[Term, ...] = ()
    ) -> tuple[Term, ...]:
        found: list[Term] = []
        for term in terms:
            found += dummies(term, (*terms, *others), constant)
            constant = constant or term.expr in categories_in(term, columns)  # all its levels sum to one
        return tuple(dict.fromkeys(found))

    for coefficient in (c for restriction in model.restrictions for _, c in restriction.weights):
        if categories_in(coefficient.term, columns):
            raise DataError(
                f"{coefficient.term} becomes several dummies, so it has no single coefficient to restrict. "
                f"Write the dummies out, such as {dummies(coefficient.term, (), True)[-1]}."
            )
    notes = [
        f"{name} enters as dummies against the base level “{found[0].level}”."
        for name, found in levels.items()
    ]
    bare = [e for e in model.equations if not e.constant and not model.effects]
    if any(term.expr in categories_in(term, columns) for equation in bare for term in equation.regressors):
        notes.append("An equation without a constant keeps every level of its first text column.")
    equations = tuple(
        replace(e, regressors=written_out(e.regressors, e not in bare)) for e in model.equations
    )
    instruments = written_out(model.outside, True, model.structure.exogenous)
    # A product with another column is endogenous as a whole, so each of its dummies must be called so.
    declared = (
        t
        for term in model.endogenous
        for t in (dummies(term, (), False) if len(_factors(term.expr)) > 1 else [term])
    )
    given = tuple(term for term in model.exogenous if term.title in model.given)
    changes = {"instruments": instruments, "endogenous": tuple(declared), "exogenous": given}
    made = dict.fromkeys(
        t for item in equations for t in item.regressors if t not in model.structure.loadings
    )
    firsts = {found[0] for found in levels.values()}
    ranked = sorted(made, key=lambda term: len(firsts.intersection(_factors(term.expr))))
    return edited(model, equations=equations, **changes), ranked, notes


def _dummies(name: str, columns: Columns, kept: Mask, base: str | None) -> list[Column]:
    cells, nobs = columns.cells(name), int(kept.sum())
    codes = np.unique(cells.values[kept])
    most = max(min(MAX_LEVELS, nobs // 2, _MOST_CELLS // len(kept)), 2)
    refuse_many_levels(name, len(codes), most, nobs, bool(cells.levels))
    if len(codes) < 2:
        raise DataError(f"{spell(Column(name))} has only one level in the rows that can be used. Remove it.")
    if base is not None:
        if (first := level_code(name, base, cells)) not in codes:
            raise DataError(f"No row that can be used has {base} in {name}. Choose another base level.")
        codes = np.append(first, codes[codes != first])
    labels = [
        cells.levels[int(code)] if cells.levels else repr(code + 0.0).removesuffix(".0")
        for code in codes.tolist()
    ]
    return [Column(name, level=label) for label in labels]


def coding_notes(model: Model, columns: Columns) -> list[str]:
    """Which level of each two-valued text column counts as 1."""
    plain = (
        part.name
        for term in model.structure.variables
        for part in walk(term.expr)
        if isinstance(part, Column) and part.level is None
    )
    two_valued = ((name, columns.cells(name).levels) for name in dict.fromkeys(plain))
    return [
        f"{name} is 1 for “{levels[1]}” and 0 for “{levels[0]}”."
        for name, levels in two_valued
        if len(levels) == 2
    ]
