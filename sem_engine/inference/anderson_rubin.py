"""The Anderson–Rubin test, whose size does not depend on the strength of the instruments.

At the true coefficients β of the endogenous regressors, y − Yβ is unrelated to the q excluded instruments,
and the F statistic for that is F(q, T − L). The confidence set collects the β that are not rejected. With
g > 1 endogenous regressors the others are minimised out, which leaves q − g + 1 degrees of freedom.

For errors that are not classical, the share that the instruments explain is S / n, with S from `robust_set.py` and
n the number of rows or clusters. Over clusters or cosines, that makes the F statistic Hotelling's T².
"""

from dataclasses import dataclass, field
from math import inf, sqrt

import numpy as np

from sem_engine.arrays import Array, outer, positive_inverse, times
from sem_engine.estimators import Dependence, Problem
from sem_engine.formatting import number, printable
from sem_engine.inference.distributions import f_quantile
from sem_engine.inference.partial import Partialled, partialled
from sem_engine.inference.result import ERRORS, cov_of
from sem_engine.inference.robust_set import Profile


@dataclass(frozen=True, repr=False)
class ConfidenceSet:
    """No interval (empty), one (bounded or not), or two unbounded ones. A robust set can have more pieces."""

    intervals: tuple[tuple[float, float], ...]
    level: float
    cov: str = "classical"  # the errors that it allows
    caveat: str = field(default="", compare=False)  # if the equation has a fault that no set allows for
    # Such as "8 cosines", if that and not weakness makes it wide; and 2SLS's interval, which is then the one to go by.
    few: str = field(default="", compare=False)
    usual: "ConfidenceSet | None" = field(default=None, compare=False)

    def __contains__(self, value: float) -> bool:
        return any(low <= value <= high for low, high in self.intervals)

    @property
    def bounded(self) -> bool:
        return all(-inf < low and high < inf for low, high in self.intervals)

    @property
    def sentence(self) -> str:
        return f"{self._meaning} {self.caveat}".strip()

    @property
    def _meaning(self) -> str:
        if not self.intervals:
            return "The set is empty: no value fits all the instruments, so the equation is probably misspecified."
        if self.usual:
            return (
                f"The set is wide because its test has only {self.few} to go on. The instruments are strong enough "
                f"for the usual interval: {self.usual.words}."
            )
        if self.bounded:
            errors = (
                "but assumes classical errors"
                if self.cov == "classical"
                else f"using {ERRORS[self.cov]} errors"
            )
            return f"The set keeps its coverage however weak the instruments are, {errors}."
        return "The set is unbounded: the instruments are too weak to rule out values of any size."

    @printable
    def __repr__(self) -> str:
        return f"{self.text}\n{self.caveat}".strip()

    @property
    def text(self) -> str:
        pieces = (
            f"{'(' if low == -inf else '['}{number(low)}, {number(high)}{')' if high == inf else ']'}"
            for low, high in self.intervals
        )
        return " ∪ ".join(pieces) or "empty"

    @property
    def words(self) -> str:
        """What follows "the coefficient is", such as "below −5.6 or above 1.5"."""
        return " or ".join(_in_words(*ends) for ends in self.intervals) or "no value"


def _in_words(low: float, high: float) -> str:
    if low == -inf:
        return "any value" if high == inf else f"below {number(high, 3)}"
    if high == inf:
        return f"above {number(low, 3)}"
    digits = next((n for n in range(3, 9) if number(low, n) != number(high, n)), 3)
    return f"between {number(low, digits)} and {number(high, digits)}"


def statistic(
    problem: Problem, equation: int, beta: Array, dependence: Dependence | None = None
) -> tuple[Array, tuple[int, int]]:
    """(B,): the F statistic for all g endogenous coefficients at `beta`, and its degrees of freedom."""
    part = partialled(problem, equation, dependence)
    weights, df = np.append(-beta, 1.0), _degrees_of_freedom(part, part.excluded)
    moments = times(part.explained, weights)
    if dependence:
        precision = positive_inverse(part.variance(weights[:, None], under_null=True))[0]
        return _on_f_scale(np.vecdot(moments, times(precision, moments)) / part.ceiling, df), df
    return np.vecdot(moments, moments) / (times(part.unexplained, weights) ** 2).sum(axis=1) * df[1] / df[
        0
    ], df


def degrees_of_freedom(part: Partialled) -> tuple[int, int]:
    return _degrees_of_freedom(part, part.excluded - part.regressors + 1)


def confidence_set(part: Partialled, regressor: int, level: float) -> ConfidenceSet:
    df = degrees_of_freedom(part)
    part.require_observations()
    ratio = f_quantile(level, df) * df[0] / df[1]  # the most that explained / unexplained may be
    if part.dependence:
        intervals = Profile(part, regressor).below(part.ceiling * ratio / (1 + ratio))
    else:
        intervals = _quadratic_set(part, regressor, ratio)
    return ConfidenceSet(intervals, level, cov_of(part.dependence))


def _quadratic_set(part: Partialled, regressor: int, ratio: float) -> tuple[tuple[float, float], ...]:
    explained, unexplained = part.explained[0], part.unexplained[0]
    form = explained.T @ explained - ratio * unexplained.T @ unexplained
    size = np.sqrt((explained**2).sum(axis=0) + (unexplained**2).sum(axis=0))
    form = form / outer(size)
    kept, others = [regressor, part.regressors], [j for j in range(part.regressors) if j != regressor]
    nuisance = form[np.ix_(others, others)]
    if others and np.linalg.eigvalsh(nuisance)[0] <= 0:
        return ((-inf, inf),)
    cross = form[np.ix_(others, kept)]
    (a, b), (_, c) = (form[np.ix_(kept, kept)] - cross.T @ np.linalg.solve(nuisance, cross)).tolist()
    if b * b - a * c < 0 or a == 0:  # aβ² − 2bβ + c never changes sign
        return () if a > 0 else ((-inf, inf),)
    low, high = sorted(float(size[-1] / size[regressor]) * (b + s * sqrt(b * b - a * c)) / a for s in (-1, 1))
    return ((low, high),) if a > 0 else ((-inf, low), (high, inf))


def curve(part: Partialled, regressor: int, values: Array) -> Array:
    """The F statistic at each of `values`, for drawing."""
    if part.dependence:
        return _on_f_scale(Profile(part, regressor)(values) / part.ceiling, degrees_of_freedom(part))
    both = np.concatenate([part.explained[0], part.unexplained[0]])
    errors = both[:, -1] - values[:, None] * both[:, regressor]
    others = np.delete(both[:, :-1], regressor, axis=1)
    stacked = np.concatenate(
        [np.broadcast_to(others, (len(values), *others.shape)), errors[:, :, None]], axis=2
    )
    top = np.linalg.qr(stacked)[0][:, : part.excluded]
    return _on_f_scale(np.linalg.eigvalsh(top.mT @ top)[:, 0], degrees_of_freedom(part))


def _degrees_of_freedom(part: Partialled, restrictions: int) -> tuple[int, int]:
    return restrictions, min(part.spare_rows, part.observations - restrictions)


def _on_f_scale(share: Array, df: tuple[int, int]) -> Array:
    share = np.clip(share, 0, 1 - 1e-15)
    return np.asarray(share / (1 - share) * df[1] / df[0])
