"""The side-by-side table as plain cells, which each format then draws in its own way."""

from dataclasses import dataclass

from sem_engine.notes import Note


@dataclass(frozen=True)
class Row:
    term: str
    cells: dict[str, tuple[float, float]]  # estimate and standard error, by method
    truth: float | None = None


@dataclass(frozen=True)
class Block:
    """One equation. A method is either in every row's cells or in `reasons`."""

    label: str
    left: str
    rows: list[Row]
    reasons: dict[str, str]
    r_squared: dict[str, float]
    weak: str = ""  # the figure that shows its instruments to be weak, if they are


@dataclass(frozen=True)
class Layout:
    titles: dict[str, str]  # by method, in column order
    blocks: list[Block]
    facts: list[str]  # sample size, conventions, instruments
    notes: list[Note]

    @property
    def has_truth(self) -> bool:
        return any(row.truth is not None for block in self.blocks for row in block.rows)

    @property
    def reasons(self) -> list[str]:
        """Each distinct reason for an empty cell."""
        return list(dict.fromkeys(why for block in self.blocks for why in block.reasons.values()))
