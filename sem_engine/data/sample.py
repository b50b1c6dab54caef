"""The one estimation sample that all equations and estimators share."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from sem_engine.arrays import Array, Indices, Mask
from sem_engine.data.columns import Columns
from sem_engine.data.doubts import doubts
from sem_engine.data.dropped import dropped_notes, dropped_rows
from sem_engine.data.dummies import coding_notes
from sem_engine.data.effects import dense_codes
from sem_engine.data.gaps import Gap, gaps
from sem_engine.data.identities import moment_warnings
from sem_engine.data.moments import Moments
from sem_engine.data.rank import Precision
from sem_engine.errors import DataError, listed
from sem_engine.model import Model
from sem_engine.notes import Note, Offer, as_notes


@dataclass(frozen=True, eq=False)
class Sample:
    """Arrays over the rows used are in the order of `moments.rows`: by unit, and then by time."""

    model: Model  # as estimated: with dummies for categories, and without what fixed effects absorb
    moments: Moments  # a batch of one
    columns: Columns | None = None  # None for a moment matrix, as is `kept`
    kept: Mask | None = None
    remarks: tuple[str, ...] = ()
    written: Model | None = None  # the user's model, where that is not `model`
    root_weights: Array | None = None  # which `moments.rows` are multiplied by; their squares average one
    effects: tuple[Indices, ...] = ()  # each row's group, from 0, in each set of fixed effects
    _codes: dict[str, Indices] = field(default_factory=dict)
    precision: Precision | None = None

    @cached_property
    def positions(self) -> Indices:
        """Of the rows used, among all rows in time order."""
        return np.flatnonzero(() if self.kept is None else self.kept)

    @cached_property
    def units(self) -> Indices | None:
        return self.codes(self.columns.panel) if self.columns is not None and self.columns.panel else None

    @cached_property
    def periods(self) -> Array | None:
        found = None if self.columns is None else self.columns.periods
        return None if found is None else found.index[self.positions]

    def codes(self, name: str) -> Indices:
        """A column as groups, numbered from 0."""
        if self.columns is None:
            raise DataError(f"Grouping by {name} needs the individual rows, and a moment matrix has none.")
        if name not in self._codes:
            codes = self.columns.codes(name)[self.positions]
            if codes.min() < 0:
                where = self.columns.row_name(self.positions[codes.argmin()])
                raise DataError(
                    f"{name} is blank in {where}. Fill it in, or leave those rows out of the sample."
                )
            self._codes[name] = dense_codes(codes)
        return self._codes[name]

    @cached_property
    def offers(self) -> list[Offer]:
        """Other models that the user may have meant. Each reason is also among the `notes`, as a warning."""
        cures = (offer for gap in self.gaps for offer in gap.offers)
        return [*cures, *(doubt for doubt in self._doubts if isinstance(doubt, Offer))]

    @cached_property
    def gaps(self) -> list[Gap]:
        """The identities that these rows break. A moment matrix has no rows, and gets only a warning."""
        return (
            []
            if self.columns is None
            else list(gaps(self.written or self.model, self.columns, self.positions))
        )

    @cached_property
    def notes(self) -> list[Note]:
        """What was dropped, coded or derived on the way from the data to the sample."""
        written, notes = self.written or self.model, list(self._idle_notes())
        said = (doubt.note if isinstance(doubt, Offer) else doubt for doubt in self._doubts)
        notes += as_notes("reading", [*written.remarks, *dict.fromkeys(said)])
        if self.columns is None or self.kept is None:
            return [*moment_warnings(self.model, self.moments.root[0]), *notes]
        columns = self.columns
        if columns.periods and written.longest_lag and columns.periods.unit[0].isdigit():
            notes.append(
                Note("lag_length", f"One lag is {columns.periods.unit}, the step of {columns.time}.")
            )
        return [
            *(gap.note for gap in self.gaps),
            *as_notes("dropped_rows", dropped_notes(dropped_rows(written, columns, self.kept), columns)),
            *(
                Note("derived", f"{item.left} is not in the data and was computed from {item}.", [item.left])
                for item in columns.derived
            ),
            *as_notes("sample", self.remarks),
            *as_notes("coding", coding_notes(self.model, columns)),
            *notes,
        ]

    def _idle_notes(self) -> Iterator[Note]:
        structure, moments = self.model.structure, self.moments
        idle = [
            *structure.redundant,
            *(t for j, t in enumerate(structure.exogenous) if j not in moments.instruments),
        ]
        if idle and moments.nobs - moments.absorbed > len(moments.instruments):
            verb, each = ("is", "it") if len(idle) == 1 else ("are", "each")
            yield Note(
                "collinear_instrument",
                f"{listed(idle, 6)} {verb} dropped from the instruments: {each} is a linear combination of the "
                f"others{' and the fixed effects' * bool(self.effects)} (collinear).",
                idle,
            )

    @cached_property
    def _doubts(self) -> list[Offer | str]:
        return list(doubts(self.written or self.model, self.columns, self.positions))
