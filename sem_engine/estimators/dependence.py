"""Which rows' errors may be correlated. Each kind gives the middle of a sandwich, Σₛ Σₜ w(s, t) gₛgₜ′.

    robust     w = 1 for a row with itself
    cluster    w = 1 for two rows of one cluster, or that share either of two clusters
    hac        w = 1 − j / (lags + 1) for two rows of one unit that are j ≤ lags periods apart
    ewc        w = (1 + 2 Σⱼ cos πjs̃ cos πjt̃) / ν over j = 1 … ν, where t̃ = (t − ½) / periods
    drift      as ewc, plus what a slow random walk in the errors would add

The scores g arrive in the order of the rows, as blocks (B, rows, size), so that they are never all in memory.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from sem_engine.arrays import Array, Indices

# Pairs of blocks, of instruments and of errors, whose products are the scores.
Factors = Iterable[Sequence[Array]]
DRIFT = 8  # periods × the walk's step, in long-run standard deviations of the errors


@dataclass(frozen=True, eq=False)
class Dependence:
    """Independent rows, each with a variance of its own."""

    cov: ClassVar[str] = "robust"

    def meat(self, scores: Iterable[Array]) -> Array:
        return np.asarray(sum(block.mT @ block for block in scores))

    def meat_of(self, factors: Factors) -> Array:
        products = (z * e for z, e in factors)
        return self.meat(block.reshape(*block.shape[:2], -1) for block in products)

    def allowance(self, factors: Factors) -> Array | float:
        """The part of `meat_of` that the scores alone do not give."""
        return 0.0

    def factor(self, nobs: int, absorbed: int, size: int) -> float:
        """Stata's small-sample factor for a regression with `size` coefficients."""
        return nobs / (nobs - absorbed - size)

    def test_factor(self, nobs: int, absorbed: int) -> float:
        """What a test needs to keep its size, when absorbing effects has shrunk the residuals."""
        return nobs / (nobs - absorbed)

    def degrees_of_freedom(self, spare_rows: int) -> int:
        """Of t, or of the denominator of F."""
        return spare_rows

    def observations(self, nobs: int) -> int:
        """How many scores the middle is a sum of. Weighting moment conditions takes more than their number."""
        return nobs

    def ceiling(self, nobs: int) -> int:
        """The most that m′(middle)⁻¹m can be, where m is the sum of the scores."""
        return self.observations(nobs)

    def f_test(self, wald: float, restrictions: int, spare_rows: int) -> tuple[float, int, int]:
        """A Wald statistic on the F scale, and its degrees of freedom."""
        return wald / restrictions, restrictions, self.degrees_of_freedom(spare_rows)


@dataclass(frozen=True, eq=False)
class Clusters(Dependence):
    cov: ClassVar[str] = "cluster"

    codes: Indices  # (T,): from 0 to count − 1
    count: int
    effects: tuple[Indices, ...] = ()  # each row's group in each set of absorbed effects
    second: Indices | None = None  # another way of clustering, with no fewer clusters than `count`

    def meat(self, scores: Iterable[Array]) -> Array:
        """Two ways are added, less the pairs of rows that both have counted (Cameron, Gelbach and Miller)."""
        if self.second is None:
            (sums,) = _group_sums(scores, self.codes)
            return sums @ sums.mT
        first, second, both = _group_sums(scores, self.codes, self.second, self._cells)
        return first @ first.mT + second @ second.mT - both @ both.mT

    def factor(self, nobs: int, absorbed: int, size: int) -> float:
        """Effects nested in the clusters cost only a constant, since it is clusters that are the observations."""
        if len(self._across) < len(self.effects):
            absorbed = 1 + sum(int(groups.max()) for groups in self._across)
        return self.count / (self.count - 1) * (nobs - 1) / max(nobs - absorbed - size, 1)

    def test_factor(self, nobs: int, absorbed: int) -> float:
        return 1.0

    def degrees_of_freedom(self, spare_rows: int) -> int:
        return self.count - 1

    def observations(self, nobs: int) -> int:
        return self.count

    @cached_property
    def _cells(self) -> Indices:
        assert self.second is not None
        return np.unique(self.second.astype(np.int64) * self.count + self.codes, return_inverse=True)[1]

    @cached_property
    def _across(self) -> list[Indices]:
        """The effects that are not nested in the clusters."""
        ways = [self.codes] if self.second is None else [self.codes, self.second]
        return [groups for groups in self.effects if not any(_nested(groups, codes) for codes in ways)]


@dataclass(frozen=True, eq=False)
class Bartlett(Dependence):
    cov: ClassVar[str] = "hac"

    clock: Array  # (T,): rises by the periods between rows, and by more than `lags` from one unit to the next
    lags: int

    def meat(self, scores: Iterable[Array]) -> Array:
        start, half, earlier = 0, np.zeros(()), None
        for block in scores:
            rows = block.shape[1]
            reach = block if earlier is None else np.concatenate([earlier, block], axis=1)
            start += rows
            smoothed = self._weighted_past(reach, self.clock[start - reach.shape[1] : start])[:, -rows:]
            half = half + block.mT @ (block / 2 + smoothed)
            earlier = reach[:, max(reach.shape[1] - self.lags, 0) :]
        return half + half.mT

    def _weighted_past(self, scores: Array, clock: Array) -> Array:
        """Σ w(s, t) gₛ over s < t. The weight is linear in time, so two running sums serve any number of lags."""
        first = np.searchsorted(clock, clock - self.lags)
        time = ((clock - clock[0]) / (self.lags + 1))[:, None]

        def window(values: Array) -> Array:
            before = np.cumsum(values, axis=1) - values
            return before - before[:, first]

        return (1 - time) * window(scores) + window(time * scores)


@dataclass(frozen=True, eq=False)
class Cosines(Dependence):
    """The equal-weighted cosine estimator of Lazarus, Lewis, Stock and Watson (2018).

    The scores' projections on ν slow cosines are nearly independent of one another and of their sum, so they act
    as ν + 1 clusters. At an estimate the sum is zero. A panel's scores are first added up within each period.
    """

    cov: ClassVar[str] = "ewc"

    periods: Indices  # (T,): the rank of each row's period, from 0
    count: int  # ν

    def meat(self, scores: Iterable[Array]) -> Array:
        (sums,) = _group_sums(scores, self.periods)
        waves = cosine_transform(sums, self.count + 1)
        waves[:, :, 1:] *= np.sqrt(2)
        return waves @ waves.mT / self.count

    def test_factor(self, nobs: int, absorbed: int) -> float:
        return self.count / (self.count + 1)

    def degrees_of_freedom(self, spare_rows: int) -> int:
        return self.count

    def observations(self, nobs: int) -> int:
        return self.count + 1

    def ceiling(self, nobs: int) -> int:
        return self.count

    def f_test(self, wald: float, restrictions: int, spare_rows: int) -> tuple[float, int, int]:
        """Hotelling's."""
        spare = self.count - restrictions + 1
        return wald / restrictions * spare / self.count, restrictions, spare


@dataclass(frozen=True, eq=False)
class Drifting(Cosines):
    """Cosines for one series, whose errors may also hold a random walk too faint for a test to find.

    An instrument that trends takes such a walk into the slope, where no residual shows it. Steps of variance s² add
    s² Σ cₜcₜ′ to the variance of Σ zₜuₜ, where c is the running sum of z − z̄. The cosine estimator of the products
    cₜuₜ estimates that sum times the errors' long-run variance, of which s² is taken to be (DRIFT / T)².
    """

    cov: ClassVar[str] = "drift"

    def meat_of(self, factors: Factors) -> Array:
        blocks = list(factors)
        return super().meat_of(blocks) + self.allowance(blocks)

    def allowance(self, factors: Factors) -> Array:
        z, e = (np.concatenate(blocks, axis=1) for blocks in zip(*factors, strict=True))
        return super().meat_of([(drift_loadings(z, axis=1), e)])


INDEPENDENT = Dependence()


def drift_loadings(values: Array, axis: int = 0) -> Array:
    """What takes the place of instruments, in time order along `axis`, in the allowance for drift."""
    return np.cumsum(values - values.mean(axis, keepdims=True), axis) * (DRIFT / values.shape[axis])


def default_lags(periods: int) -> int:
    """Newey and West's rule of thumb for Bartlett weights."""
    return min(int(4 * (periods / 100) ** (2 / 9)), periods - 1)


def default_cosines(periods: int) -> int:
    """Lazarus, Lewis, Stock and Watson's rule, 0.4 T^⅔ rounded down."""
    return int(0.4 * periods ** (2 / 3) + 1e-9)


def _group_sums(scores: Iterable[Array], *groupings: Indices) -> list[Array]:
    """(B, size, groups) for each grouping, from one pass over the scores."""
    start = 0
    totals: list[Array] = []
    for block in scores:
        batch, rows, size = block.shape
        totals = totals or [np.zeros((batch * size, int(codes.max()) + 1)) for codes in groupings]
        columns = block.mT.reshape(batch * size, rows)
        for codes, sums in zip(groupings, totals, strict=True):
            for total, values in zip(sums, columns, strict=True):
                np.add.at(total, codes[start : start + rows], values)
        start += rows
    return [sums.reshape(batch, size, -1) for sums in totals]


def _nested(groups: Indices, clusters: Indices) -> bool:
    cluster_of = np.empty(int(groups.max()) + 1, dtype=clusters.dtype)
    cluster_of[groups] = clusters
    return bool((cluster_of[groups] == clusters).all())


def cosine_transform(values: Array, count: int) -> Array:
    """Σₜ valuesₜ cos πj(t − ½)/T along the last axis, for j from 0 to count − 1."""
    length = values.shape[-1]
    shift = np.exp(-0.5j * np.pi * np.arange(count) / length)
    return np.asarray((np.fft.rfft(values, 2 * length)[..., :count] * shift).real)
