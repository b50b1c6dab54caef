"""Share the server between visitors: every study runs in short turns, through one first-come queue."""

import time
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

from sem_engine.errors import EstimationError, SemError
from sem_engine.estimators import Options
from sem_engine.simulation import Runs, Simulation, World
from sem_ui.hosting.queueing import PAGE_QUEUE

MAX_COEFFICIENTS = 150  # so that even one replication is a short turn
MAX_ESTIMATES = 2_000_000  # replications × coefficients × estimators that a visitor may hold
_TURN, _LONGEST_TURN = 0.1, 0.4  # seconds of computing
_PATIENCE = 4  # seconds of waiting for each second of computing
_FIRST_TURN_CELLS = 300_000  # rows × coefficients × replications, before the pace is known

_QUEUE = ThreadPoolExecutor(max_workers=1, thread_name_prefix="monte-carlo")


@dataclass(frozen=True)
class Plan:
    replications: int
    methods: tuple[str, ...]
    seed: int
    options: Options


class Job:
    """One study, or one at each setting of a sweep. Only the queue's thread changes it."""

    def __init__(self, worlds: Mapping[float, World], plan: Plan) -> None:
        self.worlds, self.plan = worlds, plan
        self.runs: dict[float, Runs] = {}  # the last may be unfinished
        self.errors: dict[float, SemError] = {}
        self.refusals: dict[str, str] = {}  # by method
        self.seconds = 0.0
        self._waiting = list(worlds)
        self._simulation: Simulation | None = None
        self._pace = 1  # replications in a turn

    @property
    def finished(self) -> bool:
        return not self._waiting

    @property
    def progress(self) -> float:
        simulation = self._simulation
        started = simulation.done / simulation.replications if simulation else 0
        return min(1 - (len(self._waiting) - started) / len(self.worlds), 1)

    def work(self, seconds: float) -> None:
        """Take turns until the job is finished or has had so many seconds. Others' turns come in between.

        Their time does not count, up to a point: a busy server would otherwise draw ever more unfinished pages.
        """
        enough, deadline = self.seconds + seconds, time.monotonic() + _PATIENCE * seconds
        while not self.finished:
            PAGE_QUEUE.give_way()
            _QUEUE.submit(self._turn).result()
            if self.seconds >= enough or time.monotonic() >= deadline:
                break

    def _turn(self) -> None:
        if self.finished:
            return
        setting, start = self._waiting[0], time.thread_time()
        try:
            simulation = self._simulation = self._simulation or self._begin(self.worlds[setting])
            done, began = simulation.done, time.thread_time()
            if simulation.remaining:
                simulation.advance(self._pace)
            seconds = time.thread_time() - began
            self._record(setting, simulation)
            self.refusals = self.refusals | {key: str(why) for key, why in simulation.refused.items()}
            self._adjust_pace(simulation.done - done, seconds)
            over = not simulation.remaining
        except SemError as error:
            self.runs = {other: runs for other, runs in self.runs.items() if other != setting}
            self.errors, over = self.errors | {setting: error.with_traceback(None)}, True
        if over:
            self._simulation, self._waiting = None, self._waiting[1:]
        self.seconds += time.thread_time() - start

    def _record(self, setting: float, simulation: Simulation) -> None:
        self.runs = self.runs | {setting: simulation.runs()}

    @property
    def _studies_kept(self) -> int:
        return len(self.worlds)

    def _adjust_pace(self, done: int, seconds: float) -> None:
        """One hard replication can lengthen a turn of any size, so only a much longer turn slows the pace."""
        fitting = max(int(done * _TURN / (seconds + 1e-3)), 1)
        self._pace = fitting if seconds > _LONGEST_TURN else max(fitting, self._pace)

    def _begin(self, world: World) -> Simulation:
        plan = self.plan
        size = len((world.estimated or world.model).coefficients)
        if size > MAX_COEFFICIENTS:
            raise EstimationError(
                f"This page simulates at most {MAX_COEFFICIENTS} coefficients, and the model has {size}. "
                "Use a smaller model, or sem.monte_carlo in Python."
            )
        most = MAX_ESTIMATES // (size * self._studies_kept * max(len(plan.methods), 1))
        if plan.replications > most:
            raise EstimationError(
                f"With this model and these estimators the page keeps at most {most:,} replications. "
                "Choose fewer replications or estimators."
            )
        simulation = Simulation(
            world, plan.replications, plan.methods, plan.seed, plan.options, diagnose=True
        )
        self._pace = max(_FIRST_TURN_CELLS // ((simulation.sampler.nobs + size**2) * size), 1)
        return simulation


class Previews(Job):
    """A study at each stop of a slider. Each leaves only its small picture behind."""

    def __init__(self, worlds: Mapping[float, World], plan: Plan, draw: Callable[[World, Runs], Any]) -> None:
        super().__init__(worlds, plan)
        self.pictures: dict[float, Any] = {}
        self._draw = draw

    def _record(self, setting: float, simulation: Simulation) -> None:
        if not simulation.remaining:
            self.pictures = self.pictures | {setting: self._draw(self.worlds[setting], simulation.runs())}

    @property
    def _studies_kept(self) -> int:
        return 1
