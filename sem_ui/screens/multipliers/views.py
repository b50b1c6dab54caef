"""The tabs of the page. Each draws one sentence, its charts and its small print."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import starmap
from typing import NamedTuple

import numpy as np
import streamlit as st

from sem_engine.arrays import Array
from sem_engine.dynamics import History, Multipliers, diagram, stability_note
from sem_engine.errors import listed
from sem_engine.estimators import METHODS
from sem_engine.formatting import amount, markdown, number, unquoted
from sem_ui import stage
from sem_ui.charts import policy as paths
from sem_ui.charts.roots import roots_figure
from sem_ui.charts.statics import effects_figure, shift_figure
from sem_ui.screens.multipliers import live, sentences
from sem_ui.screens.multipliers.controls import Needs
from sem_ui.screens.multipliers.doubts import Doubts, marked
from sem_ui.screens.multipliers.forecasting import forecast
from sem_ui.screens.multipliers.lab import MAX_PERIODS, Experiment, Lab, Outcome
from sem_ui.session.policy import PolicyResult
from sem_ui.widgets import chart, notes, table

_LATER = (1, 5)  # the periods that the table shows between the impact and the long run


class View(NamedTuple):
    draw: Callable[[Lab, Experiment], None]
    needs: Needs


def tabs_for(lab: Lab) -> dict[str, View]:
    static, changing = lab.any.static, Needs(change=True, overlay=True)
    views = {"Comparative statics": View(statics, changing)}
    if not static:
        views = {"Policy": View(policy, changing._replace(unit=True))} if lab.has_rows else {}
        views["Multipliers"] = View(multipliers, changing)
        views["Stability"] = View(stability, Needs(watch=False, overlay=True))
    if lab.has_rows:
        views["Forecast"] = View(forecast, Needs(unit=True, ahead=True))
        views["Track record"] = View(record, Needs(unit=not static))
    return views


def policy(lab: Lab, experiment: Experiment) -> None:
    history = lab.history(experiment.lead, experiment.unit)
    outcome = Outcome(lab, experiment.sized(live.reach_of(lab, experiment)))
    since = (history.periods - history.periods[experiment.start]).astype(np.intp)
    rows = np.flatnonzero((-experiment.horizon / 3 <= since) & (since <= experiment.horizon))
    calendar = paths.Calendar(history.periods[rows], [history.labels[row] for row in rows])
    baseline = (history.actual if experiment.on_data else history.dynamic)[rows]

    def moving(index: int, name: str) -> live.Moving:
        level, effects = baseline[:, lab.any.names.index(name)], outcome.effects(name, since[rows])
        return live.Moving(
            f"policy_{index}",
            f"The path of {lab.describe(name)} with and without the change, and the effect by estimator.",
            lambda share: paths.policy_figure(
                unquoted(name), calendar, level, effects.scaled(share), experiment.start - rows[0]
            ),
        )

    source = "what happened" if experiment.on_data else "the path that the model itself gives"
    doubt = [] if outcome.lead.settles else ["Trending data or a misspecified equation often cause this."]
    small_print = [
        f"The baseline is {source}.",
        _band(outcome),
        history.system.fit.convention,
        *outcome.lead.meaning,
        stability_note(history.system),
        *doubt,
        *_window(lab, history),
    ]
    sentence = sentences.policy(lab, experiment, outcome, history.labels[experiment.start])
    _show_experiment(
        lab, experiment, outcome, sentence, list(starmap(moving, enumerate(experiment.outcomes))), small_print
    )


def multipliers(lab: Lab, experiment: Experiment) -> None:
    """Per unit of the first variable changed."""
    experiment = experiment.sized(1)
    outcome = Outcome(lab, experiment)
    sentence, doubts = sentences.policy(lab, experiment, outcome)(1), outcome.doubts
    _headline(sentence)
    small_print = [
        _band(outcome),
        *outcome.lead.meaning,
        stability_note(lab.systems[experiment.lead]),
        *_cautions(doubts),
    ]
    figures = []
    with doubts.around_charts():
        for i, name in enumerate(experiment.outcomes):
            limit = outcome.limit(name) if experiment.permanent else None
            figure = paths.multiplier_figure(lab.describe(name), outcome.effects(name), limit)
            caption = f"The {outcome.kind} multipliers on {lab.describe(name)}, by estimator."
            chart(figure, f"{caption} {sentence}", f"multipliers_{i}")
            figures.append((figure, caption))
    if not lab.has_rows:  # and so no Policy tab
        doubts.keep(PolicyResult(sentence, figures, small_print))
    header = [
        "Impact",
        *(f"After {period}" for period in _LATER),
        *(["Long run"] if experiment.permanent else []),
    ]
    name, title = experiment.outcomes[0], METHODS[experiment.lead].title
    by_method = [
        doubts.row(key, _cells(found, outcome.kind)[name]) for key, found in outcome.by_method.items()
    ]
    table([f"Effect on {unquoted(name)}", *header], by_method, "Multipliers by estimator")
    by_variable = [
        [lab.describe(variable), *marked(cells, outcome.lead.trust(variable))]
        for variable, cells in _cells(outcome.lead, outcome.kind).items()
    ]
    table([title, *header], by_variable, "Multipliers by variable")
    meaning = (
        "These are cumulative multipliers; choose One-off for the interim ones."
        if experiment.permanent
        else "These are interim multipliers; choose Permanent for the cumulative and long-run ones."
    )
    errors = f"Standard errors are in parentheses. {lab.systems[experiment.lead].fit.convention}"
    notes([*doubts.elsewhere(outcome.lead.trust()), meaning, errors, *lab.unsaid(small_print)])


def stability(lab: Lab, experiment: Experiment) -> None:
    found = {method: lab.systems[method].stability for method in experiment.methods}
    doubts = Doubts(lab.systems, {method: lab.systems[method].stability_trust for method in found})
    sentence = stability_note(lab.systems[experiment.lead])
    _headline(sentence)
    figure = roots_figure({method: each.roots for method, each in found.items()}, doubts.marks)
    with doubts.around_charts():
        chart(figure, f"Characteristic roots and the unit circle. {sentence}", "roots")
    verdicts = {"stable": "Stable", "unit": "Unit root", "explosive": "Explosive"}
    rows = [
        doubts.row(method, [each.modulus, number(each.cycle or np.nan, 3), verdicts[each.kind]])
        for method, each in found.items()
    ]
    table(
        ["Estimator", "Share left each period", "Periods in a cycle", "Verdict"],
        rows,
        "Stability by estimator",
    )
    notes(
        [
            "Each point is a root: one part of a shock, which is multiplied every period by the point's distance from "
            "the centre (its modulus). Inside the circle it dies away, and the farthest point lasts longest. A pair "
            "above and below the axis makes a cycle."
        ]
    )


def record(lab: Lab, experiment: Experiment) -> None:
    history, feeds_back = lab.history(experiment.lead, experiment.unit), len(lab.any.lags) > 1
    calendar = paths.Calendar(history.periods, history.labels)
    doubts, drawn = lab.doubts(experiment), []
    for name in experiment.outcomes:
        g, title = lab.any.names.index(name), lab.describe(name)
        actual, static, mark = history.actual[:, g], history.static[:, g], doubts.marks[experiment.lead]
        dynamic = history.dynamic[:, g] if feeds_back else None
        if lab.any.static and (lab.units or lab.any.fit.model.time is None):
            figure = paths.scatter_record_figure(title, actual, static, mark)
        else:
            figure = paths.record_figure(title, calendar, actual, static, dynamic, mark)
        drawn.append((title, figure, sentences.record(experiment.lead, title, actual, static, dynamic)))
    _headline(drawn[0][2])
    with doubts.around_charts():
        for i, (title, figure, sentence) in enumerate(drawn):
            if i:
                _headline(sentence)
            chart(figure, f"{title} as solved and as observed. {sentence}", f"record_{i}")
    gaps = feeds_back and (np.diff(history.periods) > 1).any()
    restart = ["Where a lag falls in a gap of the sample, it takes the observed value."] if gaps else []
    unstable = [] if history.system.stability.stable else [stability_note(history.system)]
    notes(["A typical miss is the root mean squared error.", *restart, *unstable, *_window(lab, history)])


def statics(lab: Lab, experiment: Experiment) -> None:
    """A market's curves are the stage's to draw, in a tab of its own."""
    reach = live.reach_of(lab, experiment)
    history = lab.history(experiment.lead) if lab.has_rows and not stage.has_market() else None
    drawn = history and diagram(history, experiment.sized(reach).change)
    if drawn and drawn.total:  # the sentence opens on what the cross shows
        experiment = replace(experiment, outcomes=tuple(dict.fromkeys([drawn.total, *experiment.outcomes])))
    outcome = Outcome(lab, experiment.sized(reach))
    intervals = {method: _intervals(found) for method, found in outcome.by_method.items()}
    effects = {
        lab.describe(name): {method: each[name] for method, each in intervals.items()}
        for name in experiment.outcomes
    }
    truth = {lab.describe(name): outcome.truth.impact[name] for name in experiment.outcomes if outcome.truth}
    height = max(440 if drawn else 300, len(effects) * (80 + 42 * len(intervals)))
    caption = f"The effect on {listed(effects)}, by estimator."
    charts = [
        live.Moving("effects", caption, partial(effects_figure, effects, outcome.doubts.marks, truth, height))
    ]
    convention = lab.systems[experiment.lead].fit.convention
    bars = f"Bars are 95% confidence intervals, by the delta method. {convention}"
    small_print = [bars, *outcome.lead.meaning]
    if history and drawn:
        drawn = replace(drawn, axes=(lab.describe(drawn.axes[0]), lab.describe(drawn.axes[1])))
        charts.insert(
            0,
            live.Moving(
                "shift",
                "The equilibrium before and after the change.",
                partial(shift_figure, drawn, outcome.doubts.marks[experiment.lead]),
            ),
        )
        before = "Dashed lines are before the change, with the exogenous variables at their means."
        small_print = [before, *small_print, *_window(lab, history)]
    _show_experiment(
        lab,
        experiment,
        outcome,
        sentences.statics(lab, experiment, outcome),
        charts,
        small_print,
        beside=True,
    )


def _show_experiment(
    lab: Lab,
    experiment: Experiment,
    outcome: Outcome,
    sentence: Callable[[float], str],
    charts: list[live.Moving],
    small_print: list[str],
    beside: bool = False,
) -> None:
    """Draw it live, and keep it for the report."""
    small_print = [*small_print, *_cautions(outcome.doubts)]
    figures = live.show(lab, experiment, sentence, outcome.doubts, charts, beside)
    captioned = [(figure, item.caption) for figure, item in zip(figures, charts, strict=True)]
    outcome.doubts.keep(PolicyResult(sentence(experiment.size), captioned, small_print))
    notes(lab.unsaid(small_print))


def _headline(sentence: str) -> None:
    st.markdown(f"**{markdown(sentence)}**")


def _cautions(doubts: Doubts) -> list[str]:
    trust, shown = doubts.lead, sum(METHODS[method].instrumented for method in doubts.trusts)
    narrow: list[str] = [trust.errors] if trust.errors and trust.errors != trust.caveat else []
    return [*narrow, trust.agreement] if trust.agreement and shown > 1 else narrow


def _band(outcome: Outcome) -> str:
    return f"The band is {METHODS[outcome.lead.method].title}'s 95% interval for each period."


def _window(lab: Lab, history: History) -> list[str]:
    unit = "rows" if lab.any.static else "periods"
    return [f"The model is solved over the last {MAX_PERIODS} {unit} of its sample."] if history.cut else []


def _intervals(found: Multipliers) -> dict[str, Array]:
    """The lower end, the estimate and the upper end."""
    bounds = found.conf_int().to_numpy()
    return dict(zip(found.impact.index, np.insert(bounds, 1, found.impact, axis=1), strict=True))


def _cells(found: Multipliers, kind: str) -> dict[str, list[str]]:
    """A row of the table for each variable."""
    path = getattr(found, kind)
    later = ([amount(value) for value in path.to_numpy()[period]] for period in _LATER)
    columns = [_with_errors(found, "impact"), *later]
    if kind == "cumulative":
        columns.append(_with_errors(found, "long_run") if found.settles else ["not stable"] * path.shape[1])
    return {name: [column[g] for column in columns] for g, name in enumerate(path.columns)}


def _with_errors(found: Multipliers, kind: str) -> list[str]:
    pairs = zip(getattr(found, kind), found.std_errors(kind).to_numpy().tolist(), strict=True)
    return [
        "no limit" if np.isnan(value) else f"{amount(value)} ({amount(error, 3)})" for value, error in pairs
    ]
