"""A class of simulated phones plays all three of the room's activities on one process, on loopback.

    python -m benchmarks.room [--phones 500]

At every question a tenth of the phones lose their connection, half of them before their answer has left and half
just after, and come back to send it again. The projector's figures must then be those of the answers that were given.
"""

import argparse
import asyncio
import io
import random
import sys
import time
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from statistics import median
from typing import Any

import pandas as pd

from benchmarks.classroom import one_line_rerun
from benchmarks.load.server import Server, start
from benchmarks.room_pages import Page, View
from sem_engine.teaching import room
from sem_ui import stage
from sem_ui.hosting import tuning
from sem_ui.room import populations

MOST_PHONES = 2000
QUESTION = room.Question("Which curve do the points trace?", ("Demand", "Supply", "Neither"), 2)
_AT_ONCE = 50  # phones that are connecting, which keeps within the server's backlog


@dataclass
class Lecture:
    """Answers are spread over `seconds`. Each difference from what was answered goes into `faults`."""

    projector: Page
    phones: list[Page]
    seconds: float
    draws: random.Random = field(default_factory=lambda: random.Random(0))
    answers: int = 0
    rejoins: int = 0
    delays: list[float] = field(default_factory=list)  # from the last answer to the projector's full count
    faults: list[str] = field(default_factory=list)

    async def vote(self) -> None:
        await self.projector.command(do="vote", question=asdict(QUESTION), link="")
        for action in ("again", "answer"):
            votes = await self._ask(lambda _: self.draws.randrange(len(QUESTION.choices)))
            bars = (await self.projector.act("reveal"))["figure"]["data"][-2]["x"]
            counted = [round(share * len(votes) / 100) for share in bars]
            self._check("the split", counted, room.tally(QUESTION, votes))
            await self.projector.act(action)

    async def draw_samples(self) -> None:
        await self.projector.command(do="samples", population=asdict(populations.simulated(stage.Settings())))
        for _ in range(2):
            await self._ask(lambda _: True)
            for name, pile in zip(("ols", "iv"), self.projector.view["figure"]["data"], strict=True):
                caught = sum(phone.view[name]["caught"] for phone in self.phones)
                filled = sum(not symbol.endswith("-open") for symbol in pile["marker"]["symbol"])
                dots = len(set(pile["ids"])), filled
                self._check(f"the pile of {name}", dots, (len(self.phones), caught))
            await self.projector.act("weaken")

    async def trade(self) -> None:
        await self.projector.command(do="market")
        for number in range(1, room.ROUNDS + 1):
            bids = await self._ask(lambda view: min(max(view["limit"] + self.draws.randint(-5, 5), 0), 200))
            data = pd.read_csv(io.StringIO((await self.projector.act("clear"))["csv"]))
            await asyncio.gather(*(phone.until(lambda view: "price" in view) for phone in self.phones))
            self._check("the bids", [phone.view["mine"] for phone in self.phones], bids)
            for town in data[data["round"] == number].to_dict("records"):
                self._check_town(town)
            await self.projector.act("round" if number < room.ROUNDS else "guess")
        guesses = await self._ask(lambda _: self.draws.randint(-50, 10))
        title = (await self.projector.act("guesses"))["title"]
        self._check("the middle guess", abs(_last_number(title) - median(guesses) / 100) < 0.0051, True)
        for action in ("ols", "rain", "truth"):
            await self.projector.act(action)

    def _check_town(self, town: dict[Any, Any]) -> None:
        views = [phone.view for phone in self.phones if phone.view["town"] == town["town"]]
        self._check("a town's bids", town["students"], len(views))
        if not town["robots"]:  # so every bid is known here
            bids, asks = ([view["mine"] for view in views if view["buys"] == side] for side in (True, False))
            outcome = room.clear(bids, asks)
            self._check(
                "a town's trade", (town["price"], town["quantity"]), (outcome.price, outcome.quantity)
            )
            self._check("those who traded", sum(view["traded"] for view in views), 2 * outcome.quantity)

    async def _ask(self, choose: Callable[[View], int]) -> list[int]:
        turn, count = self.projector.view["turn"], len(self.phones)
        await asyncio.gather(*(phone.until(lambda view: view["turn"] == turn) for phone in self.phones))
        values = [choose(phone.view) for phone in self.phones]
        dropping = self.draws.sample(range(count), count // 10)
        left: list[float] = []

        async def answer(index: int) -> None:
            phone = self.phones[index]
            await asyncio.sleep(self.draws.uniform(0, self.seconds))
            if index in dropping:
                if dropping.index(index) % 2:
                    await phone.send(turn=turn, value=values[index])
                await phone.drop()
                await phone.connect()
                self.rejoins += 1
            if phone.view["mine"] is None:
                left.append(time.monotonic())
            await phone.answer(values[index])

        async def full_count() -> float:
            await self.projector.until(lambda view: view["progress"].startswith(f"{count:,} of {count:,} "))
            return time.monotonic()

        shown = asyncio.create_task(full_count())
        await asyncio.gather(*map(answer, range(count)))
        self.delays.append(await shown - max(left))
        self.answers += count
        await self.projector.until(lambda view: view["joined"] == count)
        return values

    def _check(self, what: str, found: object, expected: object) -> None:
        if found != expected:
            self.faults.append(f"{what}: {str(found)[:80]}, not {str(expected)[:80]}")


def _last_number(text: str) -> float:
    return float(text.split()[-1].replace("−", "-"))


async def hold_lecture(server: Server, count: int, seconds: float) -> tuple[Lecture, float]:
    """Also returns the server's processor time for all of it, joining included."""
    before, projector = server.cpu_seconds(), await Page.start_room(server.port)
    lecture = Lecture(projector, [projector.phone() for _ in range(count)], seconds)
    try:
        for first in range(0, count, _AT_ONCE):
            await asyncio.gather(*(phone.connect() for phone in lecture.phones[first : first + _AT_ONCE]))
        for activity in (lecture.vote, lecture.draw_samples, lecture.trade):
            await activity()
        return lecture, server.cpu_seconds() - before
    finally:
        await asyncio.gather(*(page.drop() for page in (projector, *lecture.phones)))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--phones", type=int, default=500, help=f"1 to {MOST_PHONES}")
    parser.add_argument(
        "--seconds", type=int, default=5, choices=range(61), metavar="0-60", help="to answer in"
    )
    chosen = parser.parse_args()
    if not 1 <= chosen.phones <= MOST_PHONES:
        parser.error(f"--phones must be from 1 to {MOST_PHONES}")
    tuning.tune()  # for as many open files as the server has
    with start() as server:
        lecture, cpu_seconds = asyncio.run(hold_lecture(server, chosen.phones, chosen.seconds))
        megabytes = server.megabytes()
    cost, rerun = cpu_seconds / lecture.answers, asyncio.run(one_line_rerun())
    delays = f"median {median(lecture.delays):.2f} s, worst {max(lecture.delays):.2f} s"
    print(
        f"{chosen.phones:,} phones: {lecture.answers:,} answers, {lecture.rejoins:,} drops, {megabytes:.0f} MB"
    )
    print(f"  lost or counted twice          {'; '.join(lecture.faults) or 'none'}")
    print(f"  last answer to the projector   {delays}")
    print(
        f"  server time for an answer      {1000 * cost:.2f} ms, {cost / rerun:.2f} of a one-line rerun (at most 1)"
    )
    return int(bool(lecture.faults) or cost > rerun)


if __name__ == "__main__":
    sys.exit(main())
