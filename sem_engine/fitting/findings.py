"""What the checks find about one equation, on which `advise` then gives its verdict in words."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from sem_engine.errors import SemError
from sem_engine.estimators import Clusters, Options, fits_exactly
from sem_engine.fitting.covariances import resolved
from sem_engine.fitting.estimates import Estimates
from sem_engine.fitting.one_equation import (
    confidence_set,
    endogenous_regressors,
    equation_problem,
    own_problem,
)
from sem_engine.fitting.time_findings import TimeFindings
from sem_engine.identification import contradictions, identify, is_instrumented
from sem_engine.inference import (
    ConfidenceSet,
    Partialled,
    Strength,
    Test,
    Tie,
    effective_clusters,
    overidentification,
    partialled,
    strength_of,
    tie_of,
)

Verdict = Literal["report", "weak", "invalid", "unidentified"]
Flaw = Literal["fault", "short_panel", "undated", "spurious", "seasonal", "contradicted", "spoilt_lags"]

_SETS = 3  # Anderson–Rubin sets in one piece of advice
_FEWEST_CLUSTERS = 5  # effective ones


@dataclass(frozen=True, eq=False)
class Findings(TimeFindings):
    @cached_property
    def verdict(self) -> Verdict:
        if self.unidentified:
            return "unidentified"
        return "invalid" if self.flaw else "weak" if self.weak else "report"

    @cached_property
    def flaw(self) -> Flaw | None:
        """The first reason to call an identified equation invalid."""
        if self.fault:
            return "fault"
        if self.short_panel:
            return "short_panel"
        if self.undated:
            return "undated"
        if self.spurious:
            return "spurious"
        if self.season:
            return "seasonal"
        if self.weak:  # the other tests then reject too often, but an empty set is still evidence
            return "contradicted" if self.empty_set else None
        return "contradicted" if self.disagree else "spoilt_lags" if self.spoilt_lags else None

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

    @property
    def spreads(self) -> bool:
        """Whether a system method takes it into the other equations. One that is exactly identified adds nothing."""
        model = self.fit.model
        tied = model.constraints.links or model.zero_covariances or not self.instrumented
        return bool(tied) or identify(model)[self.label].status != "exact"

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
        return None if self.borrowed else strength_of(self._part, self.endogenous)

    @cached_property
    def _part(self) -> Partialled:
        return partialled(own_problem(self.fit, self.label), 0, self.fit._options.dependence)

    @property
    def weak(self) -> bool:
        return self.strength is not None and bool(self.strength.weak or self.lopsided or self.too_close)

    @cached_property
    def entangled(self) -> Tie | None:
        """A regressor so closely tied to the error that passing the usual bar is not enough for 2SLS."""
        if self.strength is None or self.strength.weak:
            return None
        found = tie_of(self._part, self.endogenous)
        return found if self.strength.statistic < found.bar_for_2sls else None

    @property
    def too_close(self) -> Tie | None:
        """The same, if it is not enough for LIML either."""
        tie, strength = self.entangled, self.strength
        return tie if tie and strength and strength.statistic < tie.bar_for_liml else None

    @cached_property
    def lopsided(self) -> float | None:
        """How many clusters the instruments' variation amounts to, if that is too few for a standard error."""
        clusters = self.fit._options.dependence
        if not isinstance(clusters, Clusters) or self.rows is None or not self.endogenous:
            return None
        slopes = [term.text for term in self.fit.model.equation(self.label).regressors]
        count = min(
            effective_clusters(self.rows[1][:, slopes.index(name)], clusters.codes)
            for name in self.endogenous
        )
        return count if count < _FEWEST_CLUSTERS and self.sets else None

    @cached_property
    def sets(self) -> dict[str, ConfidenceSet]:
        with suppress(SemError):
            return {term: confidence_set(self.fit, self.label, term) for term in self.endogenous[:_SETS]}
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

    @property
    def empty_set(self) -> bool:
        return self.weak and not all(found.intervals for found in self.sets.values())

    @property
    def contradicted(self) -> bool:
        return self.disagree or self.empty_set

    @cached_property
    def flattered(self) -> Strength | None:
        """The robust measure of strength, if it is weak and the classical one more than doubles it."""
        if self.strength is None or self.strength.weak or self.fit._sample.moments.rows is None:
            return None
        robust = self.under(Options("robust")).strength
        return robust if robust and robust.weak and 2 * robust.statistic < self.strength.statistic else None

    def under(self, options: Options) -> "Findings":
        sample = self.fit._sample
        return replace(self, fit=Estimates(sample, self.fit._method, resolved(sample, options), {}, None))
