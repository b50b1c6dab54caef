"""Questions that the user writes: Wald tests, Anderson–Rubin sets, and delta-method intervals."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sem_engine.arrays import Array, positive_inverse
from sem_engine.errors import EstimationError, ModelError, counted, listed
from sem_engine.estimators import INDEPENDENT, METHODS, Clusters, Cosines
from sem_engine.fitting.api import Study
from sem_engine.fitting.categories import for_each_level
from sem_engine.fitting.estimates import require_fit
from sem_engine.fitting.fit import Fit
from sem_engine.fitting.judging import judged
from sem_engine.fitting.one_equation import confidence_set
from sem_engine.fitting.trust import Trust, fault_in, trust
from sem_engine.formatting import number, printable
from sem_engine.inference import ERRORS, ConfidenceSet, Hypothesis, Test, cov_of, critical_value
from sem_engine.model import (
    Coefficient,
    Column,
    Expr,
    evaluate,
    independent_rows,
    parse_function,
    parse_restrictions,
)

_MUCH_WIDER = 3


@dataclass(frozen=True, repr=False)
class Derived:
    """A function of the coefficients, with its delta-method standard error and interval."""

    estimate: float
    std_error: float
    lower: float
    upper: float

    @property
    def trust(self) -> Trust | None:
        """Of the equations whose coefficients it uses. It is no field, so that `asdict` gives four numbers."""
        return vars(self).get("_trust")

    @printable
    def __repr__(self) -> str:
        interval = f"[{number(self.lower)}, {number(self.upper)}]"
        caveat = f"\n{self.trust.caveat}" if self.trust and self.trust.caveat else ""
        return f"{number(self.estimate)} ({number(self.std_error)}), {interval}{caveat}"


def anderson_rubin(fit: Fit, equation: str, term: str, level: float = 0.95) -> ConfidenceSet:
    """A confidence set for the coefficient of an endogenous regressor that holds with weak instruments."""
    inside, found = confidence_set(fit, equation, term, level), judged(fit._run, equation)
    advised = found.fit._options
    if advised.dependence and advised.cov != inside.cov and found.verdict != "invalid":
        return replace(
            inside, caveat=f"These data call for {ERRORS[advised.cov]} errors, which give another set."
        )
    return _explained(inside, fit, equation, term)


def advised_set(fit: Fit, equation: str, term: str) -> ConfidenceSet:
    """The 95% set with the errors that the data call for, which is the one that every page shows."""
    found = judged(fit._run, equation)
    return _explained(found.sets.get(term) or confidence_set(found.fit, equation, term), fit, equation, term)


def _explained(inside: ConfidenceSet, fit: Fit, equation: str, term: str) -> ConfidenceSet:
    """Over few cosines or clusters the test has little power, however strong the instruments."""
    found = judged(fit._run, equation)
    options = found.fit._options
    if found.verdict != "report" or not (
        inside.intervals and isinstance(options.dependence, Cosines | Clusters)
    ):
        return replace(inside, caveat=fault_in(fit, equation))
    usual = Study(fit._sample).fit(METHODS["2sls"], options).conf_int(inside.level)
    lower, upper = usual.loc[[(equation, term)]].to_numpy()[0]
    if sum(high - low for low, high in inside.intervals) < _MUCH_WIDER * (upper - lower):
        return inside
    few = counted(options.dependence.count, "cluster" if options.clusters else "cosine")
    return replace(inside, few=few, usual=replace(inside, intervals=((float(lower), float(upper)),)))


def wald(fit: Fit, hypothesis: str) -> Test:
    """Test linear hypotheses, written as `restrict:` lines are and separated by commas or new lines.

    `wage[region] = 0` tests all of a category's dummies. The statistic is χ², or F for a fit with
    `small_sample` or cosine errors.
    """
    require_fit(fit)
    asked = parse_restrictions(hypothesis)
    if not asked:
        raise ModelError("Write a hypothesis, such as demand[p] = -1 or demand[p] + supply[p] = 0.")
    claim = Hypothesis(
        "Wald",
        listed(asked, most=3),
        "the estimates are further from this than chance would explain.",
        "the estimates are compatible with this, which does not prove it.",
    )
    everything = [
        *fit.model.restrictions,
        *(one for item in asked for one in for_each_level(fit.model, item)),
    ]
    weights = [{fit.model.position(c): weight for weight, c in item.weights} for item in everything]
    imposed = len(fit.model.restrictions) - len(fit.model.constraints.repeated)
    rows = independent_rows(everything, weights)[0][imposed:]
    if not rows:
        return claim.declined("The model imposes this already. Remove the restriction to test it.")
    matrix = np.zeros((len(rows), len(fit.params) + 1))
    for i, row in enumerate(rows):
        for position, weight in row.items():
            matrix[i, -1 if position < 0 else _place(fit, position)] = weight
    gap = matrix @ np.append(fit.params, 1)
    statistic = float(gap @ positive_inverse(_covariance_of(fit, matrix[:, :-1])[None])[0][0] @ gap)
    dependence, cov = fit._options.dependence or INDEPENDENT, cov_of(fit._options.dependence)
    if (spare := _spare_rows(fit, matrix[:, :-1])) is None:
        test = claim.tested(statistic, len(rows), cov=cov)
    else:
        test = claim.tested(*dependence.f_test(statistic, len(rows), spare), cov=cov)
    caveat = trust(fit, _involved(fit, matrix[:, :-1])).caveat
    return replace(test, sentence=f"{test.sentence} {caveat.body}") if caveat and test.applies else test


def delta_method(
    fit: Fit, function: str, level: float = 0.95, *, where: Mapping[str, str | float] | None = None
) -> Derived:
    """Estimate arithmetic on coefficients, such as `1 / (1 - consumption[Y])`.

    `where` gives names to numbers or to sub-expressions; each may use the names before it.
    """
    require_fit(fit)
    params = fit.params.to_numpy()
    steps = 1e-20 * np.where(params == 0, 1, np.abs(params))
    value = float(_computed(fit, function, where or {}, list(params)))
    # A complex step gives the derivative to full precision, with no difference to cancel.
    nudged = _computed(fit, function, where or {}, list(params[:, None] + 1j * np.diag(steps)))
    gradient = np.imag(nudged) / steps
    if not np.isfinite([value, *gradient]).all():
        raise EstimationError(
            "The function is undefined at these estimates. Check its divisions, logs and roots."
        )
    error = float(np.sqrt(max(_covariance_of(fit, gradient[None])[0, 0], 0)))
    margin = float(critical_value(level, _spare_rows(fit, gradient[None]))) * error
    found = Derived(value, error, value - margin, value + margin)
    object.__setattr__(found, "_trust", trust(fit, _involved(fit, gradient[None])))
    return found


def _computed(fit: Fit, function: str, where: Mapping[str, str | float], params: Sequence[Any]) -> Any:
    known: dict[str, Any] = {}

    def leaf(node: Expr) -> Any:
        if isinstance(node, Coefficient):
            return params[_place(fit, fit.model.position(node))]
        assert isinstance(node, Column)
        return known[node.name]

    for name, meaning in where.items():
        known[name] = (
            evaluate(parse_function(meaning, known), leaf) if isinstance(meaning, str) else float(meaning)
        )
    return evaluate(parse_function(function, known), leaf)


def _place(fit: Fit, position: int) -> int:
    """Where one of the model's coefficients stands among those that the fit estimated."""
    label = fit.model.coefficients[position][0]
    if label in fit.skipped:
        raise EstimationError(f"The equation {label} was not estimated. {fit.skipped[label]}")
    return int(np.searchsorted(fit._parts[0].design.positions, position))


def _covariance_of(fit: Fit, gradients: Array) -> Array:
    in_theta = gradients @ fit._parts[0].jacobian[0]
    return np.asarray(in_theta @ fit._theta_covariance @ in_theta.T)


def _spare_rows(fit: Fit, gradients: Array) -> int | None:
    """The degrees of freedom of the equations involved, for a fit whose tests use t and F."""
    return fit._spare_rows(_involved(fit, gradients) or fit.equations) if fit._options.uses_t else None


def _involved(fit: Fit, gradients: Array) -> list[str]:
    used = zip(fit.params.index, np.abs(gradients).sum(axis=0), strict=True)
    return list(dict.fromkeys(label for (label, _), weight in used if weight))
