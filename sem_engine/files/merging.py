"""Add a second table's columns to a table, matching the rows by date or by key."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sem_engine.errors import DataError, counted, listed
from sem_engine.files import limits
from sem_engine.files.aggregation import FREQUENCIES, adjective, aggregated
from sem_engine.files.dates import MONTHS_IN
from sem_engine.files.keys import Key, check_repeats, folded, read_key, shown, time_column
from sem_engine.files.keys import likely_keys as likely_keys  # its released address
from sem_engine.files.names import unused
from sem_engine.files.reshaping import as_wide, years_into_rows
from sem_engine.files.table import Table, quoted
from sem_engine.notes import Note

Pairs = Sequence[
    tuple[str, str]
]  # a column of the table, and the column of the other that must agree with it

_OURS = "your data"


@dataclass(frozen=True)
class Conversion:
    """A change of frequency that a merge needs: of the table's own rows, or of the other's."""

    pair: tuple[str, str]
    ours: bool
    fine: str
    coarse: str

    def question(self, other_name: str) -> str:
        """For a list of the rules."""
        subject = "Your data are" if self.ours else f"{other_name} is"
        return f"{subject} {adjective(self.fine)}. Each {self.coarse} takes the"


def with_periods_in_rows(other: Table, beside: Table) -> Table:
    """A second file with years across its columns is turned, to suit a table that has them in rows."""
    if time_column(other.frame) or not time_column(beside.frame):
        return other
    wide = as_wide(other)
    return years_into_rows(wide, series=wide.series_column) if wide and wide.is_evident else other


def conversion(table: Table, other: Table, pairs: Pairs) -> Conversion | None:
    """None where the frequencies agree, or no rule could make them."""
    for ours, theirs in pairs:
        a, b = read_key(table.frame[ours]).frequency, read_key(other.frame[theirs]).frequency
        if a != b and a in FREQUENCIES and b in FREQUENCIES:
            fine, coarse = sorted((str(a), str(b)), key=FREQUENCIES.index)
            return Conversion((ours, theirs), a == fine, fine, coarse) if coarse in MONTHS_IN else None
    return None


def merged(table: Table, other: Table, pairs: Pairs, other_name: str, rule: str | None = None) -> Table:
    """The table's own rows, with the other's columns beside them. The first note says how many rows matched.

    With a `rule`, whichever table has the finer frequency is first brought to that of the other.
    """
    ours, theirs = [pair[0] for pair in pairs], [pair[1] for pair in pairs]
    if len(set(ours)) < len(ours) or len(set(theirs)) < len(theirs):
        raise DataError("A column is chosen twice. Match on different columns.")
    notes = []
    if rule is not None and (change := conversion(table, other, pairs)):
        finer, keys, name = (table, ours, _OURS) if change.ours else (other, theirs, other_name)
        time = change.pair[not change.ours]
        longer = aggregated(finer, time, [key for key in keys if key != time], change.coarse, rule, name)
        table, other = (longer, other) if change.ours else (table, longer)
        notes += longer.notes
    limits.check_shape(len(table.frame), table.frame.shape[1] + other.frame.shape[1] - len(pairs))
    both = [(read_key(table.frame[a]), read_key(other.frame[b])) for a, b in pairs]
    left, right = _comparable(both, other_name, fold=True)
    exact = _comparable(both, other_name, fold=False)
    if not exact[1].duplicated().any() and right.duplicated().any():  # Letter case tells its rows apart.
        left, right = exact
    check_repeats(right.duplicated(), other.frame[theirs], other_name)
    if left.duplicated().sum() <= max(1, len(left) / 10):  # More repeats than that are a panel's, and right.
        check_repeats(exact[0].duplicated(), table.frame[ours], _OURS)
    found = pd.MultiIndex.from_frame(right).get_indexer(pd.MultiIndex.from_frame(left))
    if not (found >= 0).any():
        raise DataError(
            f"No rows match: {listed(ours)} in {_OURS} begins with {shown(table.frame[ours], 0)}, and "
            f"{listed(theirs)} in {other_name} with {shown(other.frame[theirs], 0)}. Choose other columns."
        )
    notes += _spelling_notes(exact[0][found >= 0], exact[1].iloc[found[found >= 0]])
    added = other.frame.drop(columns=theirs).iloc[right.index[found[found >= 0]]]
    added = added.set_axis(table.frame.index[left.index[found >= 0]])
    names = _new_names(table.frame.loc[added.index], added, other_name)
    frame = pd.concat(
        [table.frame, added[list(names)].rename(columns=names).reindex(table.frame.index)], axis=1
    )
    labels = table.labels | {new: other.labels[old] for old, new in names.items() if old in other.labels}
    unmatched = len(other.frame) - len(np.unique(found[found >= 0]))
    note = _note(names, other_name, len(added), len(frame), unmatched)
    return replace(table, frame=frame, labels=labels, notes=[note, *notes])


def _comparable(keys: list[tuple[Key, Key]], other_name: str, fold: bool) -> list[pd.DataFrame]:
    """Each row's keys in both tables, equal where rows match. A blank matches nothing."""
    sides: tuple[list[np.ndarray], list[np.ndarray]] = [], []
    for a, b in keys:
        if a.frequency and b.frequency and a.frequency != b.frequency:
            raise DataError(
                f"{a.name} in {_OURS} is {adjective(a.frequency)}, but {b.name} in {other_name} is "
                f"{adjective(b.frequency)}. Download both at one frequency; on FRED, that is under Edit Graph."
            )
        for side, key in zip(sides, (a, b), strict=True):
            cells = list(map(folded, key.cells)) if fold else key.cells
            side.append(key.by_row(key.periods if a.frequency and b.frequency else cells))
    return [pd.DataFrame(dict(enumerate(side))).dropna() for side in sides]


def _spelling_notes(ours: pd.DataFrame, theirs: pd.DataFrame) -> list[str]:
    """From the keys of the rows that matched, as they are written."""
    left, right = ours.to_numpy(), theirs.to_numpy()
    if not (differ := left != right).any():
        return []
    rows, example = int(differ.any(axis=1).sum()), f"{quoted(left[differ][0])} and {quoted(right[differ][0])}"
    return [f"In {counted(rows, 'row')} the keys differ only in letter case or spaces, as {example} do."]


def _new_names(frame: pd.DataFrame, added: pd.DataFrame, other_name: str) -> dict[str, str]:
    """What each added column is called. One that only repeats a column of ours is left out."""
    names: dict[str, str] = {}
    for name in map(str, added.columns):
        if name not in frame:
            names[name] = name
        elif frame[name].astype(object).fillna("").tolist() != added[name].astype(object).fillna("").tolist():
            names[name] = unused(name, {*frame.columns, *added.columns, *names.values()})
    if not names:
        raise DataError(f"{other_name} has no column that {_OURS} lack. Choose another file.")
    return names


def _note(names: dict[str, str], other_name: str, matched: int, rows: int, unmatched: int) -> Note:
    note = (
        f"{matched:,} of {counted(rows, 'row')} matched, for {listed(names.values(), 6)} from {other_name}."
    )
    if matched < rows:
        note += f" Left blank: {counted(rows - matched, 'row')}."
    if unmatched:
        note += f" Left out, with nothing to match: {counted(unmatched, 'row')} of {other_name}."
    return Note("all_matched" if matched == rows and not unmatched else "partly_matched", note, [other_name])
