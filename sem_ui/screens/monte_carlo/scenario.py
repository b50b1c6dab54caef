"""What the visitor has chosen to simulate, and the controls that choose it."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import streamlit as st

from sem_engine.estimators import METHODS, Options
from sem_engine.formatting import markdown, unquoted
from sem_engine.model import CONSTANT, Model, market_of
from sem_engine.simulation import ERRORS, TAIL_DF, Key, World
from sem_ui.screens.monte_carlo.dials import Dial, Position, position_of, short, size_dial, strength_dial
from sem_ui.screens.monte_carlo.jobs import Plan
from sem_ui.session.work import MAX_KAPPA

OWN = "own"
REPLICATIONS = (100, 200, 500, 1000, 2000, 5000, 10_000, 20_000)
USUAL_REPLICATIONS = 1000


class Setup(NamedTuple):
    """A world before the common controls have had their say."""

    name: str  # keeps its choices apart from those of other setups
    world: World
    identity: Hashable  # equal only when the world is the same
    methods: tuple[str, ...]
    focus: Key
    describe: Callable[[str], str]  # a variable's name in words
    options: Options = Options()
    knob: Dial | None = None  # without one, a slider scales the instruments
    public: bool = False  # holds nothing of the visitor's own
    first_visit: bool = False  # opens on one sample, and keeps the technical remarks back

    @property
    def model(self) -> Model:
        return self.world.estimated or self.world.model

    def title(self, key: Key) -> str:
        """A coefficient in words."""
        label, term = unquoted(key[0]), key[1]
        if term == CONSTANT.text:
            return f"constant of {label}"
        if is_market_slope(self.model, key):
            return f"slope of {label}"
        named_after_left = self.model.equation(key[0]).left.title == label
        return f"effect of {self.describe(term)} {'on' if named_after_left else 'in'} {label}"


@dataclass(frozen=True, eq=False)
class Scenario:
    setup: Setup
    dials: tuple[Dial, ...]
    position: Position
    errors: str
    plan: Plan
    focus: Key

    @property
    def identity(self) -> Hashable:
        """Of the worlds that the sliders can reach."""
        return self.setup.identity, self.errors, *((dial.label, dial.about) for dial in self.dials)

    @property
    def is_common(self) -> bool:
        """Whether others are likely to want the same studies. Rarer ones would crowd these out of what is shared."""
        return self.setup.public and self.plan.seed == 0 and self.plan.replications <= USUAL_REPLICATIONS

    @property
    def world(self) -> World:
        return self.world_at(self.position)

    def world_at(self, position: Position) -> World:
        world = self.setup.world
        for dial, value in zip(self.dials, position, strict=True):
            world = dial.turned(world, value)
        return replace(world, errors=self.errors)


def kept(name: str) -> dict[str, Any]:
    """Keywords for a widget whose value survives a visit to another experiment or page."""
    return {"key": f"mc_{name}", "persist_state": "session"}


def is_market_slope(model: Model, key: Key) -> bool:
    market = market_of(model)
    curves = market.curves if market and len(market.curves) == 2 and not model.longest_lag else ()
    return any((curve.label, curve.slope.text) == key for curve in curves)


def controls(setup: Setup) -> Scenario:
    """The controls that every scenario has, in a row. The sliders belong to the views."""
    focus = _coefficient(setup)
    seed = st.number_input("Seed", 0, 999_999, help="Each seed gives other draws.", width=130, **kept("seed"))
    with st.popover("More", icon=":material/tune:"):
        methods = _methods(setup)
        options = replace(setup.options, kappa=_kappa(setup, methods))
        if (cov := _covariance(setup)) != options.cov:
            options = replace(options, cov=cov, cluster=None, lags=None)
        replications = st.select_slider(
            "Replications", REPLICATIONS, USUAL_REPLICATIONS, format_func=short, **kept("replications")
        )
        large = setup.world.data is None and st.toggle("Samples of up to 10,000 rows", **kept("large"))
        errors = _errors()
    dials = _dials(setup, focus[0], large)
    plan = Plan(replications, methods, int(seed), options)
    return Scenario(setup, dials, position_of(setup.name, dials), errors, plan, focus)


def _dials(setup: Setup, equation: str, large: bool) -> tuple[Dial, ...]:
    """Kept between reruns, since finding their stops reads the data."""
    identity = setup.identity, equation, large
    if st.session_state.get("mc_dials", (None,))[0] != identity:
        found = setup.knob or strength_dial(setup.world, equation), size_dial(setup.world, large)
        st.session_state["mc_dials"] = identity, tuple(dial for dial in found if dial)
    return tuple(st.session_state["mc_dials"][1])


def _coefficient(setup: Setup) -> Key:
    keys = setup.model.coefficients
    titles = {key: title[0].upper() + title[1:] for key in keys if (title := setup.title(key))}
    start = keys.index(setup.focus) if setup.focus in keys else 0
    widget = kept(f"focus_{setup.name}_{hash((keys, setup.focus))}")
    return st.selectbox("Coefficient", keys, start, format_func=titles.__getitem__, width=300, **widget)


def _methods(setup: Setup) -> tuple[str, ...]:
    chosen = st.multiselect(
        "Estimators",
        METHODS,
        setup.methods,
        format_func=lambda key: METHODS[key].title,
        select_all=False,
        wrap=True,
        **kept(f"methods_{setup.name}"),
    )
    return tuple(key for key in METHODS if key in chosen)


def _errors() -> str:
    hint = (
        f"Heavy tails are those of t with {TAIL_DF} degrees of freedom. Heteroskedastic errors have a variance "
        "that grows with the squares of the exogenous variables."
    )
    return st.radio("Errors", ERRORS, format_func=str.capitalize, help=markdown(hint), **kept("errors"))


def _covariance(setup: Setup) -> str:
    """A model of the visitor's own starts from the standard errors that it has on Estimate."""
    usual = setup.options.cov
    kinds = dict.fromkeys(("classical", "robust", usual))
    names = {
        "hac": "HAC",
        "ewc": "Cosine (EWC)",
        "drift": "Drift-robust",
        "bhhh": "BHHH",
        "cluster": "Clustered",
    }
    return st.radio(
        "Standard errors",
        kinds,
        list(kinds).index(usual),
        format_func=lambda kind: names.get(kind, kind.capitalize()),
        horizontal=True,
        **kept(f"cov_{usual}"),
    )


def _kappa(setup: Setup, methods: tuple[str, ...]) -> float | None:
    if not any(METHODS[key].needs_kappa for key in methods):
        return None
    usual = 0.5 if setup.options.kappa is None else float(setup.options.kappa)
    return st.number_input("κ for the k-class", -MAX_KAPPA, MAX_KAPPA, usual, 0.1, **kept(f"kappa_{usual}"))
