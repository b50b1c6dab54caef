"""What the checks find about one equation's errors over time: memory, trends, seasons and spoilt lags."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np

from sem_engine.arrays import Array
from sem_engine.data import build_sample, unordered_time_column
from sem_engine.errors import SemError
from sem_engine.estimators import COSINES, Options
from sem_engine.fitting.estimates import Estimates
from sem_engine.fitting.groupings import groupings
from sem_engine.fitting.one_equation import (
    attempt,
    equation_problem,
    error_tests,
    own_problem,
)
from sem_engine.fitting.over_time import (
    clock,
    correlation_at,
    is_timed,
    is_trend,
    lagged_endogenous,
    period_ranks,
)
from sem_engine.fitting.shared_patterns import exposed_to_drift, share_a_trend, shared_season
from sem_engine.inference import (
    GODFREY,
    REACH,
    SIGNIFICANCE,
    Test,
    influence_rows,
    roots,
)
from sem_engine.model import CONSTANT, Term, edited

_SHORT_PANEL = 20  # periods; the bias from a lagged left side under unit effects is of order 1 / periods
_LAGS_TESTED = 4
_UNTIMED = 0.001  # the p-value that it takes to suspect time in rows with no other sign of it
# Cosine errors hold their size until the scores' root passes _TOO_PERSISTENT − _SHORT_SERIES / periods, and beyond that
# with _ENOUGH_SWINGS of periods × (1 − root). benchmarks/promise.py measures both.
_TOO_PERSISTENT = 0.78
_SHORT_SERIES = 5
_NOTICEABLE = 0.15  # a root of the scores that adds a third to variances
_ENOUGH_SWINGS = 80


@dataclass(frozen=True, eq=False)
class TimeFindings:
    """`fit` stands only for a sample and a covariance: each check uses the estimator that defines it."""

    fit: Estimates
    label: str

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
    def units(self) -> int:
        """Of a panel in which some unit has several rows; otherwise zero."""
        units = self.fit._sample.units
        count = 0 if units is None else int(units.max()) + 1
        return count if count < self.fit.nobs else 0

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
        if is_timed(self.fit._sample) or self.fit._options.cov in ("hac", *COSINES):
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
    def trending(self) -> bool:
        """Whether a slope needs an allowance for drift. A time trend's own slope is no finding."""
        if self.rows is None or not self._one_series:
            return False
        slopes = compress(self.fit.model.equation(self.label).regressors, exposed_to_drift(self.rows[1]))
        return not all(is_trend(self.fit._sample, term) for term in slopes)

    @property
    def trends(self) -> list[str]:
        """The instruments to blame for that, if any trends by itself."""
        moments = self.fit._sample.moments
        assert moments.rows is not None
        values = moments.rows[0][:, list(moments.instruments)]
        return list(compress(self.fit.instruments, exposed_to_drift(values - values.mean(axis=0))))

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
