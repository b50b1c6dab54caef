"""Instrument strength, for an equation with g endogenous regressors and q excluded instruments.

First-stage F   the excluded instruments do not enter one regressor's reduced form; F(q, T − L)
Effective F     Montiel Olea and Pflueger's: the explained sum of squares over the trace of its sandwich variance
Conditional F   Sanderson and Windmeijer's: the first stage of what the other regressors leave of one, over q − g + 1
Cragg–Donald    the instruments' coefficients in all g reduced forms have rank below g; χ²(q − g + 1)
"""

from dataclasses import dataclass, replace

import numpy as np

from sem_engine.arrays import Array, positive_inverse
from sem_engine.errors import EstimationError, counted
from sem_engine.estimators import INDEPENDENT, Problem
from sem_engine.formatting import number, printable
from sem_engine.inference.critical_values import (
    RULE_OF_THUMB,
    SIZE_10,
    SIZE_15,
    effective_critical_value,
    worst_nagar_bias,
)
from sem_engine.inference.partial import Partialled, partialled
from sem_engine.inference.result import ERRORS, Hypothesis, Test, cov_of

NO_ENDOGENOUS = "The equation has no endogenous regressor, so it needs no instruments."

CRAGG_DONALD = Hypothesis(
    "Cragg–Donald",
    "the instruments do not move the endogenous regressors separately",
    "the rank condition holds in these data.",
    "these data do not show that the equation is identified.",
)


@dataclass(frozen=True, repr=False)
class Strength:
    """The one number by which an equation's instruments are judged."""

    name: str
    statistic: float
    critical: float
    source: str  # of the critical value
    remark: str = ""
    case: str = ""  # what the critical value depends on, such as "2 instruments with robust errors"
    overruled_by: "Strength | None" = None  # the measure for the errors that the data call for, if it differs
    shortfall: str = ""  # why the advice finds the instruments too weak, although they pass this bar

    @property
    def weak(self) -> bool:
        return self.statistic < self.critical

    @property
    def figure(self) -> str:
        return f"{self.name} = {number(self.statistic, 3)}"

    @property
    def comparison(self) -> str:
        return f"{self.figure}; the bar for {self.case} is {self.critical:.4g}"

    def beside(self, advised: "Strength | None") -> "Strength":
        """Overruled by the measure for the errors that the data call for, if that is another."""
        return (
            replace(self, overruled_by=advised) if advised and advised.comparison != self.comparison else self
        )

    @property
    def sentence(self) -> str:
        if self.shortfall:
            return f"Go by the Anderson–Rubin set: {self.shortfall}."
        if (advised := self.overruled_by) and advised.weak != self.weak:
            return f"{advised.sentence} The errors now in use do not suit these data, and give {self.figure}."
        verdict = "Weak instruments" if self.weak else "The instruments are strong enough"
        other = f" The errors that these data call for agree: {advised.comparison}." if advised else ""
        return f"{verdict}: {self.comparison}, by {self.source}{self.remark}.{other}"

    @printable
    def __repr__(self) -> str:
        return self.sentence


def strength_of(part: Partialled, names: list[str]) -> Strength | None:
    """None where there is nothing to judge: no endogenous regressor, too few instruments, or a perfect first stage."""
    surplus = part.excluded - part.regressors + 1
    if not part.regressors or surplus < 1 or part.spare_rows < 1:
        return None
    if part.regressors > 1:
        by_name = conditional_f(part, names)
        weakest = min(by_name, key=by_name.__getitem__)
        found = classical_strength(by_name[weakest], surplus, f"conditional F for {weakest}")
        if part.dependence:
            found = replace(found, remark=", which assumes classical errors and is only a guide here")
        return found if np.isfinite(found.statistic) else None
    if (stage := _first_stage(part, np.array([1.0, 0.0]))) is None:
        return None
    if not part.dependence:
        return classical_strength(_effective(*stage), surplus)
    joint = part.variance(np.eye(2), under_null=False).reshape((2, part.excluded) * 2)
    return _by_effective_f(
        "effective F", _effective(*stage), stage[1], worst_nagar_bias(joint), cov_of(part.dependence)
    )


def conditional_f(part: Partialled, names: list[str]) -> dict[str, float]:
    """For each endogenous regressor; infinite where the instruments explain it exactly."""
    surplus, found = part.excluded - part.regressors + 1, {}
    for j, name in enumerate(names if surplus > 0 and part.spare_rows > 0 else []):
        stage = _first_stage(part, part.two_stage_residual(j))
        wald = np.inf if stage is None else _wald(*stage)
        if stage is not None and np.isnan(wald):  # too few clusters to invert the variance
            wald = _effective(*stage) * part.excluded
        found[name] = wald / surplus
    return found


def first_stage_f(part: Partialled, regressor: int, name: str) -> tuple[Test, float]:
    """The test for one endogenous regressor, and its partial R²."""
    cov = cov_of(part.dependence)
    title = f"{ERRORS[cov]} first-stage" if part.dependence else "first-stage"
    hypothesis = Hypothesis(
        f"{title[0].upper()}{title[1:]} F for {name}", f"the excluded instruments do not move {name}", "", ""
    )
    if not part.excluded:
        return hypothesis.declined("The equation leaves out no instrument."), 0.0
    explained, left = (
        float((rows[0, :, regressor] ** 2).sum()) for rows in (part.explained, part.unexplained)
    )
    partial_r2 = explained / (explained + left)
    stage = _first_stage(part, np.eye(part.regressors + 1)[regressor]) if part.spare_rows > 0 else None
    if stage is None:
        return hypothesis.declined(f"The instruments explain {name} exactly."), partial_r2
    try:
        part.require_observations()
    except EstimationError as error:
        return hypothesis.declined(str(error)), partial_r2
    scaled = (part.dependence or INDEPENDENT).f_test(_wald(*stage), part.excluded, part.spare_rows)
    test = hypothesis.tested(*scaled, cov=cov)
    share = f"The excluded instruments explain {partial_r2:.1%} of what is left of {name} (partial R²)."
    return replace(test, sentence=share) if test.applies else test, partial_r2


def cragg_donald(problem: Problem) -> Test:
    strength = cragg_donald_f(problem, 0)
    if strength is None:
        any_endogenous = problem.design.endogenous.any()
        return CRAGG_DONALD.declined(
            "The instruments explain the regressors exactly." if any_endogenous else NO_ENDOGENOUS
        )
    part = partialled(problem, 0)
    test = CRAGG_DONALD.tested(strength * part.excluded, part.excluded - part.regressors + 1)
    return replace(test, sentence=f"{test.sentence} On the F scale it is {number(strength, 3)}.")


def cragg_donald_f(problem: Problem, equation: int) -> float | None:
    """The first-stage F of the worst-explained combination of regressors, or None where there is none."""
    own = problem.members[equation][:-1]
    instruments, endogenous = len(problem.moments.instruments), int(problem.design.endogenous[own].sum())
    if not endogenous or not len(own) <= instruments < problem.freedom:
        return None
    least = max(float(np.linalg.eigvalsh(problem.projected[0, own[:, None], own])[0]), 0)
    if least > 1 - 1e-13:
        return None
    return least / (1 - least) * (problem.freedom - instruments) / (instruments - len(own) + endogenous)


def _first_stage(part: Partialled, weights: Array) -> tuple[Array, Array] | None:
    """The excluded instruments' effects on a combination of the regressors and their variance, unless exact."""
    effects, left = part.explained[0] @ weights, float(((part.unexplained[0] @ weights) ** 2).sum())
    if left <= 1e-20 * (effects @ effects):
        return None
    if not part.dependence:
        return effects, left / part.spare_rows * np.eye(part.excluded)
    problem = part.problem
    factor = part.dependence.factor(problem.nobs, problem.absorbed, len(problem.moments.instruments))
    variance = factor * part.variance(weights[:, None], under_null=False)[0]
    return (effects, variance) if np.trace(variance) > 0 else None


def _wald(effects: Array, variance: Array) -> float:
    return float(effects @ positive_inverse(variance[None])[0][0] @ effects)


def _effective(effects: Array, variance: Array) -> float:
    return float(effects @ effects / np.trace(variance))


def classical_strength(statistic: float, instruments: int, name: str = "first-stage F") -> Strength:
    """By Stock and Yogo's table as far as it goes."""
    if instruments > len(SIZE_15):
        return _by_effective_f(name, statistic, np.eye(instruments), 1 - 2 / instruments, "classical")
    critical, strict = SIZE_15[instruments - 1], SIZE_10[instruments - 1]
    found = _at_least_ten(
        name, statistic, critical, "Stock and Yogo's table", counted(instruments, "instrument")
    )
    remark = (
        f". It is short of Stock and Yogo's strictest bar, {strict}, so intervals may be a little too short"
    )
    if statistic >= strict:
        remark = f". It clears Stock and Yogo's strictest bar too, {strict}"
    return found if found.weak else replace(found, remark=remark)


def _by_effective_f(name: str, statistic: float, variance: Array, nagar_bias: float, cov: str) -> Strength:
    critical = round(effective_critical_value(variance, nagar_bias), 2)
    case = f"{counted(len(variance), 'instrument')} with {ERRORS[cov]} errors"
    return _at_least_ten(name, statistic, critical, "Montiel Olea and Pflueger's test", case)


def _at_least_ten(name: str, statistic: float, critical: float, source: str, case: str) -> Strength:
    """A critical value under 10 would call strong what every textbook calls weak."""
    if critical < RULE_OF_THUMB:
        return Strength(name, statistic, RULE_OF_THUMB, "the rule of thumb", case=case)
    return Strength(name, statistic, critical, source, case=case)
