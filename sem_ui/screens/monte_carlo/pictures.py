"""A study as plain numbers and sentences for the browser to draw. Every estimate in them is the engine's.

An estimate travels as its place along the axis, from 0 to 1, and a point as thousandths of the scatter's reach
followed by its row.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sem_engine.arrays import Array
from sem_engine.errors import counted, listed
from sem_engine.estimators import METHODS
from sem_engine.formatting import number
from sem_engine.identification import identify
from sem_engine.inference import classical_strength
from sem_engine.model import CONSTANT
from sem_engine.simulation import (
    Key,
    Runs,
    World,
    clouds,
    draws_of,
    estimates_of,
    finding,
    instruments_of,
    scores_of,
    true_value,
)
from sem_ui.charts.sampling import window

Picture = dict[str, Any]
BINS = 90
_STEPS = 1000
_POINTS = 200  # drawn of a sample
_SINGLY, _GROWTH = 6, 1.2  # samples are shown one by one, and then in ever larger leaps
_MIDDLE = ("lower_quartile", "median", "upper_quartile")
_FAR = 1000  # axis lengths, for a line that is as good as vertical


@dataclass(frozen=True)
class Axes:
    """They stand still while the sliders move."""

    low: float
    high: float
    reach: tuple[float, float]  # of the scatter from its centre, along the regressor and the left side

    def place(self, value: float) -> float | None:
        share = (value - self.low) / (self.high - self.low)
        return None if math.isnan(share) else round(min(max(share, -_FAR), _FAR), 5)

    def bins(self, values: Array) -> Array:
        """0 and BINS + 1 hold what is off the axis."""
        return np.clip(np.floor((values - self.low) / (self.high - self.low) * BINS) + 1, 0, BINS + 1)


def axes_for(studies: Sequence[tuple[World, Runs]], key: Key) -> Axes:
    """Room for the whole of the first study, and for the centres of the others unless they are far away."""
    low, high = window(studies[0][1], key)
    width = high - low
    scores = (score for _, runs in studies for score in scores_of(runs, key).values())
    centres = np.clip([score.median for score in scores], low - width, high + width)
    low = centres.min(initial=low + 0.15 * width) - 0.15 * width
    high = centres.max(initial=high - 0.15 * width) + 0.15 * width
    spreads = np.array([next(clouds(world, 0, key, [0]))[1].std(axis=0) for world, _ in studies])
    across, up = 3 * np.minimum(spreads.max(axis=0), 1.25 * spreads[0])
    return Axes(float(low), float(high), (float(across) or 1.0, float(up) or 1.0))


@dataclass(frozen=True)
class Camera:
    """Makes the pictures of one coefficient."""

    key: Key
    axes: Axes
    seed: int
    technical: bool  # report the strength of the instruments even when they are strong

    def still(self, world: World, runs: Runs) -> Picture:
        """All the estimates as histograms, beside the first sample."""
        scores, truth = scores_of(runs, self.key), true_value(runs, self.key)
        piles = {
            method: {
                "counts": np.bincount(self.axes.bins(values).astype(int), minlength=BINS + 2).tolist(),
                "middle": [self.axes.place(getattr(scores[method], part)) for part in _MIDDLE],
                "texts": _score_texts(scores[method].median, scores[method].coverage),
            }
            for method, values in draws_of(runs, self.key).items()
        }
        nothing = f"None of these estimators can estimate {self.key[0]}. Choose another coefficient."
        return {
            "truth": {"at": self.axes.place(truth), "text": number(truth, 3)},
            "piles": piles,
            "headline": finding(runs, self.key, scores) if scores else nothing,
            "remark": self._remark(runs),
            "sample": self._samples(world, runs, [1])[0],
        }

    def reel(self, world: World, runs: Runs) -> Picture:
        """The bin of each estimate in the order drawn, and the samples at which the play pauses."""
        counts = [1]
        while counts[-1] < runs.replications:
            leap = counts[-1] + 1 if counts[-1] < _SINGLY else math.ceil(counts[-1] * _GROWTH)
            counts.append(min(leap, runs.replications))
        bins = {
            method: np.nan_to_num(self.axes.bins(values), nan=-1).astype(int).tolist()
            for method, values in estimates_of(runs, self.key).items()
        }
        return {"bins": bins, "samples": self._samples(world, runs, counts)}

    def _samples(self, world: World, runs: Runs, counts: list[int]) -> list[Picture]:
        members, estimates = [count - 1 for count in counts], estimates_of(runs, self.key)
        drawn = {} if self.key[1] == CONSTANT.text else dict(clouds(world, self.seed, self.key, members))
        return [
            self._sample(member, drawn.get(member), {m: v[member] for m, v in estimates.items()}, runs)
            for member in members
        ]

    def _sample(
        self, member: int, cloud: Array | None, estimates: Mapping[str, float], runs: Runs
    ) -> Picture:
        found = {method: value for method, value in estimates.items() if not math.isnan(value)}
        cloud = np.empty((0, 2)) if cloud is None else cloud
        shown = np.linspace(0, len(cloud) - 1, min(len(cloud), _POINTS), dtype=int)
        points = np.rint(_STEPS * cloud[shown] / self.axes.reach)
        says = listed(
            (f"{METHODS[method].title} says {number(value, 3)}" for method, value in found.items()), 5
        )
        truth = true_value(runs, self.key)
        return {
            "count": member + 1,
            "title": f"Sample {member + 1:,}"
            + (f" ({len(shown)} of its {runs.nobs:,} rows)" if 0 < len(shown) < runs.nobs else ""),
            "points": np.column_stack([points, shown])[(np.abs(points) <= _STEPS).all(axis=1)]
            .astype(int)
            .tolist(),
            "estimates": {m: {"at": self.axes.place(v), "text": number(v, 3)} for m, v in found.items()},
            "headline": f"In sample {member + 1:,}, {says or 'no estimator gives an answer'}."
            + ("" if math.isnan(truth) else f" The truth is {number(truth, 3)}."),
        }

    def _remark(self, runs: Runs) -> str:
        facts = f"{counted(runs.replications, 'sample')} of {counted(runs.nobs, 'row')}."
        found = instruments_of(runs, self.key[0])
        if found is None:
            return facts
        strength = number(found.first_stage_f, 3)
        judged = classical_strength(
            found.first_stage_f, max(identify(runs.model)[self.key[0]].surplus, 0) + 1
        )
        if judged.weak and not math.isnan(found.anderson_rubin):
            return (
                f"{facts} Weak instruments: the first-stage F is near {strength}; the bar for {judged.case} is "
                f"{judged.critical:.4g}. Anderson–Rubin sets hold the truth {found.anderson_rubin:.0%} of the time."
            )
        return f"{facts} The first-stage F is near {strength}." if self.technical else facts


def _score_texts(median: float, coverage: float) -> list[str]:
    """The longest first; the browser shows the first that fits."""
    centre = f"median {number(median, 3)}"
    endings = (
        f"; its 95% interval holds the truth in {coverage:.0%} of samples",
        f", coverage {coverage:.0%}",
    )
    return [*(centre + ending for ending in endings if not math.isnan(coverage)), centre]
