"""The estimators, as pure functions of arrays with a leading batch axis.

One fit is a batch of one and a Monte Carlo study is a batch of thousands. Read `problem.py` first: it
defines the y, Z and P that the formulas in `kclass.py`, `gls.py`, `gmm.py`, `full_information.py` and
`distance.py` use.

Shapes: B samples, T rows, M equations, L instruments, p free coefficients, n variables.
"""

from sem_engine.estimators.dependence import (
    DRIFT,
    INDEPENDENT,
    Bartlett,
    Clusters,
    Cosines,
    Dependence,
    Drifting,
    cosine_transform,
    default_cosines,
    default_lags,
    drift_loadings,
)
from sem_engine.estimators.design import design_of
from sem_engine.estimators.full_information import fiml
from sem_engine.estimators.gls import three_stage
from sem_engine.estimators.gmm import conditions
from sem_engine.estimators.kclass import (
    across_equations,
    fits_exactly,
    k_class,
    k_class_theta,
    liml_kappa,
    two_stage,
)
from sem_engine.estimators.methods import (
    COVARIANCES,
    FIVE,
    MAX_HAC_LAGS,
    METHODS,
    Method,
    checked_options,
    method_named,
    methods_named,
    options_among_others,
)
from sem_engine.estimators.problem import Problem
from sem_engine.estimators.sandwiches import sandwich
from sem_engine.estimators.solution import COSINES, SANDWICHES, Options, Solution
from sem_engine.estimators.zero_covariances import restricted_sigma

__all__ = [
    "COSINES",
    "COVARIANCES",
    "DRIFT",
    "FIVE",
    "INDEPENDENT",
    "MAX_HAC_LAGS",
    "METHODS",
    "SANDWICHES",
    "Bartlett",
    "Clusters",
    "Cosines",
    "Dependence",
    "Drifting",
    "Method",
    "Options",
    "Problem",
    "Solution",
    "across_equations",
    "checked_options",
    "conditions",
    "cosine_transform",
    "default_cosines",
    "default_lags",
    "design_of",
    "drift_loadings",
    "fiml",
    "fits_exactly",
    "k_class",
    "k_class_theta",
    "liml_kappa",
    "method_named",
    "methods_named",
    "options_among_others",
    "restricted_sigma",
    "sandwich",
    "three_stage",
    "two_stage",
]
