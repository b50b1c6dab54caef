"""The columns by which a sample's rows may fall into clusters, whether or not the model says so."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from sem_engine.arrays import Indices
from sem_engine.data import Sample
from sem_engine.data.layout import layout_of, names_a_unit
from sem_engine.errors import SemError
from sem_engine.fitting.over_time import ENOUGH_UNITS

_MOST_TRIED = 3  # columns that are only named like units


class Grouping(NamedTuple):
    column: str
    codes: Indices
    is_panel: bool  # it surely names units that are followed over time
    time: str | None  # the column of that panel's periods, if one column tells them apart

    @property
    def size(self) -> int:
        return int(self.codes.max()) + 1


def groupings(sample: Sample) -> list[Grouping]:
    """The likeliest first. A few regions in a cross-section call for dummies, not clusters."""
    found: list[Grouping] = []
    for column, is_panel, time in _candidates(sample):
        with suppress(SemError):  # a blank
            found.append(Grouping(column, sample.codes(column), is_panel, time))
    return [
        each for each in found if (2 if each.is_panel else ENOUGH_UNITS) <= each.size < sample.moments.nobs
    ]


def _candidates(sample: Sample) -> Iterator[tuple[str, bool, str | None]]:
    columns = sample.columns
    if columns is None:
        return
    if columns.panel:
        yield columns.panel, True, None if columns.subperiod else columns.time
    elif (
        (layout := layout_of(sample.written or sample.model, columns.frame))
        and layout.panel
        and layout.certain
    ):
        yield layout.panel, True, None if layout.subperiod else layout.time
    else:
        named = [name for name in map(str, columns.frame.columns) if names_a_unit(name)]
        yield from ((name, False, None) for name in named[:_MOST_TRIED])
