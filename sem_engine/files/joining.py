"""Make one table of several files, each matched on its likeliest keys."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from sem_engine.errors import DataError, listed
from sem_engine.files.aggregation import FREQUENCIES
from sem_engine.files.keys import folded, is_measured, likely_keys, read_key, time_column
from sem_engine.files.merging import Conversion, conversion, merged, with_periods_in_rows
from sem_engine.files.table import Table
from sem_engine.notes import Note, as_note, warning

Files = Mapping[str, Table]  # by name
Rules = Mapping[str, str]  # by the name of the file whose joining changes a frequency; the rest are averaged


@dataclass(frozen=True, eq=False)
class Join:
    """`names` are the files that are in the table. A warning among its notes says why any other is not."""

    table: Table
    names: tuple[str, ...]
    conversions: Mapping[str, Conversion]


def joined(files: Files, rules: Rules) -> Join:
    """The rows are those of the longest file among the ones with the longest periods."""
    if len(files) == 1:
        return Join(next(iter(files.values())), tuple(files), {})
    first = min(files, key=lambda name: (-_coarseness(files[name]), -len(files[name].frame)))
    table = replace(files[first], notes=_from_file(first, files[first]))
    join = joined_to(table, {name: file for name, file in files.items() if name != first}, rules)
    return replace(join, names=tuple(name for name in files if name in (first, *join.names)))


def joined_to(table: Table, files: Files, rules: Rules) -> Join:
    """The table's own rows, with the columns of every file that can be matched with them."""
    notes, names = list(table.notes), []
    conversions: dict[str, Conversion] = {}
    for name in sorted(files, key=lambda name: -_coarseness(files[name])):
        try:
            other = with_periods_in_rows(files[name], beside=table)
            pairs = _keys(table, other)
            change = conversion(table, other, pairs)
            table = merged(table, other, pairs, name, rules.get(name, "average"))
        except DataError as error:
            notes.append(warning("not_joined", f"{name} was left out. {error}", [name]))
            continue
        names.append(name)
        conversions |= {name: change} if change else {}
        notes += [*table.notes, *_from_file(name, files[name])]
    whole = [name for note in map(as_note, notes) if note.kind == "all_matched" for name in note.subject]
    notes = [note for note in notes if as_note(note).kind != "all_matched"]
    if whole:
        notes.append(Note("all_matched", f"Every row of {listed(whole, 4)} matched.", whole))
    return Join(replace(table, notes=notes), tuple(names), conversions)


def adds_to(table: Table, other: Table) -> bool:
    """Whether the other has the same dates or keys and mostly other columns, so is no new version of the table."""
    try:
        other = with_periods_in_rows(other, beside=table)
        pairs = _keys(table, other)
        merged(table, other, pairs, "", "average")
    except DataError:
        return False
    own = {folded(str(name)) for name in table.frame if name not in dict(pairs)}
    return 2 * len(own & {folded(str(name)) for name in other.frame}) <= len(own)


def _keys(table: Table, other: Table) -> list[tuple[str, str]]:
    pairs, time = likely_keys(table, other), time_column(other.frame)
    if not pairs or any(name != time and is_measured(other.frame[name]) for _, name in pairs):
        raise DataError(
            "It shares no dates, and no column that names the rows, with the other data. "
            "To choose the columns to match, use Add a second file, under Data."
        )
    return pairs


def _coarseness(table: Table) -> int:
    """A table without times comes last, since it can only describe the units of another."""
    time = time_column(table.frame)
    frequency = read_key(table.frame[time]).frequency if time else None
    return FREQUENCIES.index(frequency) if frequency in FREQUENCIES else -1


def _from_file(name: str, table: Table) -> list[str]:
    """What the reader said of a file, under its name."""
    return [Note(n.kind, f"{name}: {n.body}", n.subject, n.severity) for n in map(as_note, table.notes)]
