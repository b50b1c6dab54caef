"""The visitor's model, solved by each estimator that can, and the experiment to run on it."""

from collections.abc import Hashable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

import sem_engine as sem
from sem_engine.arrays import Array, Indices
from sem_engine.dynamics import History, Multipliers, System, timing_of
from sem_engine.errors import listed
from sem_engine.estimators import METHODS
from sem_engine.fitting import sample_of, trust
from sem_engine.formatting import Offer, is_warning, unquoted, warning
from sem_engine.model import Call, Expr, Term
from sem_ui.charts.policy import Effects
from sem_ui.screens.multipliers.doubts import Doubts
from sem_ui.screens.multipliers.keys import Keys
from sem_ui.session.work import Work

# Caps that keep a shared server responsive.
MAX_PERIODS = 600
MAX_STATES = 450
_MOST_UNITS = 1000


@dataclass(frozen=True)
class Experiment:
    outcomes: tuple[str, ...]
    methods: tuple[str, ...]  # the first leads
    unit: int | None = None  # of a panel
    change: Mapping[str, float] = field(default_factory=dict)
    start: int = 0  # a row of the history
    permanent: bool = True
    horizon: int = 24  # or the rows of a forecast
    on_data: bool = False  # the baseline is what happened, and not the model's own solution
    add_factors: str | None = None  # of a forecast
    growth: bool = True  # in a forecast, trending series go on

    @property
    def lead(self) -> str:
        return self.methods[0]

    @property
    def driver(self) -> str:
        """The first variable that changes. Its size stands for that of the whole change."""
        return next((name for name, size in self.change.items() if size), next(iter(self.change)))

    @property
    def size(self) -> float:
        return self.change[self.driver]

    def sized(self, size: float) -> "Experiment":
        """With every variable in the same proportion, or equal if none changed."""
        shares = {name: own / self.size if self.size else 1.0 for name, own in self.change.items()}
        return replace(
            self, change={name: float(f"{size * share:.12g}") + 0 for name, share in shares.items()}
        )


class Lab:
    """Raises a `SemError` if no estimator gives a model that can be solved and changed."""

    def __init__(self, fits: sem.Comparison, work: Work) -> None:
        timing_of(fits.model)
        self.systems: dict[str, System] = {}
        self.failures = dict(fits.failures)
        for method, fit in fits.items():
            try:
                self.systems[method] = System(fit, levels=True)
            except sem.SemError as error:
                self.failures[method] = str(error)
        if not self.systems:
            raise sem.EstimationError(next(iter(self.failures.values())))
        self.any = next(iter(self.systems.values()))
        self.any.require_true_identities()
        self.advised = trust(self.any.fit).method
        if self.advised not in fits.methods:
            with suppress(sem.SemError):
                self.systems[self.advised] = System(work.compare(self.advised)[self.advised], levels=True)
        if not self.any.levers.named:
            raise sem.ModelError("The model has no exogenous variable to change. Add one to an equation.")
        if (states := int(self.any.depths.sum())) > MAX_STATES:
            raise sem.ModelError(
                f"The longest lags of the endogenous variables add up to {states:,}; this page takes "
                f"{MAX_STATES}. Shorten some lags, or use multipliers() in Python."
            )
        self.has_rows = sample_of(self.any.fit).columns is not None
        self.work, self._truth = work, work.truth or {}
        self.keys = Keys((str(fits.model), work.name, fits.nobs, *self.systems))
        self._histories: dict[tuple[str, int | None], History] = {}

    def describe(self, name: str) -> str:
        return unquoted(self.work.describe(name))

    def unlogged(self, name: str) -> str:
        """What an endogenous variable is the log of, or nothing."""
        expr = self.any.timing.variables[self.any.position(name)].expr
        return self.describe(Term.of(expr.argument).title) if isinstance(expr, Call) and _is_log(expr) else ""

    def is_log_lever(self, name: str) -> bool:
        return _is_log(self.any.levers.named[name])

    @cached_property
    def true_system(self) -> System | None:
        """For simulated data, while the model is the one that made them."""
        coefficients = self.any.fit.model.coefficients
        if set(coefficients) != set(self._truth):
            return None
        try:
            return System(self.any.fit, np.array([self._truth[key] for key in coefficients]), levels=True)
        except sem.SemError:
            return None

    @cached_property
    def usual_sizes(self) -> dict[str, float]:
        """For each exogenous variable, a power of ten near its standard deviation; 1 for a dummy, 1% for a log."""
        levers = self.any.levers
        return {
            name: 0.01 if self.is_log_lever(name) else _usual_size(levers.values(name))
            for name in levers.named
        }

    @cached_property
    def units(self) -> list[str]:
        """The names of a panel's first units, by number."""
        sample = sample_of(self.any.fit)
        if sample.units is None or sample.columns is None:
            return []
        first = sample.positions[np.unique(sample.units, return_index=True)[1][:_MOST_UNITS]]
        return [str(name) for name in sample.columns.index[first].get_level_values(0)]

    def history(self, method: str, unit: int | None = None) -> History:
        if (method, unit) not in self._histories:
            self._histories[method, unit] = History(self.systems[method], MAX_PERIODS, unit)
        return self._histories[method, unit]

    def doubts(self, experiment: Experiment) -> Doubts:
        """About the solution for the variables watched."""
        trusts = {method: self.systems[method].trust(experiment.outcomes) for method in experiment.methods}
        return Doubts(self.systems, trusts)

    @property
    def offers(self) -> list[Offer]:
        """Models that the visitor may have meant, such as one that links K1 to lag(K)."""
        return sample_of(self.any.fit).offers

    def unoffered(self, notes: Iterable[str]) -> list[str]:
        """Without the warnings that stand beside their buttons."""
        offered = {offer.note for offer in self.offers}
        return [note for note in notes if note not in offered]

    def unsaid(self, notes: Iterable[str]) -> list[str]:
        """Without what stands at the top of the page."""
        return [note for note in self.unoffered(notes) if note not in self.warnings()]

    def warnings(self) -> list[str]:
        """What else makes every answer on the page doubtful."""
        fit = self.any.fit
        found = [note for note in self.unoffered(sample_of(fit).notes) if is_warning(note)]
        if lost := [label for label, verdict in sem.identify(fit.model).items() if not verdict.identified]:
            found.append(
                warning(
                    "unidentified",
                    f"no estimator can identify {listed(lost)}, so what follows rests on OLS and is not the "
                    "effect of a policy. The Identify page shows what the model lacks.",
                    lost,
                )
            )
        return found

    def why_missing(self) -> list[str]:
        return [f"{METHODS[method].title} is left out. {why}" for method, why in self.failures.items()]


class Outcome:
    """The multipliers of an experiment by method, for a change that lasts as long as the experiment says."""

    def __init__(self, lab: Lab, experiment: Experiment) -> None:
        change, horizon = experiment.change, experiment.horizon
        self.size = experiment.size
        self.kind = "cumulative" if experiment.permanent else "interim"
        self.by_method = {key: Multipliers(lab.systems[key], change, horizon) for key in experiment.methods}
        self.lead = self.by_method[experiment.lead]
        self.truth = lab.true_system and Multipliers(lab.true_system, change, horizon)
        trusts = {key: found.trust(experiment.outcomes) for key, found in self.by_method.items()}
        self.doubts = Doubts(lab.systems, trusts)

    def limit(self, name: str) -> float | None:
        """Where the leader's effect settles, if it does."""
        if not self.lead.settles or np.isnan(self.lead.long_run[name]):
            return None
        return float(self.lead.long_run[name]) if self.kind == "cumulative" else 0.0

    @cached_property
    def band(self) -> pd.DataFrame:
        return self.lead.conf_int(self.kind)

    def effects(self, name: str, since: Indices | None = None) -> Effects:
        """On one variable, `since` periods after the change; a negative entry is a period before it."""

        def path(frame: pd.DataFrame, column: Hashable = name) -> Array:
            values = frame[column].to_numpy()
            return values if since is None else np.where(since < 0, 0.0, values[np.maximum(since, 0)])

        return Effects(
            {method: path(getattr(found, self.kind)) for method, found in self.by_method.items()},
            path(self.band, ("lower", name)),
            path(self.band, ("upper", name)),
            path(getattr(self.truth, self.kind)) if self.truth else None,
            self.doubts.marks,
        )


def _is_log(expr: Expr) -> bool:
    return isinstance(expr, Call) and expr.function == "log"


def _usual_size(values: Array | None) -> float:
    if values is None or np.isin(values, (0, 1)).all() or not (spread := float(values.std())):
        return 1.0
    return float(10.0 ** np.floor(np.log10(2 * spread)))
