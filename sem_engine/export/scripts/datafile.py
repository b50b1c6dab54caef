"""The data file of the scripts for other packages: numbers only, under safe names, one row per period."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from sem_engine.arrays import Array, Indices
from sem_engine.data import Columns, MomentMatrix
from sem_engine.errors import DataError, counted, listed
from sem_engine.estimators import Cosines
from sem_engine.export.scripts.analysis import DATA_FILE, Analysis
from sem_engine.export.scripts.names import Names
from sem_engine.files import MAX_CELLS
from sem_engine.model import CONSTANT, Model

_MOST_ARTIFICIAL_CELLS = 2_000_000


@dataclass(eq=False)
class DataFile:
    names: dict[str, str]  # in the file, by the user's name
    values: dict[str, Array]  # by the name in the file, like all that follows
    remarks: list[str]
    levels: dict[str, tuple[str, ...]] = field(default_factory=dict)  # of text columns, stored as 0, 1, 2, …
    used: str = ""  # blank outside the sample, where more than missing values decide that
    weight: str = ""
    effects: tuple[str, ...] = ()  # groups 1, 2, 3, …
    clusters: tuple[str, ...] = ()  # likewise; two ways are followed by their pairs
    period: str = ""  # likewise, for cosine errors

    def csv(self) -> bytes:
        text = numbered_csv({name: np.where(np.isfinite(x), x, np.nan) for name, x in self.values.items()})
        return text.replace(b".0,", b",").replace(b".0\n", b"\n")

    def groups(self, name: str) -> int:
        return int(np.nanmax(self.values[name]))

    @property
    def legend(self) -> list[str]:
        """The remarks, and what each renamed or coded column is."""
        renamed = [f"{new} is the column “{old}”." for old, new in self.names.items() if new != old]
        coded = [
            f"{name} is {', '.join(f'{i} for “{level}”' for i, level in enumerate(levels))}."
            for name, levels in self.levels.items()
        ]
        return [*self.remarks, *renamed, *coded]


def numbered_csv(columns: Mapping[str, np.ndarray]) -> bytes:
    frame = pd.DataFrame(columns)
    frame.index = pd.RangeIndex(1, len(frame) + 1, name="obs")
    return frame.to_csv(lineterminator="\n").encode()


def data_file(analysis: Analysis, names: Names) -> DataFile:
    model, columns = analysis.fits.model, analysis.sample.columns
    if columns is None:
        assert isinstance(analysis.data, MomentMatrix)
        return _artificial(model, analysis.data, names)
    numeric = (
        name for name in _ordering(columns) if columns.has(name) and columns.frame[name].dtype.kind in "iuf"
    )
    safe = names.for_all(list(dict.fromkeys([*numeric, *model.columns])))
    cells = {new: columns.cells(old) for old, new in safe.items()}
    file = DataFile(
        safe,
        {name: item.values for name, item in cells.items()},
        [f"{item.left} was computed from {item}." for item in columns.derived],
        {name: item.levels for name, item in cells.items() if item.levels},
    )
    _add_row_columns(file, analysis, names)
    hac = (analysis.options.lags or 0) * (analysis.options.cov == "hac")
    rows = _rows(columns, max(model.longest_lag, hac), len(file.values))
    file.values = {name: np.where(rows < 0, np.nan, values[rows]) for name, values in file.values.items()}
    file.remarks[:0] = _on_the_order(columns, int((rows < 0).sum()))
    return file


def _ordering(columns: Columns) -> list[str]:
    return [name for name in (columns.panel, columns.time, columns.subperiod) if name is not None]


def _on_the_order(columns: Columns, blanks: int) -> Iterator[str]:
    if order := _ordering(columns):
        yield f"The rows of {DATA_FILE} are in the order of {listed(order)}."
    if blanks:
        where = "between units and for missing periods" if columns.panel else "for missing periods"
        yield f"It has {counted(blanks, 'blank row')} {where}, so that no lag crosses a gap."


def _add_row_columns(file: DataFile, analysis: Analysis, names: Names) -> None:
    """The columns that choose, weight and group the rows. They are blank outside the sample."""
    sample, model = analysis.sample, analysis.fits.model
    columns = sample.columns
    assert columns is not None

    def added(hint: str, values: np.ndarray | float, meaning: str) -> str:
        name = names.new(hint)
        file.values[name] = np.full(len(columns), np.nan)
        file.values[name][sample.positions] = values
        file.remarks.append(f"{name} {meaning}.")
        return name

    if model.sample or model.effects or model.weights:
        tests = ["are complete", *(f"have {condition}" for condition in model.sample)]
        tests += ["have a positive weight"] * bool(model.weights) + ["are not alone in a group"] * bool(
            model.effects
        )
        reach = ". Lags are taken before the others are dropped" * bool(model.longest_lag)
        file.used = added("in_sample", 1.0, f"marks the rows that {listed(tests, len(tests))}{reach}")
    if columns.weights is not None:
        file.weight = added(
            "weight", columns.weights[sample.positions], f"holds the weights, {model.weights}"
        )
    clusters = analysis.options.clusters if analysis.options.cov == "cluster" else ()
    ids = {
        name: added(f"{name} id", sample.codes(name) + 1, f"numbers the groups of {name}")
        for name in dict.fromkeys((*model.effects, *clusters))
    }
    file.effects, file.clusters = (tuple(ids[name] for name in group) for group in (model.effects, clusters))
    if len(clusters) == 2:
        first, second = (sample.codes(name).astype(np.int64) for name in clusters)
        pairs = np.unique(first * (second.max() + 1) + second, return_inverse=True)[1]
        file.clusters += (added("pair id", pairs + 1, f"numbers the pairs of {listed(clusters)}"),)
    if isinstance(cosines := analysis.options.dependence, Cosines):
        file.period = added("period id", cosines.periods + 1, "numbers the periods")


def _rows(columns: Columns, reach: int, width: int) -> Indices:
    """For each row of the file, its position in time order, or -1 in a gap. No gap is longer than `reach` needs."""
    clock = np.arange(len(columns), dtype=float) if columns.periods is None else columns.periods.index
    units = np.zeros(len(columns), dtype=np.intp) if columns.units is None else columns.units
    dated = np.flatnonzero(~np.isnan(clock) & (units >= 0))
    apart = np.where(np.diff(units[dated]), np.inf, np.diff(clock[dated]))
    places = np.concatenate([[0], np.cumsum(np.clip(apart, 1, reach + 1).astype(np.intp))])
    if (places[-1] + 1) * width > MAX_CELLS:
        raise DataError("The data have too many gaps in time to write out. Use the Python script.")
    rows = np.full(places[-1] + 1, -1)
    rows[places] = dated
    return rows


def _artificial(model: Model, moments: MomentMatrix, names: Names) -> DataFile:
    """Rows with exactly the given cross-products: an orthonormal basis, led by a constant, times their root."""
    variables, nobs = model.structure.variables, moments.nobs
    most = _MOST_ARTIFICIAL_CELLS // len(variables)
    if not len(variables) <= nobs <= most:
        raise DataError(
            f"This package needs rows of data, which can be made from the moment matrix only for a T from "
            f"{len(variables)} to {most:,}. Use the Python script."
        )
    draws = np.random.default_rng(0).standard_normal((nobs, len(variables)))
    if variables[0] == CONSTANT:
        draws[:, 0] = 1
    rows = np.linalg.qr(draws)[0] @ np.linalg.qr(moments.root(model), mode="r")
    if variables[0] == CONSTANT:
        rows *= np.sign(rows[0, 0])
    values = {term.text: rows[:, j] for j, term in enumerate(variables) if term != CONSTANT}
    remark = (
        f"The rows of {DATA_FILE} are artificial. They have exactly the sums of squares and cross-products of the "
        "moment matrix, so they give the same estimates, but their residuals mean nothing."
    )
    safe = names.for_all(list(values))
    return DataFile(safe, {safe[name]: column for name, column in values.items()}, [remark])
