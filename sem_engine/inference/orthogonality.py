"""The C statistic: are r chosen instruments unrelated to the error, given that the others are?

    C = J(all instruments) − J(the others),        χ²(r)

Both criteria take their weight from the 2SLS residuals with all the instruments, which keeps C from being negative.
With classical errors it is the difference of two Sargan statistics. A chosen instrument that is also a regressor
stays in the equation, and counts as endogenous in the second criterion. See Hayashi (2000), section 3.6.
"""

from collections.abc import Sequence

import numpy as np

from sem_engine.estimators import Dependence, Problem, conditions, k_class_theta
from sem_engine.inference.overidentification import gmm_criterion
from sem_engine.inference.result import Hypothesis, Test, cov_of


def c_statistic(problem: Problem, doubted: Sequence[int], names: str, dependence: Dependence | None) -> Test:
    """`problem` has one equation, and `doubted` are positions among the model's predetermined variables."""
    claim = Hypothesis(
        "C statistic",
        f"the error is unrelated to {names}, if it is to the other instruments",
        f"using {names} changes the estimates by more than chance, so either that or another instrument is invalid.",
        f"the other instruments do not contradict {names}, which proves none of them valid.",
    )
    root, used, block = problem.moments.root[0], problem.moments.instruments, problem.design.blocks[0][:, :-1]
    trusted = [j for j in used if j not in doubted]
    if len(trusted) < problem.size:
        return claim.declined(f"Without {names} the equation is not identified. Choose fewer instruments.")
    # Trusted regressors are partialled out, which spares the variance any dummies that could make it singular.
    given = ~problem.design.endogenous & ~block[list(doubted)].any(axis=0)
    regressors = (root @ block)[: len(used)]
    outer = np.linalg.qr(root[: len(used), trusted], "complete")[0]
    inside = outer[:, : len(trusted)]
    inside = inside @ np.linalg.qr(inside.T @ regressors[:, given], "complete")[0][:, given.sum() :]
    basis, own = np.column_stack([inside, outer[:, len(trusted) :]]), inside.shape[1]

    errors = problem.error_loadings(k_class_theta(problem, 1.0)[0])
    residual = root @ errors[0]
    moments = basis.T @ np.column_stack([regressors[:, ~given], residual[: len(used)]])
    if dependence is None:
        variance = np.eye(len(moments)) * (residual**2).sum() / problem.freedom
    elif dependence.observations(problem.nobs) <= len(moments):
        return claim.declined("It needs more independent groups of rows than excluded instruments.")
    else:
        meat = dependence.meat_of(conditions(problem, errors, problem.instrument_loadings @ basis))[0]
        variance = meat * dependence.test_factor(problem.nobs, problem.absorbed)
    statistic = gmm_criterion(moments, variance) - gmm_criterion(moments[:own], variance[:own, :own])
    return claim.tested(statistic, len(used) - len(trusted), cov=cov_of(dependence))
