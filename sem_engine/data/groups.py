"""Long data, with one row per group and period, as a system with one equation per group."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd

from sem_engine.data.building import Data, as_frame, chosen_rows, without_hidden
from sem_engine.data.cells import row_name
from sem_engine.data.columns import Columns
from sem_engine.data.names import matched
from sem_engine.errors import DataError, ModelError, counted, suggestion
from sem_engine.model import (
    MAX_EQUATIONS,
    Coefficient,
    Column,
    Equation,
    Identity,
    Model,
    Restriction,
    Term,
    as_model,
    columns_in,
    edited,
    mapped,
    with_names,
)


def by_group(model: Model | str, data: Data, group: str) -> tuple[Model, pd.DataFrame]:
    """The model repeated for each value of `group`, and the data with one row per period.

    The model's `time:` line matches the groups' rows. A column that differs between groups becomes one
    column for each, such as invest_Chrysler.
    """
    model, frame = as_model(model), as_frame(data).rename(columns=str)
    model = matched(model, frame, respell=True)
    if model.effects or model.panel not in (None, group):
        raise ModelError(
            "One equation per group takes the place of a panel unit and fixed effects. Remove them first."
        )
    if model.time is None:
        raise ModelError("Name the time column first (time: year): it matches the rows of different groups.")
    if group not in frame or group == model.time:
        others = [name for name in frame.columns if name != model.time]
        raise DataError(f"{group} cannot name the groups. {suggestion(str(group), others)}")
    dates = [name for name in (model.time, model.subperiod) if name is not None]
    picks = tuple(item for item in model.sample if item.column == group)
    frame = chosen_rows(edited(model, sample=picks), frame)
    model = edited(model, panel=None, sample=tuple(item for item in model.sample if item not in picks))
    columns = Columns(edited(model, panel=group), without_hidden(model, frame)[0])
    for name in model.columns:
        columns.cells(name)
    frame = columns.frame
    for name in (group, *dates):
        if (blank := frame[name].isna().to_numpy()).any():
            where = row_name(frame.index, int(blank.argmax()))
            raise DataError(f"{name} is blank in {where}. Fill it in on every row, or filter those rows out.")
    keys = frame[group].map(lambda value: " ".join(str(value).removesuffix(".0").split()))
    names = list(keys.unique())
    limit = MAX_EQUATIONS // (len(model.equations) + len(model.identities))
    if not 1 < len(names) <= limit:
        raise DataError(
            f"{group} has {counted(len(names), 'group')}. It needs from 2 to {limit}: filter the rows."
        )
    repeated = pd.MultiIndex.from_arrays([keys, *(frame[name] for name in dates)]).duplicated()
    if repeated.any():
        first = int(repeated.argmax())
        raise DataError(
            f"{keys.iloc[first]} has two rows for {' '.join(map(str, frame[dates].iloc[first]))}. "
            "Keep one row per group and period."
        )
    values = frame.drop(columns=group).set_index(dates)
    common = [name for name in values.columns if (values[name].groupby(level=dates).nunique() <= 1).all()]
    parts = [values[common].groupby(level=dates, sort=False).first()]
    parts += [
        values.loc[np.asarray(keys == name)].drop(columns=common).add_suffix(f"_{name}") for name in names
    ]
    wide = pd.concat(parts, axis=1).reset_index()
    if model.weights is not None and model.weights not in common:
        raise DataError(
            f"The groups' equations share their rows, and {model.weights} differs between groups. Remove the weights."
        )
    return _repeated(model, names, {*dates, *common}), wide


def pooling(model: Model | str) -> str:
    """The hypothesis that the groups of a `by_group` model share their coefficients, for `wald`."""
    return "\n".join(map(str, pooling_restrictions(as_model(model))))


def pooled(model: Model | str) -> Model:
    """A `by_group` model with the groups' coefficients restricted to be equal."""
    model = as_model(model)
    return replace(
        model, restrictions=tuple(dict.fromkeys((*model.restrictions, *pooling_restrictions(model))))
    )


def pooling_restrictions(model: Model) -> list[Restriction]:
    """Each equation's coefficients equal those of the first equation with the same terms but for the group."""
    first: dict[tuple[str, ...], Equation] = {}
    restrictions = []
    for equation in model.equations:
        leader = first.setdefault(_shape(equation), equation)
        if leader is not equation:
            for own, other in zip(equation.terms, leader.terms, strict=True):
                pair = Coefficient(equation.label, own), Coefficient(leader.label, other)
                restrictions.append(Restriction(((Fraction(1), pair[0]), (Fraction(-1), pair[1]))))
    if not restrictions:
        raise ModelError(
            "No two equations have the same form, so there is nothing to pool. Use by_group first."
        )
    return restrictions


def _shape(equation: Equation) -> tuple[str, ...]:
    """The equation's terms without the group's name, which ends both its label and its own columns."""
    lefts = [column.name for column in columns_in(equation.left.expr)]
    endings = (f"_{equation.label}"[start:] for start in range(len(equation.label) + 1))
    suffix = next((end for end in endings if end[0] == "_" and lefts[0].endswith(end)), "")
    return tuple(
        _renamed(term, lambda name: name.removesuffix(suffix)).text
        for term in (equation.left, *equation.terms)
    )


def _repeated(model: Model, groups: list[str], common: set[str]) -> Model:
    copies = [_for_group(model, group, common) for group in groups]
    merged: dict[str, Any] = {
        name: tuple(dict.fromkeys(item for copy in copies for item in copy[name])) for name in copies[0]
    }
    return replace(model, definitions=(), **merged)


def _for_group(model: Model, group: str, common: set[str]) -> dict[str, list]:
    def own(term: Term) -> Term:
        return _renamed(term, lambda name: name if name in common else f"{name}_{group}")

    def subject(old: str | Term) -> str | Term:
        new = own(old if isinstance(old, Term) else Term.of(model.names.get(old, Column(old))))
        return new.title if new.expr == Column(new.title) else new

    def label(name: str) -> str:
        return group if len(model.equations) == 1 else f"{name}_{group}"

    return {
        "equations": [
            Equation(label(e.label), own(e.left), tuple(map(own, e.regressors)), e.constant)
            for e in model.equations
        ],
        "identities": [
            Identity(own(i.left), tuple((w, own(term)) for w, term in i.right)) for i in model.identities
        ],
        "endogenous": list(map(own, model.endogenous)),
        "instruments": list(map(own, model.instruments)),
        "exogenous": list(map(own, model.exogenous)),
        "bases": [replace(item, column=own(Term.column(item.column)).title) for item in model.bases],
        "restrictions": list(
            mapped(model.restrictions, lambda c: Coefficient(label(c.equation), own(c.term)))
        ),
        "sample": [replace(item, column=subject(item.column)) for item in model.sample],
        "uncorrelated": [tuple(map(label, pair)) for pair in model.uncorrelated],
    }


def _renamed(term: Term, rename: Callable[[str], str]) -> Term:
    return Term.of(with_names(term.expr, rename))
