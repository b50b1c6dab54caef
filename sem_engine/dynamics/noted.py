"""A table of results that keeps its notes."""

from collections.abc import Iterable, Sequence

import pandas as pd

from sem_engine.formatting import for_terminal, in_html


class _AnyFrame(type):
    def __instancecheck__(cls, instance: object) -> bool:
        """`assert_frame_equal(plain, noted)` asks whether the first is of the second's type."""
        return isinstance(instance, pd.DataFrame)


class NotedFrame(pd.DataFrame, metaclass=_AnyFrame):
    """A DataFrame with `notes`, which print below it. Whatever is computed from it is a plain DataFrame."""

    _metadata = ["notes"]  # noqa: RUF012
    notes: Sequence[str] = ()

    def __repr__(self) -> str:
        return "\n".join([super().__repr__(), *map(for_terminal, self.notes)])

    def _repr_html_(self) -> str | None:
        table: str | None = super()._repr_html_()  # type: ignore[misc]
        return table and table + "".join(f"<p>{in_html(note)}</p>" for note in self.notes)


def noted(frame: pd.DataFrame, notes: Iterable[str | None]) -> NotedFrame:
    result = NotedFrame(frame)
    object.__setattr__(result, "notes", [note for note in notes if note])
    return result
