"""The errors that a user can cause. Each message names the cause and the cure, in plain text."""

from collections.abc import Iterable
from difflib import get_close_matches


class SemError(Exception):
    """Base class of every error that a model, a data set or an option can cause."""


class ModelError(SemError):
    """The model is malformed or contradicts itself."""


class DataError(SemError):
    """The data cannot be read, or do not fit the model."""


class IdentificationError(SemError):
    """The method needs an equation that is not identified."""


class EstimationError(SemError):
    """The method cannot be applied to this model, these data or these options."""


def listed(items: Iterable[object], most: int = 12, word: str = "and") -> str:
    """Join items as prose: 'a, b and c', or 'a, b and 7 more' past `most`."""
    names = [str(item) for item in items]
    if len(names) > most:
        names = [*names[:most], f"{len(names) - most} more"]
    return f"{', '.join(names[:-1])} {word} {names[-1]}" if len(names) > 1 else "".join(names)


def counted(number: int, noun: str, plural: str = "") -> str:
    """'1 row', '2 rows'."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or else lists them."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    close = get_close_matches(name.casefold(), by_folded, n=1)
    if close:
        return f"Did you mean {by_folded[close[0]]}?"
    return f"Choose from {listed(by_folded.values(), most=20, word='or')}."
