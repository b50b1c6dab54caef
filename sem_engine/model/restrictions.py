"""Solve linear restrictions exactly, so that each estimator works on free parameters only."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate

from sem_engine.errors import ModelError, listed
from sem_engine.model.exact import Span, add_multiple
from sem_engine.model.lines import Restriction

Row = dict[int, Fraction]
CONSTANT_PART = -1  # the key of a row's number; a restriction is a row that sums to zero


@dataclass(frozen=True)
class Constraints:
    """The restrictions of a model, split into those inside one equation and links between equations.

    Substituting the first kind leaves the coefficients at positions `free`. `substitution[j]` writes
    coefficient j in terms of those, and `links` are rows over them.
    """

    free: tuple[int, ...]
    substitution: tuple[Row, ...]
    links: tuple[Row, ...]
    repeated: tuple[Restriction, ...]  # implied by earlier ones, and so counted once


def reduce_restrictions(written: Sequence[Restriction], weights: list[Row], sizes: list[int]) -> Constraints:
    rows, repeated = independent_rows(written, weights)
    solved: dict[int, Row] = {}
    for stop, size in zip(accumulate(sizes), sizes, strict=True):
        solved |= solve_rows(_confined_to(rows, range(stop - size, stop)))
    substitution = tuple(solved.get(j, {j: Fraction(1)}) for j in range(sum(sizes)))
    span: Span[int] = Span()
    remaining = (substituted(row, solved) for row in rows)
    links = tuple(row for index, row in enumerate(remaining) if span.add(index, row) is None)
    free = tuple(j for j in range(sum(sizes)) if j not in solved)
    return Constraints(free, substitution, links, repeated)


def independent_rows(
    written: Sequence[Restriction], weights: list[Row]
) -> tuple[list[Row], tuple[Restriction, ...]]:
    """Rows for the restrictions that add something, and the ones that do not. Refuses a contradiction."""
    span: Span[int] = Span()
    rows, repeated = [], []
    for index, (restriction, row) in enumerate(zip(written, weights, strict=True)):
        earlier = span.add(index, row)
        if earlier is None:
            rows.append(row | ({CONSTANT_PART: -restriction.value} if restriction.value else {}))
        elif sum(weight * written[other].value for other, weight in earlier.items()) == restriction.value:
            repeated.append(restriction)
        else:
            names = listed(f"“{written[other]}”" for other in [*sorted(earlier), index])
            raise ModelError(f"The restrictions {names} contradict each other. Remove or change one.")
    return rows, tuple(repeated)


def solve_rows(rows: Sequence[Row]) -> dict[int, Row]:
    """Solve each independent row for its last coefficient, in terms of the ones that stay free."""
    solved: dict[int, Row] = {}
    for row in rows:
        rest = substituted(row, solved)
        pivot = max(rest)
        weight = rest.pop(pivot)
        solution = {key: -value / weight for key, value in rest.items()}
        solved = {key: substituted(old, {pivot: solution}) for key, old in solved.items()} | {pivot: solution}
    return solved


def substituted(row: Row, solved: dict[int, Row]) -> Row:
    if solved.keys().isdisjoint(row):
        return dict(row)
    result: Row = {}
    for key, weight in row.items():
        add_multiple(result, solved.get(key, {key: Fraction(1)}), weight)
    return result


def _confined_to(rows: list[Row], own: range) -> list[Row]:
    """The combinations of rows that involve one equation's coefficients alone."""
    if not any(key in own for row in rows for key in row):
        return []
    span: Span[int] = Span()
    confined = []
    for index, row in enumerate(rows):
        outside = {key: value for key, value in row.items() if key not in own and key != CONSTANT_PART}
        if (earlier := span.add(index, outside)) is not None:
            combination = dict(row)
            for other, weight in earlier.items():
                add_multiple(combination, rows[other], -weight)
            confined.append(combination)
    return confined
