"""A dropdown for each category in the model: the level that its dummies are measured against."""

from contextlib import suppress
from functools import partial

import numpy as np
import streamlit as st

import sem_engine as sem
from sem_engine.data import Columns, categories_in
from sem_engine.formatting import markdown
from sem_engine.model import MAX_LEVELS, Column, with_base
from sem_ui.screens.build.choices import set_model
from sem_ui.session import state
from sem_ui.session.binding import bound


def base_levels() -> None:
    work = state.current()
    if work.unbuilt or work.moment_rows is not None:
        return
    chosen = {item.column: item.level for item in work.model.bases}
    for name, levels in state.remembered("levels", _levels).items():
        st.selectbox(
            markdown(f"Base level of {name}"),
            list(dict.fromkeys(["", *levels, chosen.get(name, "")])),
            format_func=lambda level: level or "The first",
            width=170,
            **bound(f"base_{name}", chosen.get(name, ""), partial(_set_base, name)),
        )


def _set_base(name: str, level: str) -> None:
    set_model(with_base(state.current().model, name, level or None))


def _levels() -> dict[str, list[str]]:
    """Of each text column and factor(x) on a right side. Where the data are at fault, the preview says why."""
    model, frame = state.current().model, state.current().table.frame
    terms = [*(term for equation in model.equations for term in equation.regressors), *model.outside]
    found = {}
    with suppress(sem.SemError):
        columns = Columns(model, frame)
        names = [name for term in terms for name in categories_in(term, columns).values()]
        plain = (term.title for term in terms if term.expr == Column(term.title))
        for name in dict.fromkeys([*names, *(name for name in plain if columns.cells(name).levels)]):
            cells = columns.cells(name)
            codes = np.unique(cells.values[columns.chosen & ~np.isnan(cells.values)])[:MAX_LEVELS].tolist()
            found[name] = [
                cells.levels[int(c)] if cells.levels else repr(c).removesuffix(".0") for c in codes
            ]
    return found
