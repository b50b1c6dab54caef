"""What the checks find about one equation, on which `advise` then gives its verdict in words."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from sem_engine.arrays import Array
from sem_engine.data import build_sample, unordered_time_column
from sem_engine.errors import SemError
from sem_engine.estimators import Clusters, Options, fits_exactly
from sem_engine.fitting.covariances import resolved
from sem_engine.fitting.estimates import Estimates
from sem_engine.fitting.groupings import groupings
from sem_engine.fitting.one_equation import (
    attempt,
    confidence_set,
    endogenous_regressors,
    equation_problem,
    error_tests,
    own_problem,
)
from sem_engine.fitting.over_time import clock, correlation_at, is_timed, lagged_endogenous, period_ranks
from sem_engine.fitting.shared_patterns import share_a_trend, shared_season
from sem_engine.identification import contradictions, identify, is_instrumented
from sem_engine.inference import (
    GODFREY,
    REACH,
    SIGNIFICANCE,
    ConfidenceSet,
    Strength,
    Test,
    effective_clusters,
    influence_rows,
    overidentification,
    partialled,
    roots,
    strength_of,
)
from sem_engine.model import CONSTANT, Term, edited

Verdict = Literal["report", "weak", "invalid", "unidentified"]
Flaw = Literal["fault", "short_panel", "undated", "spurious", "seasonal", "contradicted", "spoilt_lags"]

_SHORT_PANEL = 20  # periods; the bias from a lagged left side under unit effects is of order 1 / periods
_SETS = 3  # Anderson–Rubin sets in one piece of advice
_LAGS_TESTED = 4
_UNTIMED = 0.001  # the p-value that it takes to suspect time in rows with no other sign of it
# Cosine errors hold their size until the scores' root passes _TOO_PERSISTENT − _SHORT_SERIES / periods, and beyond that
# with _ENOUGH_SWINGS of periods × (1 − root). benchmarks/promise.py measures both.
_TOO_PERSISTENT = 0.72
_SHORT_SERIES = 5
_NOTICEABLE = 0.15  # a root of the scores that adds a third to variances
_FEWEST_CLUSTERS = 5  # effective ones
_ENOUGH_SWINGS = 80


@dataclass(frozen=True, eq=False)
class Findings:
    """`fit` stands only for a sample and a covariance: each check uses the estimator that defines it."""

    fit: Estimates
    label: str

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
        return self.strength is not None and (self.strength.weak or self.lopsided is not None)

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
    def errors(self) -> tuple[Test, Test]:
        """Serial correlation and heteroskedasticity."""
        return error_tests(self.fit, self.label)

    @cached_property
    def rows(self) -> tuple[Array, Array] | None:
        """The 2SLS residuals, and the column through which they move each slope."""
        with suppress(SemError):
            errors, columns = influence_rows(equation_problem(self.fit, self.label))
            terms = self.fit.model.equation(self.label).terms
            return errors, columns[:, [term != CONSTANT for term in terms]]
        return None

    @cached_property
    def memory(self) -> tuple[float, float]:
        """The root of the residuals, and the largest among the regressors as the instruments predict them."""
        if self.rows is None:
            return 0.0, 0.0
        found = roots(np.column_stack(self.rows), clock(self.fit._sample, REACH))
        return float(found[0]), float(found[1:].max(initial=0))

    @cached_property
    def persistent(self) -> bool:
        serial = self.errors[0]
        if not serial.rejects:
            return False
        if is_timed(self.fit._sample) or self.fit._options.cov in ("hac", "ewc"):
            return True
        return (serial.p_value or 0) < _UNTIMED or self.memory[1] > 4 / np.sqrt(self.fit.nobs)

    @property
    def score_root(self) -> float:
        return max(self.memory[0], 0) * self.memory[1]

    @cached_property
    def lingering(self) -> bool:
        """Whether the errors need to allow for time. Beside a persistent instrument, what a test can miss matters."""
        if self.persistent or lagged_endogenous(self.fit.model, self.label):
            return self.persistent
        return self.errors[0].applies and is_timed(self.fit._sample) and self.score_root > _NOTICEABLE

    @cached_property
    def spurious(self) -> bool:
        """Whether errors and instruments both wander too slowly for any errors but those clustered by unit."""
        sample = self.fit._sample
        clusters = self.fit._options.clusters if self.fit._options.cov == "cluster" else ()
        if clusters and any(units.column in clusters for units in groupings(sample)):
            return False
        if self.rows is None or not self.errors[0].applies:
            return False
        return self.too_persistent or (
            self._one_series and share_a_trend(sample, own_problem(self.fit, self.label), *self.rows)
        )

    @property
    def too_persistent(self) -> bool:
        """For cosine errors to hold their size."""
        if not self.persistent:
            return False
        root, periods = self.score_root, int(period_ranks(self.fit._sample).max()) + 1
        return (
            root > _TOO_PERSISTENT - _SHORT_SERIES / max(periods, 20)
            and periods * (1 - root) < _ENOUGH_SWINGS
        )

    @cached_property
    def season(self) -> int | None:
        """The length of a cycle that the residuals share with the instruments."""
        return shared_season(self.fit._sample, *self.rows) if self.rows and self._one_series else None

    @cached_property
    def _one_series(self) -> bool:
        return not self.units and self.errors[0].applies and is_timed(self.fit._sample)

    @cached_property
    def undated(self) -> str | None:
        """A time column that the model does not name and the rows do not follow, in which errors are correlated."""
        sample = self.fit._sample
        model = sample.written or sample.model
        if sample.columns is None or model.time or model.panel:
            return None
        if time := unordered_time_column(sample.columns.frame):
            with suppress(SemError):
                dated = build_sample(edited(model, time=time), sample.columns.frame)
                assert dated.columns is not None
                if len({*np.sign(np.diff(dated.columns.rows))}) > 1:  # newest first does no harm
                    test = error_tests(Estimates(dated, self.fit._method, Options(), {}, None), self.label)[0]
                    return time if test.rejects and (test.p_value or 0) < SIGNIFICANCE / 5 else None
        return None

    @cached_property
    def spoiler(self) -> tuple[int, Test] | None:
        """The lag at which correlated errors spoil the lagged endogenous instruments, and its test.

        Differencing correlates successive errors, which leaves a second lag as good an instrument as it was.
        """
        lags = sorted({*lagged_endogenous(self.fit.model, self.label).values()})[:_LAGS_TESTED]
        for lag in lags:
            if lag == 1 and self.persistent:
                return lag, self.errors[0]
            test = self._correlation_at(lag) if lag > 1 else None
            if (
                test
                and test.rejects
                and (test.p_value or 0) * (1 if lag == lags[0] else len(lags)) < SIGNIFICANCE
            ):
                return lag, test
        return None

    def _correlation_at(self, lag: int) -> Test:
        return attempt(
            GODFREY, lambda: correlation_at(self.fit._sample, equation_problem(self.fit, self.label), lag)
        )

    @property
    def spoilt_lags(self) -> list[Term]:
        reach = self.spoiler[0] if self.spoiler else 0
        return [term for term, lag in lagged_endogenous(self.fit.model, self.label).items() if lag <= reach]

    @cached_property
    def short_panel(self) -> list[Term]:
        """The lagged endogenous variables, if absorbing unit effects ties them to the error."""
        model = self.fit.model
        short = self.units and model.panel in model.effects and self.fit.nobs < _SHORT_PANEL * self.units
        return [*lagged_endogenous(model, self.label)] if short else []

    @cached_property
    def units(self) -> int:
        """Of a panel in which some unit has several rows; otherwise zero."""
        units = self.fit._sample.units
        count = 0 if units is None else int(units.max()) + 1
        return count if count < self.fit.nobs else 0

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
