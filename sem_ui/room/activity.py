"""What the three activities have in common. A phone is known to them only by the number of its seat."""

import secrets
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Set
from typing import Any, NamedTuple

from sem_engine import SemError

View = dict[str, Any]  # JSON, in which all text is plain text


class Crowd(NamedTuple):
    present: Set[int]
    seats: int  # ever taken
    robots: int

    def progress(self, answered: Collection[int], verb: str) -> View:
        """An answer still counts after its phone has gone."""
        return {
            "progress": f"{len(answered):,} of {len({*self.present, *answered}):,} {verb}",
            "beside": f" and {self.robots} robots" if self.robots else "",
        }


class Action(NamedTuple):
    label: str
    run: Callable[[], None]
    main: bool = False  # what a clicker's Next does


class Activity(ABC):
    turn: str | None = None  # names what is being asked, so that a late answer is not taken for the next

    def ask(self) -> None:
        self.turn = secrets.token_hex(4)

    @abstractmethod
    def answer(self, seat: int, value: object) -> None:
        """A seat's answer takes the place of its earlier one, so a repeat changes nothing."""

    @abstractmethod
    def actions(self, crowd: Crowd) -> dict[str, Action]:
        """What the projector may do now."""

    @abstractmethod
    def phone(self, seat: int) -> View:
        """All that this phone may know. Under "mine" is the answer that has been counted, if any."""

    @abstractmethod
    def screen(self, crowd: Crowd) -> View:
        """All that the class may see."""


def secret_seed() -> int:
    return secrets.randbits(63)


def whole_answer(value: object, low: int, high: int) -> int:
    if type(value) is not int or not low <= value <= high:
        raise SemError(f"That answer was not counted: it must be a whole number from {low} to {high}.")
    return value


def signed(slope: float) -> str:
    return f"{slope:z.2f}".replace("-", "−")
