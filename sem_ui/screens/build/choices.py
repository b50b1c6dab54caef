"""The terms that the dropdowns offer, under the names that they show."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

import sem_engine as sem
from sem_engine.errors import listed
from sem_engine.model import ONE, Call, Column, Equation, Expr, Lag, Term, edited, named, quote, walk
from sem_ui.session import state
from sem_ui.session.binding import bound, tell
from sem_ui.session.work import Work

_MOST_WITH_VARIANTS = 80  # columns; beyond this, lags, logs and changes come from the term maker alone
_ROWS_LOOKED_AT = 2000


class Choices:
    """Terms by a name that is unique among them."""

    def __init__(self, terms: Iterable[Term]) -> None:
        self._names: dict[Term, str] = {}
        self.terms: dict[str, Term] = {}
        for term in terms:
            if term not in self._names:
                name = term.title
                while name in self.terms:
                    name = term.text if name != term.text else f"{name} "
                self._names[term], self.terms[name] = name, term

    def one(
        self, label: str, key: str, value: Term | None, apply: Callable[[Term], None], **options: Any
    ) -> None:
        name = None if value is None else self._names[value]
        st.selectbox(
            label,
            self.terms,
            index=None if value is None else 0,  # with None, Esc would clear the value
            **options,
            **bound(key, name, lambda n: apply(self.terms[n]) if n else None),
        )

    def adder(self, label: str, add: Callable[[Term], None]) -> None:
        look: dict[str, Any] = {
            "label_visibility": "collapsed",
            "icon": ":material/add:",
            "placeholder": f"{label}…",
        }
        self.one(label, label.lower().replace(" ", "_"), None, add, **look)

    def several(
        self,
        label: str,
        key: str,
        values: Iterable[Term],
        apply: Callable[[tuple[Term, ...]], None],
        **options: Any,
    ) -> None:
        names = [self._names[value] for value in dict.fromkeys(values)]
        binding = bound(key, names, lambda chosen: apply(tuple(self.terms[name] for name in chosen)))
        st.multiselect(label, self.terms, select_all=False, wrap=True, **options, **binding)


def optional_column(
    label: str, value: str | None, apply: Callable[[str | None], None], none: str, **options: Any
) -> None:
    """`none` is an option like any other, since Esc clears a dropdown that can be left empty."""
    binding = bound(label.split()[0].lower(), value or "", lambda name: apply(name or None))
    st.selectbox(label, ["", *row_names()], format_func=lambda name: name or none, **options, **binding)


def row_names() -> list[str]:
    """Whatever can order, group, weight or choose the rows."""
    model = state.current().model
    return list(dict.fromkeys([*column_names(), *model.names, *model.row_columns]))


def column_names() -> list[str]:
    work = state.current()
    names = [str(name) for name in work.table.frame.columns]
    return [name for name in names if work.moment_rows is None or name != "const"]


def numeric_names(work: Work) -> list[str]:
    names = map(str, work.table.frame.select_dtypes("number").columns)
    return [name for name in names if work.moment_rows is None or name != "const"]


def variables(numeric: bool = False) -> list[Term]:
    """The columns, and then the names that the model defines."""
    work = state.current()
    defined = [Term(meaning, quote(name), Column(name)) for name, meaning in work.model.names.items()]
    return [*map(Term.column, numeric_names(work) if numeric else column_names()), *defined]


def choices() -> Choices:
    """Every column and term of the model, lags, logs, changes and growth rates, and codes as categories."""

    def gather() -> Choices:
        work = state.current()
        model = work.model
        written = [*model.structure.loadings, *model.endogenous]
        spelling = {term: term for term in written}
        numeric = [Column(name) for name in numeric_names(work)]
        if work.moment_rows is not None or len(numeric) > _MOST_WITH_VARIANTS:
            numeric = []
        bases = [
            *numeric,
            *(meaning for meaning in model.names.values() if numeric and not _has_factor(meaning)),
        ]
        logs = [Call("log", column) for column in numeric]
        changes = [Call("diff", base) for base in (*bases, *logs)]
        variants: list[Expr] = [*map(Lag, bases), *logs, *changes, *map(Lag, changes)]
        variants += [
            Call("factor", column) for column in numeric if _are_codes(work.table.frame[column.name])
        ]
        terms = [*variables(), *(named(model, expr) for expr in variants), *written]
        kept = (spelling.get(term, term) for term in terms if term.expr != ONE)
        return Choices([*kept, *model.instruments])  # which may hold the constant

    return state.remembered("choices", gather)


def _has_factor(expr: Expr) -> bool:
    return any(isinstance(part, Call) and part.function == "factor" for part in walk(expr))


def _are_codes(values: pd.Series) -> bool:
    first = values.iloc[:_ROWS_LOOKED_AT].dropna()
    return not (first % 1).any() and 2 < first.nunique() <= len(first) / 2


def fitting_constants(work: Work, equations: tuple[Equation, ...]) -> tuple[Equation, ...]:
    """A moment matrix without a column `const` cannot give an equation a constant."""
    if work.moment_rows is None or "const" in work.table.frame:
        return equations
    return tuple(replace(equation, constant=not equation.regressors) for equation in equations)


def set_lines(**changes: Any) -> None:
    """Change what the model says about the data, which the user may do before there are equations."""
    work = state.current()
    state.change(model=edited(work.model, **changes), unbuilt=work.unbuilt)


def set_model(model: sem.Model) -> None:
    """Apply a change from a dropdown, and say if a restriction had to go with it."""
    work = state.current()
    old = work.model
    if (equations := fitting_constants(work, model.equations)) != model.equations:
        model = edited(model, equations=equations)
    state.change(model=model)
    gone = old.restrictions if len(model.restrictions) < len(old.restrictions) else ()
    lost = [f"the restriction {item}" for item in gone if item not in model.restrictions]
    if lost:
        tell(f"That also removed {listed(lost, most=3)}. Undo brings it back.")
