"""Results as aligned plain text, for a terminal or a notebook."""

from collections.abc import Iterable
from textwrap import fill

from sem_engine.fitting.layout import Layout
from sem_engine.formatting import number

DIGITS = 6


def layout_text(layout: Layout, caveats: Iterable[str] = ()) -> str:
    rows = [["", *layout.titles.values()]]
    for block in layout.blocks:
        rows.append([block.label])
        for row in block.rows:
            cells = [row.cells.get(key) for key in layout.titles]
            rows.append([f"  {row.term}", *(f"{number(c[0], DIGITS)} " if c else "– " for c in cells)])
            rows.append(["", *(f"({number(c[1], DIGITS)})" if c else "" for c in cells)])
    return page(aligned(rows), [*layout.facts, *layout.reasons, *layout.notes, *caveats])


def aligned(rows: list[list[str]]) -> list[str]:
    full = [row for row in rows if len(row) > 1]
    widths = [max(len(row[j]) for row in full) for j in range(len(rows[0]))]
    return [
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip() for row in rows
    ]


def page(table: list[str], notes: list[str]) -> str:
    """With ASCII minus signs, so that the numbers can be pasted into other programs."""
    lines = [*table, "", *(fill(note, 100, subsequent_indent="  ") for note in notes)]
    return "\n".join(lines).replace("−", "-")
