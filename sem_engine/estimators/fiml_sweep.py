"""A starting point for FIML that local steps cannot reach.

With the other equations held fixed, det Γ is linear in one equation's weights a, and det Σ̂ is quadratic in
them. The likelihood is then ln|c′a| − ½ ln a′Qa, whose global maximum is a ∝ Q⁻¹c, on whichever side of
det Γ = 0 that lies.
"""

import numpy as np

from sem_engine.arrays import Array, Indices, positive_inverse, times
from sem_engine.estimators.likelihood import Likelihood


def swept(likelihood: Likelihood, start: Array, chosen: Indices) -> Array:
    """θ after maximising over each equation in turn, in the chosen members of the batch.

    The least overidentified equations go first, because their single-equation estimates say the least.
    """
    problem, design = likelihood.problem, likelihood.problem.design
    weights, total = problem.weights(start[chosen]), problem.total[chosen]
    with np.errstate(all="ignore"):
        for i in np.argsort(-design.sizes, kind="stable"):
            if design.linked[i]:
                continue
            own, mixing = problem.members[i], problem.by_equation(weights)
            others = mixing[:, :, design.correlated[i] & (np.arange(problem.equations) != i)]
            cross = others.mT @ total
            explained = cross[:, :, own].mT @ positive_inverse(cross @ others)[0] @ cross[:, :, own]
            cofactors = likelihood.feedback(chosen, mixing)[0][:, i, own]
            best = times(positive_inverse(np.eye(len(own)) - explained)[0], cofactors)
            weights[:, own] = best / best[:, -1:]
    theta = start.copy()
    theta[chosen] = -weights[:, : problem.size]
    return theta
