"""One sample each: every phone draws from the same market, and the estimates pile up on the projector."""

import numpy as np

from sem_engine.errors import counted
from sem_engine.formatting import number
from sem_engine.teaching.room import Estimate, Population, draw_sample
from sem_ui.room import pictures
from sem_ui.room.activity import Action, Activity, Crowd, View, secret_seed

_FIRST_ROBOT = 100_000  # its sample's number, beyond any seat's
_WEAKEST_F = 1.1


class Samples(Activity):
    def __init__(self, population: Population) -> None:
        self._original = population
        self._drawn: dict[int, tuple[Estimate, Estimate]] = {}
        self._go(population)

    def answer(self, seat: int, value: object) -> None:
        self._drawn[seat] = self._estimates(seat)

    def actions(self, crowd: Crowd) -> dict[str, Action]:
        now = self._population
        actions = {"again": Action("Draw again", lambda: self._go(now))}
        if now != self._original:
            actions["restore"] = Action("Full strength", lambda: self._go(self._original))
        if now.expected_f > _WEAKEST_F:
            actions["weaken"] = Action("Weaken the instrument", lambda: self._go(now.weakened()), main=True)
        return actions

    def phone(self, seat: int) -> View:
        population = self._population
        view: View = {
            "label": self._label(),
            "title": f"What is the slope of {population.curve}?",
            "n": population.n,
            "mine": None,
        }
        if seat not in self._drawn:
            return view
        draw = draw_sample(population, self._seed, seat)
        order = slice(None, None, -1 if population.inverse else 1)  # quantity, then price
        decimals = max(4 - int(np.log10(draw.points.std(axis=0).min())), 0)
        return view | {
            "mine": True,
            "points": draw.points[:, order].round(decimals).tolist(),
            "axes": population.names[order],
            "inverse": population.inverse,
            "truth": population.slope,
            "ols": draw.ols._asdict(),
            "iv": draw.iv._asdict(),
        }

    def screen(self, crowd: Crowd) -> View:
        population = self._population
        robots = {f"robot {i}": self._estimates(_FIRST_ROBOT + i) for i in range(crowd.robots)}
        students = {str(seat): pair for seat, pair in self._drawn.items()}
        return {
            "title": self._label(),
            "sentence": (
                f"The slope of {population.curve}, from {counted(population.n, 'period')} a phone. "
                f"IV uses {population.instruments}{', which leaks into this curve' * any(population.leaks)} "
                f"(first-stage F about {number(population.expected_f, 2)}). {population.note}"
            ),
            **crowd.progress(self._drawn, "drew"),
            **pictures.piles(self._original, students, robots, str(self.turn)),
        }

    def _label(self) -> str:
        return "One sample each" + (": a weaker instrument" if self._population != self._original else "")

    def _estimates(self, number: int) -> tuple[Estimate, Estimate]:
        draw = draw_sample(self._population, self._seed, number)
        return draw.ols, draw.iv

    def _go(self, population: Population) -> None:
        seed = secret_seed()
        draw_sample(population, seed, 0)  # refuses an impossible market here, and not on the phones
        self._population, self._seed, self._drawn = population, seed, {}
        self.ask()
