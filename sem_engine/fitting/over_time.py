"""Which rows follow one another, and whether their errors are correlated."""

from dataclasses import replace

import numpy as np

from sem_engine.arrays import Array, Indices
from sem_engine.data import Sample, guess_time_column, unordered_time_column
from sem_engine.errors import EstimationError, listed
from sem_engine.estimators import (
    INDEPENDENT,
    Bartlett,
    Clusters,
    Cosines,
    Dependence,
    Problem,
    default_lags,
    k_class_theta,
)
from sem_engine.inference import (
    GODFREY,
    WOOLDRIDGE,
    Hypothesis,
    Test,
    godfrey,
    residual_rows,
    rows_before,
    wooldridge,
)
from sem_engine.model import Model, Term, columns_in, current_columns, shifted

ENOUGH_UNITS = 10  # to cluster by, however long the panel


def require_rows(sample: Sample) -> None:
    if sample.moments.rows is None:
        raise EstimationError("This needs the individual rows, and a moment matrix has none. Use the data.")


def steps(sample: Sample) -> Array:
    """The periods from each row used to the next; infinite from one unit to the next."""
    if sample.columns is None:
        return np.ones(sample.moments.nobs - 1)
    apart = np.diff(sample.positions if sample.periods is None else sample.periods).astype(float)
    return apart if sample.units is None else np.where(np.diff(sample.units), np.inf, apart)


def clock(sample: Sample, reach: int) -> Array:
    """Rises by the periods between rows, and by more than `reach` from one unit to the next."""
    return np.append(0, np.cumsum(np.minimum(steps(sample), reach + 1)))


def period_ranks(sample: Sample) -> Indices:
    """Each row's place among the periods that the sample has. Without a time column, its place in its unit."""
    if sample.periods is not None:
        return np.unique(sample.periods, return_inverse=True)[1]
    rows = np.arange(sample.moments.nobs)
    starts = np.append(True, np.isinf(steps(sample)))
    return rows - np.maximum.accumulate(rows * starts)


def is_timed(sample: Sample) -> bool:
    """Whether the model says that the rows are in time order, or a column of the data shows it."""
    model = sample.model
    if model.time is not None or model.panel is not None or model.longest_lag:
        return True
    frame = None if sample.columns is None else sample.columns.frame
    return frame is not None and guess_time_column(frame) is not None and not unordered_time_column(frame)


def is_trend(sample: Sample, term: Term) -> bool:
    """Whether it changes by the same amount every period."""
    if sample.columns is None:
        return False
    changes = np.diff(sample.columns.evaluate(term.expr)[sample.positions])[steps(sample) == 1]
    return bool(np.allclose(changes, changes[:1], rtol=1e-9, atol=0))


def serial_hypothesis(sample: Sample) -> Hypothesis:
    return WOOLDRIDGE if sample.effects else GODFREY


def serial_correlation(sample: Sample, problem: Problem, dependence: Dependence | None) -> Test:
    """Of the 2SLS errors of a one-equation problem."""
    require_rows(sample)
    apart = steps(sample)
    adjacent = apart == 1
    if (apart == 0).any() or not adjacent.any():
        raise EstimationError("It needs rows in successive periods, one to a period within each unit.")
    shared = [adjacent & (codes[1:] == codes[:-1]) for codes in sample.effects]
    within = max(shared, key=np.count_nonzero, default=None)
    if within is not None and within.any():
        residuals = unweighted(sample, residual_rows(problem, k_class_theta(problem, 1.0)[0]))[:, 0]
        runs = np.append(0, np.cumsum(~within))
        test = wooldridge(residuals, within, dependence.codes if isinstance(dependence, Clusters) else runs)
    else:  # under this test's null, HAC errors are robust ones
        test = godfrey(
            problem,
            rows_before(clock(sample, 1), 1),
            INDEPENDENT if isinstance(dependence, Bartlett | Cosines) else dependence,
        )
    sentence = test.sentence
    lagged = [
        term for term, lag in lagged_endogenous(sample.model, problem.design.labels[0]).items() if lag == 1
    ]
    if test.rejects and lagged:
        sentence += f" Lagged endogenous variables ({listed(lagged, most=4)}) are then not valid instruments."
    if test.applies and not is_timed(sample):
        sentence += " The model has no time column, so this takes the order of the rows for time."
    return replace(test, sentence=sentence)


def correlation_at(sample: Sample, problem: Problem, lag: int) -> Test:
    """Between errors `lag` periods apart, whatever it is between closer ones, as in Arellano and Bond's test."""
    require_rows(sample)
    earlier = rows_before(clock(sample, lag), lag)
    if (steps(sample) == 0).any() or (earlier < 0).all():
        raise EstimationError(f"It needs rows {lag} periods apart, one to a period within each unit.")
    units, reach = sample.units, max(default_lags(len(earlier)), 2 * lag)
    if units is not None and units.max() + 1 >= ENOUGH_UNITS:
        return godfrey(problem, earlier, Clusters(units, int(units.max()) + 1, sample.effects))
    return godfrey(problem, earlier, Bartlett(clock(sample, reach), reach))


def lagged_endogenous(model: Model, label: str) -> dict[Term, int]:
    """The instruments of an equation that hold an earlier value of something endogenous, with the shortest lag."""
    structure, terms = model.structure, model.equation(label).terms
    explained = {name for term in structure.endogenous for name in current_columns(term.expr)}
    explained -= {name for term in structure.exogenous for name in current_columns(term.expr)}
    lags = {
        term: [
            column.lag for column in columns_in(shifted(term.expr)) if column.lag and column.name in explained
        ]
        for term in (structure.exogenous if any(map(structure.is_endogenous, terms)) else terms)
    }
    return {term: min(found) for term, found in lags.items() if found}


def unweighted(sample: Sample, values: Array) -> Array:
    """(T, ·) values of the rows as estimated, back in the units of the data."""
    roots = sample.root_weights
    return values if roots is None else values / roots[:, None]
