"""Every room of this process, in memory. Only the server's event loop touches them, so there are no locks."""

import asyncio
import re
import secrets
import time
from collections.abc import Mapping
from dataclasses import dataclass, field

from sem_engine import SemError
from sem_engine.teaching.room import read_population, read_question
from sem_ui.room.activity import Activity, Crowd, View
from sem_ui.room.market import Market
from sem_ui.room.samples import Samples
from sem_ui.room.vote import Vote

MOST_ROOMS = 50
MOST_PHONES = 2000  # that one room has ever let in
MOST_TABS = 4  # of one browser in one room; the oldest gives way
ROBOTS = 60
UNATTENDED_SECONDS, LONGEST_SECONDS = 2 * 3600, 12 * 3600
_REMEMBERED = 2000  # codes of rooms that have ended
_CODE = re.compile(r"[0-9]{5}")


class RefusedError(SemError):
    """Ends a connection. The browser goes by `kind`, and shows the sentence."""

    def __init__(self, kind: str, sentence: str) -> None:
        super().__init__(sentence)
        self.kind = kind


@dataclass(eq=False)
class Tab:
    """One open page."""

    seat: int | None  # None for a projector
    stale: asyncio.Event = field(default_factory=asyncio.Event)  # set when its view may have changed
    dismissal: RefusedError | None = None

    def dismiss(self, why: RefusedError) -> None:
        self.dismissal = why
        self.stale.set()


class Room:
    def __init__(self, code: str, key: str) -> None:
        self.code, self.key = code, key
        self.started = self.attended = time.monotonic()
        self.seats: dict[str, int] = {}  # by the secret that each phone made up
        self.phones: dict[int, list[Tab]] = {}  # of those who are here, by seat
        self.projectors: list[Tab] = []
        self._robots = 0
        self._activities: dict[
            str, Activity
        ] = {}  # the latest of each kind, so a vote can interrupt a market
        self._kind = "lobby"

    def admit_phone(self, secret: str) -> Tab:
        if secret not in self.seats and len(self.seats) >= MOST_PHONES:
            raise RefusedError(
                "full", f"This room is full: it takes {MOST_PHONES:,} phones. Share a neighbour's."
            )
        seat = self.seats.setdefault(secret, len(self.seats))
        return self._admit(Tab(seat), self.phones.setdefault(seat, []))

    def admit_projector(self, key: str) -> Tab:
        if not secrets.compare_digest(key, self.key):
            raise RefusedError("taken", "Only the browser that started this room can control it.")
        return self._admit(Tab(None), self.projectors)

    def leave(self, tab: Tab) -> None:
        tabs = self.projectors if tab.seat is None else self.phones.get(tab.seat, [])
        if tab in tabs:
            tabs.remove(tab)
        if tab.seat is None:
            self.attended = time.monotonic()
        elif not tabs:
            self.phones.pop(tab.seat, None)
        _wake(self.projectors)

    def answer(self, seat: int, turn: str, value: object) -> None:
        """One that comes too late is dropped, and the phone's view shows that it has none."""
        activity = self._activities.get(self._kind)
        if activity and activity.turn == turn:
            activity.answer(seat, value)
            _wake([*self.phones.get(seat, []), *self.projectors])

    def obey(self, command: Mapping[str, object]) -> None:
        activity = self._activities.get(self._kind)
        match command:
            case {"do": "robots", "on": bool(on)}:
                self._robots = ROBOTS * on
            case {"do": "vote", "question": question, "link": str(link)}:
                self._begin("vote", Vote(read_question(question), link))
            case {"do": "samples", "population": population}:
                self._begin("samples", Samples(read_population(population)))
            case {"do": "market"}:
                self._begin("market", Market())
            case {"do": "resume", "kind": str(kind)} if kind in self._activities:
                self._kind = kind
            case {"do": "act", "action": str(name)}:
                # A second press of a button that has just gone does nothing.
                if activity and (action := activity.actions(self._crowd()).get(name)):
                    action.run()
            case _:
                raise SemError("The room does not know that command. Reload this page.")
        _wake(self.tabs())

    def view(self, tab: Tab) -> View:
        activity, crowd = self._activities.get(self._kind), self._crowd()
        view: View = {"kind": self._kind, "turn": activity and activity.turn}
        if tab.seat is not None:
            return view | (activity.phone(tab.seat) if activity else {})
        view |= {"joined": len(self.phones), "robots": self._robots, "begun": list(self._activities)}
        if activity:
            actions = activity.actions(crowd).items()
            view["actions"] = [{"name": name, "label": act.label, "main": act.main} for name, act in actions]
            view |= activity.screen(crowd)
        return view

    def tabs(self) -> list[Tab]:
        return [*self.projectors, *(tab for tabs in self.phones.values() for tab in tabs)]

    def _crowd(self) -> Crowd:
        return Crowd(self.phones.keys(), len(self.seats), self._robots)

    def _begin(self, kind: str, activity: Activity) -> None:
        self._kind, self._activities[kind] = kind, activity

    def _admit(self, tab: Tab, others: list[Tab]) -> Tab:
        if len(others) >= MOST_TABS:
            others.pop(0).dismiss(
                RefusedError("tabs", "This room is open in newer tabs. Use one, or reload.")
            )
        others.append(tab)
        _wake([tab, *self.projectors])
        return tab


class Rooms:
    def __init__(self) -> None:
        self._open: dict[str, Room] = {}
        self._ended: dict[str, None] = {}  # in order

    def find(self, code: str) -> Room:
        if code in self._open:
            return self._open[code]
        if code in self._ended:
            raise _ended(code)
        named = f"the code {code}" if _CODE.fullmatch(code) else "that code"
        raise RefusedError("unknown", f"No room has {named}. Check the five digits on the projector.")

    def start(self, code: str, key: str) -> Room:
        """The browser picks the code, so that a proxy which routes by code has already chosen this process."""
        if code in self._open:
            return self._open[code]  # a repeat, or else the key will not fit
        if code in self._ended or not _CODE.fullmatch(code):
            raise RefusedError("taken", "That code cannot be used. A room needs five digits of its own.")
        if len(self._open) >= MOST_ROOMS:
            deserted = [room for room in self._open.values() if not room.projectors and not room.seats]
            if not deserted:
                raise RefusedError(
                    "full", f"This server has {MOST_ROOMS} rooms, its limit. End one, or try again later."
                )
            self.end(deserted[0])
        self._open[code] = Room(code, key)
        return self._open[code]

    def end(self, room: Room) -> None:
        self._open.pop(room.code, None)
        self._ended = dict.fromkeys([*self._ended, room.code][-_REMEMBERED:])
        for tab in room.tabs():
            tab.dismiss(_ended(room.code))

    def end_expired(self) -> None:
        now = time.monotonic()
        for room in list(self._open.values()):
            unattended = not room.projectors and now - room.attended >= UNATTENDED_SECONDS
            if unattended or now - room.started >= LONGEST_SECONDS:
                self.end(room)


def _ended(code: str) -> RefusedError:
    return RefusedError("ended", f"Room {code} has ended.")


def _wake(tabs: list[Tab]) -> None:
    for tab in tabs:
        tab.stale.set()


ROOMS = Rooms()
