"""A table that leaves the app takes the verdicts along, since the advice will not be beside it."""

from collections.abc import Mapping
from dataclasses import dataclass

from sem_engine.estimators import METHODS
from sem_engine.fitting import Comparison, Layout, advise, side_by_side
from sem_engine.fitting.fit import caveats_of

_WORDS = {
    "weak": "weak instruments",
    "invalid": "do not trust as it stands",
    "unidentified": "not identified",
}


@dataclass(frozen=True)
class JudgedLayout(Layout):
    verdicts: Mapping[str, str]  # a few words, by equation


def judged_layout(fits: Comparison, truth: Mapping[tuple[str, str], float] | None = None) -> JudgedLayout:
    """The side-by-side table, with each equation's verdict, and every estimator's caveats first among the notes."""
    layout = side_by_side(fits, truth)
    verdicts = {
        label: f"report {METHODS[advice.method].title}" if advice.method else _WORDS[advice.verdict]
        for label, advice in advise(fits).items()
    }
    notes = [*caveats_of(fits.values()), *layout.notes]
    return JudgedLayout(layout.titles, layout.blocks, layout.facts, notes, verdicts)


def verdicts_of(layout: Layout) -> Mapping[str, str]:
    return layout.verdicts if isinstance(layout, JudgedLayout) else {}
