"""Are successive errors correlated? Both tests hold with endogenous regressors, which Durbin–Watson does not.

Godfrey      2SLS again, with an earlier residual as a regressor and as its own instrument; F(1, T − k − 1)
Wooldridge   for absorbed effects, which leave residuals correlated even when the errors are not. Successive
             differences of uncorrelated errors have a correlation of −½; F(1, groups − 1)
"""

from dataclasses import replace

import numpy as np

from sem_engine.arrays import Array, Indices, Mask
from sem_engine.estimators import Dependence, Problem, k_class_theta, sandwich
from sem_engine.inference.result import Hypothesis, Test, cov_of
from sem_engine.inference.widening import with_instruments

GODFREY = Hypothesis(
    "Serial correlation (Godfrey)",
    "each error is uncorrelated with the one before",
    "errors are correlated over time, so classical and robust standard errors mislead.",
    "there is little sign that errors are correlated over time.",
)
WOOLDRIDGE = replace(GODFREY, name="Serial correlation (Wooldridge)")


def godfrey(problem: Problem, earlier: Indices, dependence: Dependence | None) -> Test:
    """`earlier` is the row with whose error each row's is compared. Where it is −1, that residual is zero."""
    assert problem.moments.rows is not None
    errors = problem.moments.rows[0] @ problem.error_loadings(k_class_theta(problem, 1.0)[0])[0]
    statistic, spare = omitted_variable(problem, np.append(errors[:, 0], 0)[earlier], dependence)
    return GODFREY.tested(statistic, 1, spare, cov=cov_of(dependence))


def omitted_variable(problem: Problem, column: Array, dependence: Dependence | None) -> tuple[float, int]:
    """t² of a column that joins 2SLS as a regressor and as its own instrument, and its degrees of freedom."""
    rows, design = problem.moments.rows, problem.design
    assert rows is not None
    errors = problem.error_loadings(k_class_theta(problem, 1.0)[0])[0]
    rows = np.insert(rows, design.exogenous, column, axis=2)
    moments = with_instruments(problem, rows, rows)
    # With the residual as the left side, the null is that every coefficient is zero.
    block = np.column_stack([design.blocks[0][:, :-1], np.zeros_like(errors), errors])
    block = np.insert(block, design.exogenous, np.eye(problem.size + 2)[problem.size], axis=0)
    wider = Problem(replace(design, blocks=(block,), owner=np.append(design.owner, 0)), moments)
    theta, inverse = k_class_theta(wider, 1.0)
    null, spare = wider.theta_of(np.zeros(wider.size)), wider.freedom - wider.size
    if dependence is None:
        variance = wider.sigma(theta, small_sample=True) * inverse
    else:
        variance = sandwich(wider, null, inverse, np.ones((1, 1, 1)), 1.0, dependence)
        variance *= dependence.test_factor(wider.nobs, wider.absorbed)
        spare = dependence.degrees_of_freedom(spare)
    return (theta - null)[0, -1] ** 2 / variance[0, -1, -1], spare


def wooldridge(residuals: Array, adjacent: Mask, groups: Indices) -> Test:
    """`adjacent` marks successive rows that share their effect, and `groups` are independent of one another."""
    change = np.diff(residuals)
    used = adjacent[1:] & adjacent[:-1]
    if not used.any():
        return WOOLDRIDGE.declined("With absorbed effects, it needs three periods in a row.")
    scores = (change[:-1] * (change[1:] + change[:-1] / 2))[used]
    totals = np.bincount(np.unique(groups[2:][used], return_inverse=True)[1], scores)
    count = len(totals)
    statistic = count * totals.mean() ** 2 / totals.var(ddof=1) if count > 1 else np.nan
    return WOOLDRIDGE.tested(statistic, 1, count - 1, cov="cluster")
