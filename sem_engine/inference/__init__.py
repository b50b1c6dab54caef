"""Covariances and specification tests."""

from sem_engine.inference import (
    anderson_rubin,
    diagonal,
    distributions,
    exogeneity,
    hausman,
    orthogonality,
    overidentification,
    strength,
)
from sem_engine.inference.anderson_rubin import ConfidenceSet, confidence_set, curve, degrees_of_freedom
from sem_engine.inference.critical_values import RULE_OF_THUMB
from sem_engine.inference.distributions import critical_value, f_quantile, upper_tail
from sem_engine.inference.heteroskedasticity import PAGAN_HALL, pagan_hall
from sem_engine.inference.overidentification import sargan
from sem_engine.inference.partial import Partialled, partialled
from sem_engine.inference.persistence import (
    REACH,
    effective_clusters,
    influence_rows,
    roots,
    rows_before,
    shared_within,
    slow_swings,
)
from sem_engine.inference.residuals import durbin_watson, r_squared, residual_rows
from sem_engine.inference.result import ERRORS, SIGNIFICANCE, Hypothesis, Test, cov_of
from sem_engine.inference.serial import GODFREY, WOOLDRIDGE, godfrey, omitted_variable, wooldridge
from sem_engine.inference.strength import Strength, classical_strength, cragg_donald_f, strength_of
from sem_engine.inference.tie import Tie, tie_of

__all__ = [
    "ERRORS",
    "GODFREY",
    "PAGAN_HALL",
    "REACH",
    "RULE_OF_THUMB",
    "SIGNIFICANCE",
    "WOOLDRIDGE",
    "ConfidenceSet",
    "Hypothesis",
    "Partialled",
    "Strength",
    "Test",
    "Tie",
    "anderson_rubin",
    "classical_strength",
    "confidence_set",
    "cov_of",
    "cragg_donald_f",
    "critical_value",
    "curve",
    "degrees_of_freedom",
    "diagonal",
    "distributions",
    "durbin_watson",
    "effective_clusters",
    "exogeneity",
    "f_quantile",
    "godfrey",
    "hausman",
    "influence_rows",
    "omitted_variable",
    "orthogonality",
    "overidentification",
    "pagan_hall",
    "partialled",
    "r_squared",
    "residual_rows",
    "roots",
    "rows_before",
    "sargan",
    "shared_within",
    "slow_swings",
    "strength",
    "strength_of",
    "tie_of",
    "upper_tail",
    "wooldridge",
]
