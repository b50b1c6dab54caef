"""The errors that a user can cause. Each message names the cause and the cure, in plain text."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches

from sem_engine.notes import Offer


class SemError(Exception):
    """Base class of every error that a model, a data set or an option can cause."""

    def __init__(self, *args: object, offers: Iterable[Offer] = ()) -> None:
        super().__init__(*args)
        self.offers = tuple(offers)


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


def capitalised(clause: str) -> str:
    """A clause as the opening of a sentence."""
    return clause[:1].upper() + clause[1:]


def counted(number: int, noun: str, plural: str = "") -> str:
    """'1 row', '2 rows'."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or else lists them."""
    names, folded = list(dict.fromkeys(known)), name.casefold()
    for close in get_close_matches(folded, [other.casefold() for other in names], n=1):
        # lprice and price2 are more likely made from price than slips for it.
        made_from = close != folded and close in folded and folded not in (close + "s", close + close[-1:])
        if not made_from:
            return (
                f"Did you mean {listed((other for other in names if other.casefold() == close), word='or')}?"
            )
    return f"Choose from {listed(names, most=20, word='or')}."


def same_but_for_case(name: str, known: Collection[str]) -> str:
    """The one known name that differs from this in capitals at most, or else the name as it is."""
    matches = [] if name in known else [other for other in known if other.casefold() == name.casefold()]
    return matches[0] if len(matches) == 1 else name
