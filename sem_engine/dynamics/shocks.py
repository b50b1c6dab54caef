"""What can be changed from outside a model, and how far each of its terms then moves."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import isfinite
from numbers import Real

import numpy as np

from sem_engine.arrays import Array
from sem_engine.data import Sample
from sem_engine.dynamics.timing import Timing, latest
from sem_engine.errors import DataError, ModelError, listed, suggestion
from sem_engine.formatting import number
from sem_engine.model import (
    COMPARISONS,
    Binary,
    Call,
    Column,
    Expr,
    Model,
    Number,
    Term,
    columns_in,
    evaluate,
    parse_term,
    shifted,
    walk,
)

Change = str | Mapping[str, float]  # one variable, raised by 1, or the change in each of several
_MARK = "\0"  # stands in for the changed variable inside an atom; no column has this name
_LARGEST = 1e100


@dataclass(frozen=True, eq=False)
class Shock:
    """A change of one period. `moves[k, p]` is its direct effect, k periods later, on `Timing.parts[p]`."""

    sizes: dict[str, float]
    moves: Array
    notes: tuple[str, ...]


class Levers:
    """The exogenous variables of a model that can be changed one at a time, by name."""

    def __init__(self, timing: Timing, sample: Sample) -> None:
        self._timing, self._sample = timing, sample
        self._atoms = list(dict.fromkeys(atom for part in timing.parts for atom in part.outside))
        self._means: dict[Expr, float] = {}

    @cached_property
    def named(self) -> dict[str, Expr]:
        """Each form such as log(income) that can move alone, and each column behind the forms."""
        inner = {column.name for term in self._timing.variables for column in columns_in(term.expr)}
        conditions = [part for atom in self._atoms for part in walk(atom) if _is_condition(part)]
        forms = [shifted(atom, -latest(atom)) for atom in (*self._atoms, *conditions)]
        columns = [
            Column(column.name, level=column.level)
            for atom in self._atoms
            for column in columns_in(atom)
            if column.name not in inner and self._sample.columns is not None
        ]
        unique = dict.fromkeys([*forms, *columns])
        movable = (
            expr for expr in unique if self._moves_alone(expr) and (not conditions or self._holders(expr))
        )
        return {name_of(expr, self._sample.model): expr for expr in movable}

    def values(self, name: str) -> Array | None:
        """In the sample; None for a moment matrix."""
        return None if self._sample.columns is None else self._observed(self.named[name])

    def shock(self, change: Change) -> Shock:
        given = {change: 1.0} if isinstance(change, str) else change
        if not isinstance(given, Mapping) or not given:
            raise ModelError(
                'Name an exogenous variable, such as "G", or give sizes, as in {"G": 1, "T": 1}.'
            )
        sizes: dict[str, float] = {}
        for name, size in given.items():
            if not isinstance(size, Real) or not isfinite(size) or abs(float(size)) > _LARGEST:
                raise ModelError(f"The change in {name} must be a number of moderate size, such as 1.")
            known = self._recognised(str(name))
            sizes[known] = sizes.get(known, 0.0) + float(size)
        slopes = {name: self._slopes(name) for name in sizes}
        longest = max(lag for by_atom in slopes.values() for by_lag in by_atom.values() for lag in by_lag)
        moves = np.zeros((longest + 1, len(self._timing.parts)))
        for name, size in sizes.items():
            for p, part in enumerate(self._timing.parts):
                for atom, weight in part.outside.items():
                    for lag, slope in slopes[name].get(atom, {}).items():
                        moves[lag, p] += size * float(weight) * slope
        return Shock(
            sizes,
            moves,
            tuple(filter(None, (note(name) for name in sizes for note in (self._note, self._held_note)))),
        )

    def _recognised(self, name: str) -> str:
        if name in self.named:
            return name
        try:
            expr = shifted(parse_term(name, self._sample.model.definitions).expr)
        except ModelError:
            expr = Column(name)
        if (title := name_of(expr, self._sample.model)) in self.named:
            return title
        self._refuse_absorbed(name, expr)
        if not self.named:
            raise ModelError("The model has no exogenous variable to change. Add one to an equation.")
        choices = suggestion(name, self.named)
        if any(expr == shifted(term.expr) for term in self._timing.variables):
            raise ModelError(f"{name} is endogenous: the model decides it. {suggestion('', self.named)}")
        if within := [known for known, lever in self.named.items() if _is_dummy_of(lever, expr)]:
            raise ModelError(
                f"{name} enters only through the 0/1 {listed(within, 4)}, so it has no slope. Change one of those."
            )
        if any(_undated(expr) & _undated(atom) for atom in self._atoms):
            raise ModelError(
                f"{name} cannot be changed on its own: it follows from other variables. {choices}"
            )
        raise ModelError(f"{name} is not an exogenous variable of any equation or identity. {choices}")

    def _refuse_absorbed(self, name: str, expr: Expr) -> None:
        model, names = self._sample.model, {column.name for column in columns_in(expr)}
        if model.effects and names & (set((self._sample.written or model).columns) - set(model.columns)):
            raise ModelError(
                f"The fixed effects for {listed(model.effects)} absorb {name}, so it has no multiplier. Remove "
                "them, or change another variable."
            )

    def _moves_alone(self, expr: Expr) -> bool:
        """Whether it has a column that the model uses nowhere else: x has, but not x^2 beside x."""
        own = _undated(expr)
        others = (_marked(atom, expr) for atom in self._atoms if own & _undated(atom))
        alone = isinstance(expr, Column) or _is_condition(expr)
        return alone or bool(own - {c for atom in others for c in _undated(atom)})

    def _holders(self, expr: Expr) -> dict[Expr, Expr]:
        """The atoms that hold the variable, and each with the variable marked."""
        marked = {atom: _marked(atom, expr) for atom in self._atoms}
        return {atom: form for atom, form in marked.items() if form != atom}

    def _slopes(self, name: str) -> dict[Expr, dict[int, float]]:
        """The derivative of each atom with respect to the variable at each lag."""
        return {
            atom: {
                column.lag: 1.0 if column == form else self._slope_at_means(name, atom, form, column)
                for column in columns_in(form)
                if column.name == _MARK
            }
            for atom, form in self._holders(self.named[name]).items()
        }

    def _slope_at_means(self, name: str, atom: Expr, form: Expr, moved: Column) -> float:
        if self._sample.columns is None:
            raise DataError(
                f"The effect of {name} through {Term.of(atom)} depends on the sample means, and a moment matrix "
                f"has no rows to take them from. Use rows of data, or remove {Term.of(atom)}."
            )
        form = self._conditions_at_means(form)
        means: dict[Expr, float] = {c: self._resting(name, c) for c in columns_in(form)}
        step = 1e-20 * (abs(means[moved]) or 1.0)  # a complex step has no cancellation error
        slope = np.imag(evaluate(form, (means | {moved: complex(means[moved], step)}).__getitem__)) / step
        if not np.isfinite([slope, evaluate(form, means.__getitem__)]).all():
            raise DataError(
                f"{Term.of(atom)} has no slope at the sample means, so {name} has no multiplier there. "
                f"Change {Term.of(atom)} itself, or remove it."
            )
        return float(slope)

    def _resting(self, name: str, column: Column) -> float:
        """A column's mean, which is the same at all its lags, so that diff(log(x)) is still once x is."""
        forms = self._holders(self.named[name]).values()
        lag = min(c.lag for form in forms for c in columns_in(form) if c.name == column.name)
        own = self.named[name] if column.name == _MARK else Column(column.name, level=column.level)
        return self._mean(shifted(own, lag))

    def _conditions_at_means(self, form: Expr) -> Expr:
        """A condition is a dummy, so it stands at the share of the rows in which it holds."""
        if _is_condition(form):
            return Number(Fraction(self._mean(form)))
        match form:
            case Call(function, argument):
                return Call(function, self._conditions_at_means(argument))
            case Binary(operator, left, right):
                return Binary(operator, self._conditions_at_means(left), self._conditions_at_means(right))
        return form

    def _held_note(self, name: str) -> str:
        expr = self.named[name]
        held = [
            known for known, lever in self.named.items() if _is_condition(lever) and _is_dummy_of(lever, expr)
        ]
        return f"{listed(held, 4)} stays as it is while {name} changes." if held else ""

    def _note(self, name: str) -> str:
        expr, holders = self.named[name], self._holders(self.named[name])
        curved = [Term.of(atom) for atom, form in holders.items() if not isinstance(form, Column)]
        if curved:
            return (
                f"{name} enters through {listed(curved, 4)}, so its effect is the slope at the sample means "
                f"({name} = {number(self._resting(name, Column(_MARK)))}), which holds for small changes."
            )
        if isinstance(expr, Call) and expr.function == "log":
            return f"Effects are per unit of {name}: a change of 0.01 in it is a rise of about 1%."
        if isinstance(expr, Column) and expr.level is not None:
            return f"{name} is a dummy: a change of 1 is a move from the base level to “{expr.level}”."
        if _is_condition(expr):
            return f"{name} is a dummy: a change of 1 is a move from false to true."
        return "" if isinstance(expr, Column) else f"Effects are per unit of {name} as a whole."

    def _observed(self, expr: Expr) -> Array:
        assert self._sample.columns is not None
        values = self._sample.columns.evaluate(expr)[self._sample.positions]
        return np.asarray(values[np.isfinite(values)])

    def _mean(self, expr: Expr) -> float:
        if expr not in self._means:
            values = self._observed(expr)
            self._means[expr] = float(values.mean()) if len(values) else np.nan
        return self._means[expr]


def name_of(expr: Expr, model: Model) -> str:
    """A `shifted` expression by the name that the model defines for it, or else by its spelling."""
    defined = (name for name, meaning in model.names.items() if shifted(meaning) == shifted(expr))
    return next(defined, Term.of(expr).title)


def _is_condition(expr: Expr) -> bool:
    return isinstance(expr, Binary) and expr.operator in COMPARISONS


def _is_dummy_of(dummy: Expr, expr: Expr) -> bool:
    """Whether it is a condition on the expression's columns, or one level of them."""
    is_dummy = _is_condition(dummy) or (isinstance(dummy, Column) and dummy.level is not None)
    names = {column.name for column in columns_in(dummy)}
    return (
        is_dummy
        and not _is_condition(expr)
        and any(c.name in names and c.level is None for c in columns_in(expr))
    )


def _undated(expr: Expr) -> set[tuple[str, str | None]]:
    return {(column.name, column.level) for column in columns_in(expr)}


def _marked(expr: Expr, target: Expr) -> Expr:
    """The expression with the target, at any lag, replaced by a marked column with that lag. A condition
    has no slope, so nothing inside one is marked."""
    if columns_in(expr) and shifted(expr, -latest(expr)) == target:
        return Column(_MARK, latest(expr))
    match expr:
        case Call(function, argument):
            return Call(function, _marked(argument, target))
        case Binary(operator, left, right) if operator not in COMPARISONS:
            return Binary(operator, _marked(left, target), _marked(right, target))
    return expr
