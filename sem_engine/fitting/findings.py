"""What the checks find about one equation, on which `advise` then gives its verdict in words."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from sem_engine.errors import SemError
from sem_engine.estimators import METHODS, fits_exactly
from sem_engine.fitting.covariances import resolved
from sem_engine.fitting.diagnostics import (
    anderson_rubin,
    endogenous_regressors,
    equation_problem,
    error_tests,
    own_problem,
)
from sem_engine.fitting.fit import Fit, Run
from sem_engine.fitting.notes import FEW_CLUSTERS
from sem_engine.fitting.over_time import is_timed, lagged_endogenous
from sem_engine.identification import contradictions, identify, is_instrumented
from sem_engine.inference import ConfidenceSet, Strength, Test, overidentification, partialled, strength_of
from sem_engine.model import Term

Verdict = Literal["report", "weak", "invalid", "unidentified"]

_SINGLE = ("2sls", "ils", "liml", "fuller", "gmm")
_SYSTEM = ("3sls", "fiml", "i3sls", "system_gmm", "md")
_SHORT_PANEL = 20  # periods; the bias from a lagged left side under unit effects is of order 1 / periods
_SETS = 3  # Anderson–Rubin sets in one piece of advice
_UNTIMED = 0.001  # the p-value that it takes to suspect time in rows that were not said to be in order


@dataclass(frozen=True, eq=False)
class Findings:
    """`fit` stands only for a sample and a covariance: each check uses the estimator that defines it."""

    fit: Fit
    label: str

    @cached_property
    def verdict(self) -> Verdict:
        if self.unidentified:
            return "unidentified"
        if self.fault or self.short_panel:
            return "invalid"
        if self.weak:  # the other tests then reject too often, but an empty set is still evidence
            return "weak" if all(found.intervals for found in self.sets.values()) else "invalid"
        return "invalid" if self.disagree or self.spoilt_lags else "report"

    @property
    def flaw(self) -> str:
        """Why the verdict is "invalid", in a few words."""
        if self.fault:
            return "the data leave no error or no first stage to work with"
        if self.short_panel:
            return "unit effects bias the lags in so short a panel"
        if self.weak or self.disagree:
            return "the instruments contradict one another"
        return "serially correlated errors spoil the lagged variables"

    @property
    def decisive(self) -> "Findings":
        """Where the data call for other errors, those decide the verdict and the Anderson–Rubin set."""
        other = self._as_called_for
        return self if other is None or other.verdict == self.verdict != "weak" else other

    @cached_property
    def _as_called_for(self) -> "Findings | None":
        return self.under(self.called_for) if self.called_for else None

    @cached_property
    def endogenous(self) -> list[str]:
        return endogenous_regressors(self.fit, self.label)

    @cached_property
    def instrumented(self) -> list[str]:
        """Without those that an identity adds up from predetermined variables."""
        model = self.fit.model
        inside = {term.text for term in model.equation(self.label).regressors if is_instrumented(model, term)}
        return [name for name in self.endogenous if name in inside]

    @cached_property
    def borrowed(self) -> bool:
        """Whether it is identified only through other equations, which the tests of one equation cannot use."""
        return identify(self.fit.model)[self.label].relies_on != "own"

    @cached_property
    def unidentified(self) -> str:
        """Why, if it is."""
        verdict = identify(self.fit.model)[self.label]
        if not verdict.identified:
            return f"{self.label} is {verdict.predicate}"
        problem = own_problem(self.fit, self.label)
        strengths = np.linalg.eigvalsh(problem.projected[0, :-1, :-1])
        return self.fault if strengths.min(initial=1) < 1e-14 else ""

    @cached_property
    def fault(self) -> str:
        """Why the data leave nothing to estimate or to instrument with, if they do."""
        if self.endogenous and (ways_out := contradictions(self.fit.model)):
            return ways_out[0].reason
        needs_checking = self.endogenous or fits_exactly(own_problem(self.fit, self.label)).any()
        try:
            if needs_checking and not self.borrowed:
                equation_problem(self.fit, self.label)
        except SemError as error:
            return str(error)
        return ""

    @cached_property
    def strength(self) -> Strength | None:
        if self.borrowed:
            return None
        part = partialled(own_problem(self.fit, self.label), 0, self.fit._options.dependence)
        return strength_of(part, self.endogenous)

    @property
    def weak(self) -> bool:
        return self.strength is not None and self.strength.weak

    @cached_property
    def sets(self) -> dict[str, ConfidenceSet]:
        with suppress(SemError):
            return {term: anderson_rubin(self.fit, self.label, term) for term in self.endogenous[:_SETS]}
        return {}

    @cached_property
    def agreement(self) -> Test | None:
        """The test of the overidentifying restrictions that suits the covariance, if there is one."""
        if self.endogenous:
            with suppress(SemError), np.errstate(all="ignore"):
                problem, dependence = equation_problem(self.fit, self.label), self.fit._options.dependence
                test = (
                    overidentification.hansen_j(problem, dependence)
                    if dependence
                    else overidentification.sargan(problem)
                )
                return test if test.applies else None
        return None

    @property
    def disagree(self) -> bool:
        return self.agreement is not None and self.agreement.rejects

    @cached_property
    def errors(self) -> tuple[Test, Test]:
        """Serial correlation and heteroskedasticity."""
        return error_tests(self.fit, self.label)

    @property
    def persistent(self) -> bool:
        serial = self.errors[0]
        said_to_be_timed = is_timed(self.fit._sample) or self.fit._options.cov == "hac"
        return serial.rejects and (said_to_be_timed or (serial.p_value or 0) < _UNTIMED)

    @cached_property
    def spoilt_lags(self) -> list[Term]:
        lagged = lagged_endogenous(self.fit.model, self.label)
        return lagged if lagged and self.persistent else []

    @cached_property
    def short_panel(self) -> list[Term]:
        """The lagged endogenous variables, if absorbing unit effects ties them to the error."""
        model = self.fit.model
        short = self.units and model.panel in model.effects and self.fit.nobs < _SHORT_PANEL * self.units
        return lagged_endogenous(model, self.label) if short else []

    @cached_property
    def units(self) -> int:
        """Of a panel in which some unit has several rows; otherwise zero."""
        units = self.fit._sample.units
        count = 0 if units is None else int(units.max()) + 1
        return count if count < self.fit.nobs else 0

    @cached_property
    def called_for(self) -> str | None:
        """A covariance that suits the data better than the fit's."""
        cov = self.fit._options.cov
        if cov == "cluster" or self.unidentified or self.fault:
            return None
        if self.units > 1 and self.units >= min(FEW_CLUSTERS, self.fit.nobs / self.units):
            return "cluster"
        if self.spoilt_lags:  # no standard error mends that
            return None
        if cov != "hac" and self.persistent:
            return "hac"
        return "robust" if cov == "classical" and (self.errors[1].rejects or self.flattered) else None

    @cached_property
    def flattered(self) -> Strength | None:
        """The robust measure of strength, if it is weak and the classical one more than doubles it."""
        if self.strength is None or self.strength.weak or self.fit._sample.moments.rows is None:
            return None
        robust = self.under("robust").strength
        return robust if robust and robust.weak and 2 * robust.statistic < self.strength.statistic else None

    def under(self, cov: str) -> "Findings":
        fit = self.fit
        options = resolved(fit._sample, replace(fit._options, cov=cov, cluster=None, lags=None))
        return replace(self, fit=Fit(fit._sample, fit._method, options, {}, None))


def findings_of(run: Run, label: str) -> Findings:
    if label not in run.findings:
        run.findings[label] = Findings(Fit(run.sample, METHODS["2sls"], run.options, {}, None), label)
    found: Findings = run.findings[label]
    return found


def advised_method(run: Run, found: Findings) -> str:
    """The first consistent method among those run, or else the one to run. No test's silence leads to OLS."""
    model = run.sample.model
    if identify(model)[found.label].relies_on == "covariances":
        return "fiml"
    sound = all(findings_of(run, label).decisive.verdict == "report" for label in model.labels)
    candidates = _SINGLE + _SYSTEM * sound
    regressors = (term for equation in model.equations for term in equation.terms)
    if not any(map(model.structure.is_endogenous, regressors)):
        joint = ("sur", "isur", *_SYSTEM) * sound
        # Under restrictions across equations, OLS depends on the units of the left sides.
        candidates = (*joint, "ols", *_SINGLE) if model.constraints.links else ("ols", *_SINGLE, *joint)
    elif not (found.instrumented or model.constraints.links):
        candidates = ("ols", *candidates)
    return next((key for key in candidates if found.label in run.estimated.get(key, ())), candidates[0])
