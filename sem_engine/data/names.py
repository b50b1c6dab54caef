"""Match the names in a model with the columns of a table."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from sem_engine.data.columns import Columns
from sem_engine.errors import DataError, ModelError, SemError, same_but_for_case
from sem_engine.model import (
    Column,
    Identity,
    Model,
    columns_in,
    offered,
    our_spelling,
    parse_model,
    respelled,
    with_columns_renamed,
)
from sem_engine.notes import warning

_SAME_SERIES = 0.02  # of its size: published totals are rounded


def matched(model: Model, frame: pd.DataFrame, respell: bool = False) -> Model:
    """The model in the data's own names. Raises, with our spelling, where a name shows another package's habit.

    With `respell`, a name in the wrong capitals is corrected in the model's text too.
    """
    known = {str(name) for name in frame.columns.tolist()}
    remarks = [*_hash_remarks(model, known), *model.remarks]
    derived = {item.left.title: item for item in model.identities}
    lacking = [name for name in model.sources if name not in known]
    found = {name: same_but_for_case(name, {*known, *model.names, *derived} - {name}) for name in lacking}
    found = {
        old: new
        for old, new in found.items()
        if new != old and (old not in derived or (new in known and _holds(model, derived[old], new, frame)))
    }
    if missing := set(lacking) - {*found, *derived}:
        offer = our_spelling(
            str(model) if "const" in known else str(model).replace("`const`", "const"),
            {*known, *model.names, *derived},
        )
        if offer and missing - set(parse_model(offer.text).sources):
            raise DataError(offer.reason, offers=[offer])
    for old, new in found.items():
        remarks.append(f"{old} is read as {new}, which differs only in capitals.")
        if old == "c":
            remarks[-1] = warning(
                "capitals",
                f"{remarks[-1]} If you meant EViews's constant, remove it: one is added for you.",
                [old],
            )
    model = with_columns_renamed(model, found, respell) if found else model
    return (
        model
        if tuple(remarks) == model.remarks and not model.hashes
        else replace(model, remarks=tuple(remarks), hashes=())
    )


def _holds(model: Model, identity: Identity, column: str, frame: pd.DataFrame) -> bool:
    """Whether an identity gives that column, and not a new variable with a similar name such as y = log(Y)."""
    names = [str(name) for name in frame.columns.tolist()]
    try:
        inside = {c.name for _, term in identity.right for c in columns_in(term.expr)}
        spelled = {name: same_but_for_case(name, names) for name in (*inside, identity.left.title)}
        columns = Columns(model := with_columns_renamed(model, spelled), frame)
        (right,) = (item.right for item in model.identities if item.left.expr == Column(column))
        given = columns.evaluate(Column(column))
        gap = np.abs(given - sum(float(weight) * columns.evaluate(term.expr) for weight, term in right))
    except (SemError, ValueError):
        return False
    known = np.isfinite(gap)
    return bool(known.any() and np.median(gap[known]) <= _SAME_SERIES * np.median(np.abs(given[known])))


def _hash_remarks(model: Model, columns: Collection[str]) -> list[str]:
    known = {*columns, *model.names}
    remarks = []
    for suspect in model.hashes:
        if same_but_for_case(suspect.column, known) not in known:
            continue
        if not suspect.joined:
            remarks.append(
                f"“{suspect.comment}” is a comment. An interaction is written (x * {suspect.column})."
            )
            continue
        offer = offered(suspect.text, respelled(suspect.line, known, comments=False))
        raise ModelError(
            f"# starts a comment, so “{suspect.comment}” would be lost. "
            + (offer.reason if offer else f"Write an interaction as (x * {suspect.column}).")
            + " If it is a comment, put it on a line of its own.",
            offers=[offer] if offer else [],
        )
    return remarks
