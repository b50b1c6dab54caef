"""From a model and data to their sample."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from sem_engine.arrays import Array, Mask
from sem_engine.data.absorbing import absorb, effects_note
from sem_engine.data.calendar import RepeatedPeriodError
from sem_engine.data.columns import Columns
from sem_engine.data.cross_products import MomentMatrix
from sem_engine.data.doubts import doubts, layout_offer
from sem_engine.data.dropped import dropped_notes, dropped_rows
from sem_engine.data.dummies import categories_in, refuse_inner_factors, with_dummies
from sem_engine.data.effects import dense_codes, singletons
from sem_engine.data.filters import meets
from sem_engine.data.layout import layout_of, names_a_unit
from sem_engine.data.moments import factor, triangular_factor
from sem_engine.data.names import matched
from sem_engine.data.rank import Precision, dependencies
from sem_engine.data.redundant import left_out_notes, without_redundant
from sem_engine.data.sample import Sample
from sem_engine.errors import DataError, SemError, counted, listed
from sem_engine.files import Table
from sem_engine.model import Condition, Model, Term, columns_in, edited, shifted
from sem_engine.notes import Offer, warning

Data = pd.DataFrame | Table | MomentMatrix | Mapping[str, object]
_LARGEST, _SMALLEST = 1e100, 1e-100
_MOST_TRIED_ALONE = 4  # conditions
_HIDES = "{} stands for its definition, and not for the column of that name."


def build_sample(model: Model, data: Data) -> Sample:
    """Compute lags and transformations on all rows, then keep the chosen rows that have every variable."""
    if isinstance(data, MomentMatrix):
        model = matched(model, data.frame)
        exogenous = len(model.structure.exogenous)
        return Sample(model, factor(triangular_factor(data.root(model)[None]), data.nobs, exogenous))
    frame = with_index_columns(model, as_frame(data))
    model = matched(model, frame)
    frame, remarks = without_hidden(model, frame)
    model = replace(model, remarks=(*model.remarks, *remarks)) if remarks else model
    for stated, rows in _reaches(model, frame):
        try:
            return _sampled(model, Columns(stated, rows), len(frame))
        except DataError as error:
            refusal = error
    if isinstance(refusal, RepeatedPeriodError) and (layout := layout_of(model, frame)):
        offer = layout_offer(model, layout, refusal.finding)
        raise DataError(offer.reason, offers=[offer]) from None
    raise refusal


def offers(model: Model, data: Data, sample: Sample | None = None) -> list[Offer]:
    """Other models that the user may have meant, and the lines that say how the data are laid out."""
    try:
        found = (sample or build_sample(model, data)).offers
    except SemError as error:
        found = [*error.offers] or [d for d in doubts(model, None, np.arange(0)) if isinstance(d, Offer)]
    if not isinstance(data, MomentMatrix):
        with suppress(SemError):
            layout = layout_of(model, _chosen(model, as_frame(data), model.sample))
            if (
                layout
                and layout.certain
                and str(layout.applied(model)) not in (offer.text for offer in found)
            ):
                found = [*found, layout_offer(model, layout)]
    return found


def chosen_rows(model: Model, data: Data) -> pd.DataFrame:
    """The rows that meet the model's conditions on the sample, in the data's own order."""
    return _chosen(model, as_frame(data), model.sample)


def as_frame(data: Data) -> pd.DataFrame:
    """A frame that later edits of the caller's own do not reach."""
    if isinstance(data, Table):
        data = data.frame
    if isinstance(data, Mapping):
        try:
            data = pd.DataFrame(dict(data))
        except (TypeError, ValueError) as error:
            raise DataError(f"The columns do not form a table: {error}. Give each the same length.") from None
    if not isinstance(data, pd.DataFrame):
        raise DataError(
            f"Expected a DataFrame, but got {type(data).__name__}. For a file, use read_table(path)."
        )
    if not len(data):
        raise DataError("The data have no rows. Check the file and any filter.")
    return data.copy(deep=False)


def with_index_columns(model: Model, frame: pd.DataFrame) -> pd.DataFrame:
    """Units and periods often come in the index, as linearmodels wants them."""
    levels = [name for name in model.row_columns if name in frame.index.names and name not in frame]
    return frame.reset_index(levels) if levels else frame


def without_hidden(model: Model, frame: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """An exogenous definition hides a column of its name, unless the data lack what it is computed from."""
    known, remarks = {str(name): name for name in frame.columns} if model.given else {}, []
    for name in filter(known.__contains__, model.given):
        if lacking := [column.name for column in columns_in(model.given[name]) if column.name not in known]:
            remarks.append(
                f"{name} is the column of that name, since the data have no {lacking[0]} to compute it from."
            )
        else:
            frame = frame.drop(columns=known[name])
            remarks.append(_HIDES.format(name))
    return frame, remarks


def _chosen(model: Model, frame: pd.DataFrame, conditions: tuple[Condition, ...]) -> pd.DataFrame:
    if not conditions:
        return frame
    model = edited(model, sample=conditions)
    exprs = (*model.row_terms, *model.given.values())
    lagged = any(column.lag for expr in exprs for column in columns_in(shifted(expr)))
    columns = Columns(
        model if lagged else edited(model, time=None, panel=None), without_hidden(model, frame)[0]
    )
    return frame.iloc[np.sort(columns.rows[columns.chosen])]


def _reaches(model: Model, frame: pd.DataFrame) -> Iterator[tuple[Model, pd.DataFrame]]:
    """The rows that lags may reach, with a model that says how they are laid out: the best reading first.

    That is all rows, unless they are no series until a condition has picked one: a firm out of long data, or
    the quarters out of a table that also has years.
    """
    picks = [item for item in model.sample if item.operator in ("=", "contains")][:_MOST_TRIED_ALONE]
    if model.longest_lag and not model.time and not model.panel:
        layout = layout_of(model, frame)
        unit = layout.panel if layout else None
        if own := tuple(
            c for c in picks if c.operator == "=" and (c.column == unit or names_a_unit(str(c.column)))
        ):
            frame = _chosen(model, frame, own)
            layout = layout_of(model, frame)
        if layout and layout.panel and layout.certain:
            model = layout.applied(model)
    yield model, frame
    undated = tuple(item for item in model.sample if item.column not in (model.time, model.subperiod))
    for conditions in dict.fromkeys((*((item,) for item in picks), undated, model.sample)):
        if conditions:
            yield model, _chosen(model, frame, conditions)


def _sampled(written: Model, columns: Columns, available: int) -> Sample:
    model = written
    if columns.panel and not model.panel:
        model = edited(model, time=columns.time, subperiod=columns.subperiod, panel=columns.panel)
    categorical = {term for term in model.structure.variables if categories_in(term, columns)}
    if categorical or model.has_factors:
        refuse_inner_factors(model, columns)
    values, kept = _evaluated(model, columns, categorical)
    remarks = list(_row_remarks(model, columns, available))
    groups = [columns.codes(name) for name in model.effects]
    if groups:
        kept &= ~singletons(groups, kept)
    if not kept.any():
        causes = " ".join(dropped_notes(dropped_rows(model, columns, kept), columns))
        raise DataError(
            f"No row has every variable of the model. {causes} Remove the term or fill the cells."
        )
    dummies: list[Term] = []
    if categorical:
        model, dummies, said = with_dummies(model, columns, kept)
        values, remarks = _evaluated(model, columns, set())[0], remarks + said
    if columns.trend:
        remarks = [*remarks, f"{columns.trend} enters as a time trend, which counts the periods from 1."]
    nobs = int(kept.sum())
    if nobs < len(columns):
        for variable in values:
            variable[:nobs] = variable[kept]
    values = values[:, :nobs]
    weights = None if columns.weights is None else columns.weights[kept] / columns.weights[kept].mean()
    effects, absorbed = tuple(dense_codes(codes[kept]) for codes in groups), 0
    precision = Precision(columns, kept, bool(effects))
    wiped: list[Term] = []
    if effects:
        model, values, absorbed, wiped = absorb(model, values, effects, weights, precision)
        remarks.append(effects_note(model, effects, absorbed))
    root_weights = None if weights is None else np.sqrt(weights)
    if root_weights is not None:
        values *= root_weights
    root = triangular_factor(values.T[None])
    _check_magnitudes(model, root[0])
    if effects or dummies:
        model, values, redundant = without_redundant(model, values, root[0], dummies, precision)
        root = triangular_factor(values.T[None]) if redundant else root
        remarks += left_out_notes(model, wiped, redundant, dummies)
    exogenous = model.structure.exogenous
    size = len(exogenous)
    idle = dependencies(root[0, :size, :size], exogenous, np.eye(size), precision)
    moments = replace(factor(root, nobs, size, values.T[None], idle), absorbed=absorbed)
    codes = dict(zip(model.effects, effects, strict=True))
    return Sample(
        model, moments, columns, kept, tuple(remarks), written, root_weights, effects, codes, precision
    )


def _row_remarks(model: Model, columns: Columns, available: int) -> Iterator[str]:
    if model.sample:
        size = f"{int(columns.chosen.sum()):,} of {counted(available, 'row')}"
        yield f"The sample is the {size} with {listed(model.sample)}."
    for item in model.sample:
        if item.operator == "!=" and isinstance(item.column, str) and columns.has(item.column):
            values = columns.frame.rename(columns=str)[item.column]
            if values.dtype.kind not in "iufb" and not meets(values, replace(item, operator="=")).any():
                yield warning(
                    "idle_condition",
                    f"no row has “{item.value}” in {item.column}, so that leaves none out. Check it.",
                    [item.column],
                )
    if model.weights:
        yield f"Rows are weighted by {model.weights}, as if each error's variance were inversely proportional to it."
    for name in model.names:
        if columns.has(name) and name not in model.given:
            yield _HIDES.format(name)


def _evaluated(model: Model, columns: Columns, categorical: set[Term]) -> tuple[Array, Mask]:
    """Variables × rows, and the usable rows in which all are finite. A category's code stands in for its dummies."""
    variables = model.structure.variables
    values = np.empty((len(variables), len(columns)))
    kept = columns.usable.copy()
    for row, term in zip(values, variables, strict=True):
        row[:] = columns.evaluate(term.expr, codes=bool(categorical) and term in categorical)
        kept &= np.isfinite(row)
    return values, kept


def _check_magnitudes(model: Model, root: Array) -> None:
    for term, size in zip(model.structure.variables, np.abs(root).max(axis=0).tolist(), strict=True):
        if size != 0 and not _SMALLEST < size < _LARGEST:
            raise DataError(f"The values of {term} are too large or too small to compute with. Rescale them.")
