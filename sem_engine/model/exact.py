"""Exact linear algebra on sparse rows of fractions, for questions that must not depend on units."""

from collections.abc import Hashable, Mapping
from fractions import Fraction
from typing import Generic, TypeVar

Key = TypeVar("Key", bound=Hashable)


def add_multiple(target: dict[Key, Fraction], row: Mapping[Key, Fraction], factor: Fraction) -> None:
    """target += factor × row, keeping no zeros."""
    for key, weight in row.items():
        total = target.get(key, 0) + factor * weight
        if total:
            target[key] = total
        else:
            target.pop(key, None)


class Span(Generic[Key]):
    """The span of the rows added so far."""

    def __init__(self) -> None:
        self._rows: list[tuple[Key, dict[Key, Fraction], dict[int, Fraction]]] = []

    def add(self, name: int, row: Mapping[Key, Fraction]) -> dict[int, Fraction] | None:
        """Add a row that is new. For one that is not, return its weights on the earlier rows, by name."""
        rest = dict(row)
        weights: dict[int, Fraction] = {}
        for pivot, reduced, recipe in self._rows:
            if pivot in rest:
                factor = rest[pivot] / reduced[pivot]
                add_multiple(rest, reduced, -factor)
                add_multiple(weights, recipe, factor)
        if not rest:
            return weights
        recipe = {name: Fraction(1)} | {other: -weight for other, weight in weights.items()}
        self._rows.append((next(reversed(rest)), rest, recipe))
        return None
