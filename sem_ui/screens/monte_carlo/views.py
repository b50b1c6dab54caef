"""The results: sampling distributions with their table, or a sweep."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from sem_engine.errors import counted, listed
from sem_engine.estimators import METHODS
from sem_engine.formatting import as_note, is_warning, markdown, number, warning
from sem_engine.simulation import (
    Key,
    Runs,
    Score,
    World,
    by_size,
    by_strength,
    finding,
    finite_moments,
    instruments_of,
    moment_note,
    scores_of,
    true_coefficients,
)
from sem_ui import widgets
from sem_ui.charts import sampling
from sem_ui.screens.monte_carlo import live
from sem_ui.screens.monte_carlo.dials import SIZE, STRENGTH, Dial, plain_slider, short, strength_dial, times
from sem_ui.screens.monte_carlo.jobs import Job
from sem_ui.screens.monte_carlo.progress import job_for, progress_bar, running
from sem_ui.screens.monte_carlo.scenario import USUAL_REPLICATIONS, Scenario, Setup, kept

_DISTRIBUTIONS, _SIZE, _STRENGTH = "Distributions", "By sample size", "By instrument strength"


class Sweep(NamedTuple):
    title: str
    worlds: Callable[[], Mapping[float, World]]
    log: bool = True


def view_picker(setup: Setup) -> str:
    knob = [_by(setup.knob)] if setup.knob and setup.knob.sweep else []
    # An experiment with nothing to strengthen does not offer to. A visitor's own model is told why it cannot.
    strength = [_STRENGTH] if not setup.knob or _can_strengthen(setup.world, setup.focus[0]) else []
    return st.segmented_control(
        "View",
        [_DISTRIBUTIONS, _SIZE, *strength, *knob],
        default=_DISTRIBUTIONS,
        required=True,
        label_visibility="collapsed",
        wrap=False,
        width="stretch",
        **kept(f"view_{setup.name}"),
    )


@lru_cache(maxsize=32)
def _can_strengthen(world: World, equation: str) -> bool:
    return strength_dial(world, equation) is not None


def results(scenario: Scenario, view: str, below: DeltaGenerator) -> bool:
    """Draw the chosen view, with its small print `below`. Returns whether its job has more to do."""
    if view == _DISTRIBUTIONS:
        return running(_distributions(scenario, below))
    sweep = _sweeps(scenario)[view]
    main, side = st.columns([3, 1], gap="medium")
    with side:
        for dial, stop in zip(scenario.dials, scenario.position, strict=True):
            if not sweep.title.startswith(dial.label):
                plain_slider(scenario.setup.name, dial, stop)
    with main:
        return running(_sweep(scenario, view, sweep))


def true_model(world: World) -> None:
    """The equations of an experiment, with their numbers."""
    model = world.model
    values = dict(zip(model.coefficients, true_coefficients(model, world.params).tolist(), strict=True))
    lines = []
    for item in model.equations:
        parts = (f"{values[item.label, term.text]:+.4g} {term}".removesuffix(" const") for term in item.terms)
        right = " ".join(f"{part[0]} {part[1:]}" for part in parts).removeprefix("+ ")
        lines.append(f"{item.label}: {item.left} = {right} + error")
    st.code("\n".join([*lines, *map(str, model.identities)]), language=None, wrap_lines=True)
    rows = zip(model.labels, np.asarray(world.sigma).tolist(), strict=True)
    title = "Error covariance"
    widgets.table(
        [title, *model.labels], ([label, *(number(v, 3) for v in row)] for label, row in rows), title
    )
    if world.estimated is not None:
        st.caption("The model that is estimated:")
        st.code(str(world.estimated), language=None, wrap_lines=True)
    held = world.data is not None
    st.caption(f"Exogenous variables {'keep their values in the data' if held else 'are standard normal'}.")


def _distributions(scenario: Scenario, below: DeltaGenerator) -> Job:
    job, key = job_for(scenario, _DISTRIBUTIONS, scenario.plan, lambda: {0: scenario.world}), scenario.focus
    with st.container():
        progress_bar(job)
    with st.container():
        live.picture(scenario, job)
    for error in job.errors.values():
        st.error(markdown(str(error)))
    if runs := job.runs.get(0):
        with below:
            widgets.notes([*_refusals(job), *runs.notes])
            if scores := scores_of(runs, key):
                _scores(scenario, runs, scores)
    return job


def _scores(scenario: Scenario, runs: Runs, scores: dict[str, Score]) -> None:
    key = scenario.focus
    title = scenario.setup.title(key)
    folded = st.expander("Bias, RMSE and coverage", key="mc_scores", on_change="rerun")
    if not folded.open:
        return
    with folded:
        _score_table(runs, key, scores, title)
        widgets.notes(_small_print(runs, key))
        alt = f"Sampling distributions of the {title}. {finding(runs, key, scores)}"
        widgets.chart(sampling.distributions(runs, key, title=title), alt, "sampling_distributions")


def _score_table(runs: Runs, key: Key, scores: dict[str, Score], name: str) -> None:
    header = ["Estimator", "Median bias", "IQR", "RMSE", "Coverage"]
    rows = [
        [
            METHODS[method].title,
            number(_on_the_scale(score.median_bias, score.iqr), 2),
            number(score.iqr, 2),
            ("* " if finite_moments(runs, method, key[0]) < 2 else "") + number(score.rmse, 2),
            _percent(score.coverage),
        ]
        for method, score in scores.items()
    ]
    for title, field in (("Failed", "failed"), ("Not converged", "unconverged")):
        if any(counts := [getattr(score, field) for score in scores.values()]):
            header.append(title)
            rows = [[*row, f"{count:,}"] for row, count in zip(rows, counts, strict=True)]
    if instruments := instruments_of(runs, key[0]):
        rows.append(
            ["Anderson–Rubin", "", "", "", _percent(instruments.anderson_rubin), *[""] * (len(header) - 5)]
        )
    widgets.table(header, rows, f"How each estimator does on the {name}")


def _small_print(runs: Runs, key: Key) -> list[str]:
    facts = f"{counted(runs.replications, 'sample')} of {counted(runs.nobs, 'row')}."
    if instruments := instruments_of(runs, key[0]):
        facts += f" Median first-stage F: {number(instruments.first_stage_f, 3)}."
    facts += " IQR is the width of the middle half. Coverage is how often the 95% interval holds the truth."
    hidden = [
        f"{share:.0%} of {METHODS[m].title}"
        for m, share in sampling.off_axis(runs, key).items()
        if share >= 0.01
    ]
    if hidden:
        facts += f" Off the chart, but in the table: {listed(hidden)}."
    return [facts, *([f"* {note}"] if (note := moment_note(runs, key[0])) else [])]


def _sweeps(scenario: Scenario) -> dict[str, Sweep]:
    world, knob = scenario.world, scenario.setup.knob
    found = {
        _SIZE: Sweep(SIZE, partial(by_size, world)),
        _STRENGTH: Sweep(f"{STRENGTH}, and its F", partial(by_strength, world, scenario.focus[0])),
    }
    if knob:
        others = scenario.position[1:]
        found[_by(knob)] = Sweep(
            knob.label, lambda: {x: scenario.world_at((x, *others)) for x in knob.sweep}, log=False
        )
    return found


def _by(dial: Dial) -> str:
    return f"By {dial.label.lower()}"


def _sweep(scenario: Scenario, view: str, sweep: Sweep) -> Job:
    key, name = scenario.focus, scenario.setup.title(scenario.focus)
    plan = replace(scenario.plan, replications=min(scenario.plan.replications, USUAL_REPLICATIONS))
    job = job_for(scenario, (view, key[0] if view == _STRENGTH else None), plan, sweep.worlds)
    with st.container():
        progress_bar(job)
    if points := job.runs:
        ticks = {
            x: _strength_tick(x, points.get(x), key) if view == _STRENGTH else short(x) for x in job.worlds
        }
        sentence = _trend(points, key, name)
        alt = f"Bias and coverage for the {name}, {view.lower()}. {sentence}"
        widgets.chart(sampling.sweep(points, key, sweep.title, ticks, sweep.log), alt, "sampling_sweep")
        widgets.say(sentence)
    about = f"Lines are medians and bands hold the middle half of {counted(plan.replications, 'sample')} at each point."
    if view == _STRENGTH:
        about += (
            f" The axis scales the variation of what {key[0]} leaves out, and gives the median first-stage F."
        )
    remarks = [_at(x, note) for x, runs in points.items() for note in runs.notes if is_warning(note)]
    if points:
        remarks += [_at(x, str(error)) for x, error in job.errors.items()]
        widgets.notes([*_refusals(job), about, *remarks])
    elif job.errors:
        st.error(markdown(str(list(job.errors.values())[-1])))
    return job


def _trend(points: Mapping[float, Runs], key: Key, name: str) -> str:
    first, last = (scores_of(points[pick(points)], key) for pick in (min, max))
    moves = [
        f"from {number(first[method].median_bias, 2)} to {number(score.median_bias, 2)} for {METHODS[method].title}"
        for method, score in last.items()
        if method in first
    ]
    return f"From left to right, the median bias in the {name} goes {listed(moves, 14)}." if moves else ""


def _strength_tick(factor: float, runs: Runs | None, key: Key) -> str:
    instruments = runs and instruments_of(runs, key[0])
    return f"{times(factor)}<br>{number(instruments.first_stage_f, 2) if instruments else ' '}"


def _refusals(job: Job) -> list[str]:
    """Estimators that are refused for one reason share a warning."""
    titles: dict[str, list[str]] = {}
    for method, why in job.refusals.items():
        title = METHODS[method].title
        reason = f"The method{why.removeprefix(title)}" if why.startswith(title) else why
        titles.setdefault(reason, []).append(title)
    return [
        warning("refused", f"{listed(names, len(METHODS))} cannot run. {why}", names)
        for why, names in titles.items()
    ]


def _at(setting: float, note: str) -> str:
    return f"At {short(setting)}: {as_note(note).body}"


def _on_the_scale(bias: float, spread: float) -> float:
    """A bias to the decimals that the spread is shown with; more would be simulation noise."""
    return round(bias, 2 - math.floor(math.log10(spread))) if 0 < spread < math.inf else bias


def _percent(share: float) -> str:
    return "–" if math.isnan(share) else f"{share:.1%}"
