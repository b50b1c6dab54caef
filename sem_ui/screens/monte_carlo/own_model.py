"""Simulate the visitor's current model, with a truth that starts from a fit and can be typed over."""

from contextlib import suppress
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

import sem_engine as sem
from sem_engine.arrays import outer
from sem_engine.estimators import METHODS, Options, design_of
from sem_engine.formatting import unquoted
from sem_engine.model import CONSTANT
from sem_engine.simulation import Key, Sampler, World, completed, covariance_from
from sem_engine.teaching.working import example_values, sigma_at
from sem_ui.screens.monte_carlo.scenario import OWN, Setup, kept
from sem_ui.session import drafts, state
from sem_ui.session.work import Work

_OTHER_SOURCES = {"known": "The values that made these data", "example": "Made-up values"}


class Truth(NamedTuple):
    """`values` holds the coefficients, then each error's standard deviation, then the correlations."""

    model: sem.Model
    values: tuple[float, ...]

    @property
    def names(self) -> list[str]:
        labels = self.model.labels
        return [
            *(
                f"{'Constant' if term == CONSTANT else term.title} in {unquoted(equation.label)}"
                for equation in self.model.equations
                for term in equation.terms
            ),
            *(f"Error s.d. of {label}" for label in labels),
            *(f"Error correlation of {first} and {second}" for first, second in combinations(labels, 2)),
        ]

    def world(self, work: Work, held: bool, estimated: sem.Model | None = None) -> World:
        size, equations = len(self.model.coefficients), len(self.model.equations)
        sizes = self.values[size : size + equations]
        if min(sizes) < 0:
            raise sem.ModelError("A standard deviation cannot be negative. Correct it under The true model.")
        sigma = covariance_from(sizes, self.values[size + equations :])
        params = dict(zip(self.model.coefficients, self.values, strict=False))
        return World(self.model, params, sigma, data=work.data if held else None, estimated=estimated)


def own_setup(details: DeltaGenerator) -> Setup:
    """Draws its controls in `details`."""
    work = state.current()
    fitted, has_rows = state.remembered("monte carlo model", lambda: _prepared(work))
    model = completed(fitted)
    with details:
        held = has_rows and st.toggle(
            "Keep the data's exogenous values",
            True,
            help="Otherwise they are drawn afresh in each sample, as standard normal numbers.",
            **kept("held"),
        )
        left, right = st.columns(2)
        with left:
            truth = _typed_over(_starting_truth(work, model, held))
        with right:
            estimated = _estimated_model(fitted)
        if model != fitted:
            st.caption(
                "Your model is incomplete, so the truth adds a reduced form for each unexplained variable."
            )
    settings = work.settings
    options = Options(
        settings.cov,
        settings.small_sample,
        settings.kappa,
        settings.fuller,
        cluster=settings.cluster,
        lags=settings.lags,
    )
    identity = work, truth, held, str(estimated)
    world = truth.world(work, held, None if estimated == model else estimated)
    name = f"{OWN}_{hash((work.methods, held))}"
    return Setup(
        name,
        world,
        identity,
        work.methods,
        _first_slope(estimated),
        lambda term: unquoted(work.describe(term)),
        options,
    )


def _prepared(work: Work) -> tuple[sem.Model, bool]:
    """The model with text columns as dummies, and whether the data have rows for it."""
    try:
        return sem.estimate(work.model, work.data, "ols").model, work.moment_rows is None
    except sem.SemError:
        return work.model, False


def _starting_truth(work: Work, model: sem.Model, held: bool) -> Truth:
    truths = state.remembered("monte carlo truths", lambda: _truths(work, model))
    usable = state.remembered(("monte carlo source", held), lambda: _first_usable(truths, work, held))
    source = st.selectbox(
        "True values start from",
        truths,
        list(truths).index(usable),
        format_func=lambda key: _OTHER_SOURCES.get(key) or f"The {METHODS[key].title} estimates",
        **kept(f"source_{hash((model, usable, *truths))}"),
    )
    return truths[source]


def _truths(work: Work, model: sem.Model) -> dict[str, Truth]:
    """Every source that gives a value to each coefficient, the most trustworthy first."""
    simultaneous = design_of(model).endogenous.any()
    methods = ("3sls", "2sls", "fiml", "ols") if simultaneous else ("sur", "ols")
    try:
        fits = [fit for fit in sem.compare(model, work.data, methods).values() if not fit.skipped]
    except sem.SemError:
        fits = []
    found = {}
    if fits and work.truth and work.truth.keys() >= set(model.coefficients):
        known = [work.truth[key] for key in model.coefficients]
        found["known"] = _truth(model, known, sigma_at(fits[0], np.array(known)))
    found |= {fit.method: _truth(model, fit.params.tolist(), fit.sigma.to_numpy()) for fit in fits}
    found["example"] = _truth(model, example_values(model).tolist(), np.eye(len(model.equations)))
    if simultaneous and "ols" in found:  # last: in a world made from its own estimates, OLS looks unbiased
        found["ols"] = found.pop("ols")
    return found


def _truth(model: sem.Model, coefficients: list[float], sigma: np.ndarray) -> Truth:
    sizes = np.sqrt(np.diag(sigma))
    correlation = sigma / outer(np.where(sizes > 0, sizes, 1))
    for pair in model.zero_covariances:
        correlation[pair] = 0
    return Truth(
        model, (*coefficients, *sizes.tolist(), *correlation[np.triu_indices(len(sizes), 1)].tolist())
    )


def _first_usable(truths: dict[str, Truth], work: Work, held: bool) -> str:
    """A fit can be explosive, and then another makes the better start."""
    for source, truth in truths.items():
        with suppress(sem.SemError):
            Sampler(truth.world(work, held), 0)
            return source
    return next(iter(truths))


def _typed_over(start: Truth) -> Truth:
    """Typed values belong to one starting truth, and last until another model or source replaces it."""
    owner, typed, version = st.session_state.get("mc_typed", (None, {}, 0))
    if owner != start:
        typed, version = {}, version + 1
    key = f"mc_truth_{version}"
    for row, change in st.session_state.get(key, {}).get("edited_rows", {}).items():
        value = change.get("True value")
        typed = typed | {int(row): start.values[int(row)] if value is None else float(value)}
    st.session_state["mc_typed"] = start, typed, version
    truth = Truth(start.model, tuple(typed.get(row, value) for row, value in enumerate(start.values)))
    st.data_editor(
        pd.DataFrame({"Parameter": truth.names, "True value": truth.values}),
        hide_index=True,
        disabled=["Parameter"],
        column_config={"True value": st.column_config.NumberColumn(format="%.4g", step=1e-12)},
        alt="The true values, which you can type over",
        key=key,
    )
    st.button(
        "Undo typing",
        disabled=not typed,
        on_click=lambda: st.session_state.update(mc_typed=(None, {}, version)),
    )
    return truth


def _estimated_model(fitted: sem.Model) -> sem.Model:
    text = st.text_area(
        "The model to estimate",
        height=220,
        help="Change it to see what a misspecification does. The true model stays as it is.",
        **drafts.typed("mc_estimated", str(fitted)),
    )
    return fitted if text == str(fitted) else sem.parse_model(text)


def _first_slope(model: sem.Model) -> Key:
    """The first coefficient on an endogenous regressor, or else the first that is not a constant."""
    terms = {(item.label, term.text): term for item in model.equations for term in item.regressors}
    return min(
        terms, key=lambda key: not model.structure.is_endogenous(terms[key]), default=model.coefficients[0]
    )
