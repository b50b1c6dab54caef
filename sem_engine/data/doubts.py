"""What a model may have been meant to say, judged with its data, for the user to accept or to leave."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from sem_engine.arrays import Indices
from sem_engine.data.calendar import unordered_time_column
from sem_engine.data.columns import Columns
from sem_engine.data.layout import Layout, layout_of
from sem_engine.data.stale_lags import lag_links
from sem_engine.errors import listed
from sem_engine.identification import (
    answers,
    contradictions,
    multiplied_effects,
    squared_sums,
    unasked_instruments,
    undeclared_names,
)
from sem_engine.model import Model, edited, quote
from sem_engine.notes import Offer, warning


def doubts(model: Model, columns: Columns | None, positions: Indices) -> Iterator[Offer | str]:
    """Each offer is worth a warning, and each sentence a note. `columns` is None for a moment matrix."""
    if ways_out := contradictions(model):
        yield from ways_out
    else:
        yield from answers(model)
        yield from undeclared_names(model)
        yield from unasked_instruments(model)
    yield from squared_sums(model)
    yield from multiplied_effects(model)
    if columns is not None:
        if model.longest_lag:
            yield from _row_order(model, columns)
        yield from lag_links(model, columns, positions)


def layout_offer(model: Model, layout: Layout, finding: str = "") -> Offer:
    if layout.panel != model.panel:
        usual = f"These data look like a panel, with several rows for each {layout.panel}."
        action = f"Use {layout.panel} as the panel unit"
    else:
        dates = listed(filter(None, (layout.time, layout.subperiod)))
        usual, action = f"The rows are dated by {dates}.", f"Date the rows by {dates}"
    return Offer(
        f"{finding or usual} Make {layout.cure(model)}.", action, str(layout.applied(model)), "row_order"
    )


def _row_order(model: Model, columns: Columns) -> Iterator[Offer | str]:
    """Whether lags that follow the order of the rows can be trusted."""
    if columns.panel and not model.panel:
        layout = Layout(columns.time, columns.subperiod, columns.panel)
        finding = (
            f"these data look like a panel, so lags were taken within each {columns.panel}, never across two."
        )
        yield layout_offer(model, layout, finding)
    elif columns.time:
        return
    elif (found := layout_of(model, columns.frame)) and found.panel != model.panel:
        finding = f"lags follow the order of the rows, and so cross from one {found.panel} to another."
        yield layout_offer(model, found, f"{finding} They should not, if these data are a panel.")
    elif found:
        dated = Columns(found.applied(model), columns.frame)
        if not (
            np.array_equal(dated.rows, columns.rows) and np.array_equal(dated.earlier(1), columns.earlier(1))
        ):
            yield layout_offer(
                model, found, "lags follow the order of the rows, which skip a period or are out of order."
            )
        else:
            yield f"Lags follow the order of the rows, which is that of time. To say so, make {found.cure(model)}."
    elif not model.panel and (name := unordered_time_column(columns.frame)):
        yield from _unordered(model, columns.frame, name)


def _unordered(model: Model, frame: pd.DataFrame, name: str) -> Iterator[Offer | str]:
    finding = f"lags follow the order of the rows, but {name} does not rise by one period from each row to the next."
    if frame.rename(columns=str)[name].duplicated().any():
        yield warning(
            "row_order",
            f"{finding} It even repeats: check that each row follows on from the one above it.",
            [name],
        )
    else:
        cure = f"Make {name} the time column (time: {quote(name)})."
        yield Offer(
            f"{finding} {cure}",
            f"Date the rows by {name}",
            str(edited(model, time=name)),
            "row_order",
            (name,),
        )
