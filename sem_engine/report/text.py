"""Results as aligned plain text, for a terminal or a notebook."""

from __future__ import annotations

from textwrap import fill
from typing import TYPE_CHECKING

from sem_engine.estimators.methods import METHODS
from sem_engine.report.layout import side_by_side
from sem_engine.report.numbers import number, p_value

if TYPE_CHECKING:
    from sem_engine.fitting.comparison import Comparison
    from sem_engine.fitting.fit import Fit

_DIGITS = 6


def fit_text(fit: Fit) -> str:
    heading = f"{METHODS[fit.method].title}, T = {fit.nobs}"
    if fit.loglik is not None:
        heading += f", log-likelihood {fit.loglik:.6f}"
    rows = [["", "estimate", "std. error", "t" if fit._options.small_sample else "z", "p"]]
    columns = zip(fit.params.index, fit.params, fit.std_errors, fit.t_values, fit.p_values, strict=True)
    previous = None
    for (label, term), estimate, error, ratio, p in columns:
        if label != previous:
            rows.append([f"{label}  (R² {number(fit.r_squared[label], 3)})"])
        rows.append(
            [f"  {term}", number(estimate, _DIGITS), number(error, _DIGITS), number(ratio, 3), p_value(p)]
        )
        previous = label
    facts = [fit.convention]
    if METHODS[fit.method].instrumented:
        facts.append(f"Instruments: {', '.join(fit.instruments)}.")
    return _page([heading, *_aligned(rows)], [*facts, *fit.notes])


def comparison_text(fits: Comparison) -> str:
    layout = side_by_side(fits)
    rows = [["", *layout.titles.values()]]
    for block in layout.blocks:
        rows.append([block.label])
        for row in block.rows:
            cells = [row.cells.get(key) for key in layout.titles]
            rows.append([f"  {row.term}", *(f"{number(c[0], _DIGITS)} " if c else "– " for c in cells)])
            rows.append(["", *(f"({number(c[1], _DIGITS)})" if c else "" for c in cells)])
    return _page(_aligned(rows), [*layout.facts, *layout.reasons, *layout.notes])


def _aligned(rows: list[list[str]]) -> list[str]:
    full = [row for row in rows if len(row) > 1]
    widths = [max(len(row[j]) for row in full) for j in range(len(rows[0]))]
    return [
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip() for row in rows
    ]


def _page(table: list[str], notes: list[str]) -> str:
    """With ASCII minus signs, so that the numbers can be pasted into other programs."""
    lines = [*table, "", *(fill(note, 100, subsequent_indent="  ") for note in notes)]
    return "\n".join(lines).replace("−", "-")
