"""Does one process hold a class? Run `python -m benchmarks.classroom`; it fails if a target is missed.

Students arrive within ten seconds, and then each acts every 5 to 10 seconds on the real pages. A response is timed
from the click until the page has wholly finished, and its content is checked. Everything runs on loopback.
"""

import argparse
import asyncio
import os
import sys
import time
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import psutil
from threadpoolctl import threadpool_limits

from benchmarks.load import heavy
from benchmarks.load.client import Client
from benchmarks.load.pace import FAILURES, Action
from benchmarks.load.server import Server, one_line_app, start
from benchmarks.load.student import Student

PAUSE = (5.0, 10.0)
MOST_RERUNS = 20  # of a one-line Streamlit app, in processor time, for one action
COMFORTABLE_SECONDS = 1.0  # for 95% of responses, in the largest class that this machine is said to hold
MOST_GROWTH = 0.05  # of memory, from the third quarter of the class to the last
SECONDS_TO_LEVEL = 240  # in a shorter class, students are still opening pages for the first time
UPLOADS_TO_LEVEL = 12
MOST_UPLOAD_GROWTH = (
    0.1  # from the middle third of them to the last; a file awaiting the sweep is nearly this
)
_MOST_STUDENTS, _LONGEST = 400, 3600


class Outcome(NamedTuple):
    met: bool
    comfortable: bool


@dataclass
class Result:
    students: int
    actions: list[Action] = field(default_factory=list)
    megabytes: list[float] = field(default_factory=list)  # each second
    heavy_rounds: list[float] = field(default_factory=list)
    heavy_megabytes: list[float] = field(default_factory=list)  # after each round
    errors: list[str] = field(default_factory=list)
    cpu_seconds: float = 0
    is_over: bool = False  # the students have left

    def seconds(self, arrivals: bool = False) -> list[float]:
        """A first visit downloads some sixty scripts, so it is counted apart from the clicks."""
        return [action.seconds for action in self.actions if (action.name == "arrive") == arrivals] or [
            np.inf
        ]

    @property
    def p95(self) -> float:
        return float(np.percentile(self.seconds(), 95, method="higher"))

    @property
    def quarters(self) -> list[float]:
        return [float(np.median(part)) for part in np.array_split(self.megabytes, 4)]


async def hold_class(server: Server, students: int, seconds: float, case: str | None = None) -> Result:
    asyncio.get_running_loop().set_default_executor(ThreadPoolExecutor(64))
    result, hog = Result(students), Client(server.port)
    chores = [_watch_memory(server, result)]
    if case:
        await hog.connect()
        chores.append(_repeat(await heavy.CASES[case](hog), server, result))
    tasks = [asyncio.create_task(chore) for chore in chores]
    room = [Student(number, server.port, PAUSE, time.monotonic() + seconds) for number in range(students)]
    before = server.cpu_seconds()
    await asyncio.gather(*(student.attend() for student in room))
    result.cpu_seconds = server.cpu_seconds() - before
    result.is_over = True
    if case == "big-upload":
        await tasks[-1]
    for task in tasks:
        task.cancel()
        with suppress(asyncio.CancelledError):
            await task
    await hog.close()
    result.actions = [action for student in room for action in student.actions]
    result.errors += [f"{action.name}: {action.error}" for action in result.actions if action.error]
    return result


async def _watch_memory(server: Server, result: Result) -> None:
    while True:
        result.megabytes.append(server.megabytes())
        await asyncio.sleep(1)


async def _repeat(one_round: heavy.Round, server: Server, result: Result) -> None:
    try:
        while not result.is_over or len(result.heavy_rounds) < UPLOADS_TO_LEVEL:
            began = time.monotonic()
            await one_round(len(result.heavy_rounds))
            result.heavy_rounds.append(time.monotonic() - began)
            result.heavy_megabytes.append(server.megabytes())
    except FAILURES as failure:
        result.errors.append(f"the heavy run: {failure!r}")


async def one_line_rerun(reruns: int = 500) -> float:
    """Seconds of processor time, which say how fast this machine is."""
    others = set(psutil.Process().children())
    with one_line_app() as url:
        (process,) = set(psutil.Process().children()) - others
        client = Client(int(url.rpartition(":")[2]))
        await client.connect()
        await client.open("")
        before = sum(process.cpu_times()[:2])
        for _ in range(reruns):
            await client.open("")
        await client.close()
        return (sum(process.cpu_times()[:2]) - before) / reruns


def run(students: int, seconds: float, case: str | None = None, details: bool = False) -> Outcome:
    """One class on a fresh server."""
    with start() as server:
        result = asyncio.run(hold_class(server, students, seconds, case))
    times, target, is_cheap = result.seconds(), "no errors", True
    print(
        f"\n{students} students for {seconds:g} s{f', beside {case}' if case else ''}: {len(times)} actions"
    )
    print(f"  response  median {np.median(times):.2f} s, 95% {result.p95:.2f} s, worst {max(times):.2f} s")
    arrivals = result.seconds(arrivals=True)
    print(f"  arrival   median {np.median(arrivals):.2f} s, worst {max(arrivals):.2f} s")
    if case:
        rounds = result.heavy_rounds
        print(f"  heavy     {len(rounds)} finished" + (f", {np.median(rounds):.1f} s each" if rounds else ""))
    else:
        each, share = 1000 * result.cpu_seconds / len(result.actions), result.cpu_seconds / seconds
        print(f"  server    {each:.0f} ms of processor time for each action, {share:.0%} of one core")
        least = 1000 * asyncio.run(one_line_rerun())
        print(
            f"  peer      {least:.1f} ms to rerun a one-line Streamlit app; an action is {each / least:.1f} of those"
        )
        target, is_cheap = (
            f"{target}, and an action at most {MOST_RERUNS} reruns",
            each <= MOST_RERUNS * least,
        )
    sizes, step, levels = _memory(result, seconds, case)
    verdict = {True: "levels off", False: "still growing", None: "not judged"}[levels]
    print(f"  memory    {', '.join(f'{size:.0f}' for size in sizes)} MB by {step}: {verdict}")
    print(f"  errors    {len(result.errors)}")
    for error, repeats in Counter(result.errors).most_common(10):
        print(f"    {repeats} x {error}")
    if details:
        _by_action(result.actions)
    met = not result.errors and is_cheap and levels is not False
    print(f"  {'met' if met else 'MISSED'}: {target}", flush=True)
    return Outcome(met, not result.errors and result.p95 < COMFORTABLE_SECONDS)


def _memory(result: Result, seconds: float, case: str | None) -> tuple[list[float], str, bool | None]:
    """The sizes to show, what each one follows, and whether they level off, where that can be judged."""
    if case == "big-upload" and len(sizes := result.heavy_megabytes) >= UPLOADS_TO_LEVEL:
        _, middle, last = (float(part.max()) for part in np.array_split(sizes, 3))
        return sizes, "upload", last <= middle * (1 + MOST_UPLOAD_GROWTH)
    sizes, judged = result.quarters, seconds >= SECONDS_TO_LEVEL and not case
    return sizes, "quarter", sizes[3] <= sizes[2] * (1 + MOST_GROWTH) if judged else None


def _by_action(actions: list[Action]) -> None:
    groups = defaultdict(list)
    for action in actions:
        groups[action.name].append(action.seconds)
    print(f"  {'action':28}count  median     95%")
    for name, times in sorted(groups.items()):
        print(f"  {name:28}{len(times):5}{np.median(times):8.2f}{np.percentile(times, 95):8.2f}")


def find_most(first: int, seconds: float) -> int:
    """The largest class that this machine answers comfortably, to the nearest ten."""
    held, missed, size = 0, _MOST_STUDENTS + 10, first
    while missed - held > 10:
        held, missed = (size, missed) if run(size, seconds).comfortable else (held, size)
        size = max(min(size * 3 // 2, (held + missed) // 2) // 10 * 10, held + 10)
    return held


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--students", type=int, default=60, help=f"at most {_MOST_STUDENTS} (default: 60)")
    parser.add_argument("--seconds", type=float, help="of each class (default: 300, or 60 with a mode below)")
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--most", action="store_true", help="find the largest class that one process holds")
    mode.add_argument(
        "--heavy", nargs="*", choices=list(heavy.CASES), help="add one student who repeats this"
    )
    chosen = parser.parse_args()
    seconds = chosen.seconds or (60 if chosen.most or chosen.heavy is not None else 300)
    if not (0 < chosen.students <= _MOST_STUDENTS and 15 <= seconds <= _LONGEST):
        parser.error(f"Choose 1 to {_MOST_STUDENTS} students, and 15 to {_LONGEST} seconds.")
    threadpool_limits(1)
    print(f"{os.cpu_count()} cores, shared by the server and the students")
    if chosen.most:
        most = find_most(chosen.students, seconds)
        print(f"\nOne process holds {most} students.")
        return 0
    if chosen.heavy is not None:
        outcomes = [run(chosen.students, seconds, case).met for case in chosen.heavy or heavy.CASES]
        return int(not all(outcomes))
    return int(not run(chosen.students, seconds, details=True).met)


if __name__ == "__main__":
    sys.exit(main())
