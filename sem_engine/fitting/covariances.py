"""From `cov`, `cluster` and `lags` to the rows of a sample whose errors may be correlated."""

from dataclasses import replace

import numpy as np

from sem_engine.data import Sample
from sem_engine.errors import DataError, EstimationError, counted
from sem_engine.estimators import (
    COSINES,
    Bartlett,
    Clusters,
    Cosines,
    Drifting,
    Options,
    default_cosines,
    default_lags,
)
from sem_engine.fitting.over_time import clock, period_ranks, require_rows, steps


def resolved(sample: Sample, options: Options) -> Options:
    """The options with their defaults filled in, and with the clusters or the periods of this sample."""
    if options.cov not in ("cluster", "hac", *COSINES):
        return options
    require_rows(sample)
    if options.cov == "hac":
        kernel = _bartlett(sample, options.lags)
        return replace(options, lags=kernel.lags, related=kernel)
    if options.cov in COSINES:
        return replace(options, related=_cosines(sample, options.cov == "drift"))
    options = replace(options, cluster=sample.model.panel) if options.cluster is None else options
    if not options.clusters:
        raise EstimationError(
            "Clustered errors need the column that names each row's cluster. Choose one, as in "
            'cluster="state", or give the model a panel.'
        )
    return replace(options, related=_clusters(sample, options.clusters))


def _bartlett(sample: Sample, lags: int | None) -> Bartlett:
    apart = steps(sample)
    if (apart == 0).any():
        raise DataError(
            f"HAC errors need one row per period, but {sample.model.time} repeats. Name the panel's unit, "
            "or use clustered errors."
        )
    longest = int(np.diff(np.flatnonzero(np.r_[True, np.isinf(apart), True])).max())
    lags = default_lags(longest) if lags is None else int(lags)
    if lags >= longest == sample.moments.nobs:  # the scores sum to zero, and so would their variance
        raise EstimationError(
            f"{lags} lags are too many for {counted(longest, 'period')}. Try {default_lags(longest)}."
        )
    return Bartlett(clock(sample, lags), lags)


def _cosines(sample: Sample, drift: bool) -> Cosines:
    ranks = period_ranks(sample)
    periods = int(ranks.max()) + 1
    if not (count := default_cosines(periods)):
        raise DataError(
            f"Cosine (EWC) errors need at least 4 periods, and these data have {periods}. Use clustered errors."
        )
    if drift and periods < len(ranks):
        raise DataError(
            "Drift-robust errors need one series, but here several rows share a period. Cluster by unit, which "
            "allows for any drift within one."
        )
    return (Drifting if drift else Cosines)(ranks, count)


def _clusters(sample: Sample, columns: tuple[str, ...]) -> Clusters:
    for column in columns:
        if not sample.codes(column).any():
            raise DataError(
                f"{column} is the same in every row used, so there is one cluster. Choose another column."
            )
    fewest, *other = sorted(map(sample.codes, columns), key=np.max)
    return Clusters(fewest, int(fewest.max()) + 1, sample.effects, *other)
