"""Simultaneous-equation models: build, identify, estimate, test and simulate.

The names below are the public interface, described in docs/python.md. Submodules are not.
"""

from sem_engine.data import by_group, moment_matrix, pooled, pooling
from sem_engine.dynamics import forecast, multipliers, solve
from sem_engine.errors import DataError, EstimationError, IdentificationError, ModelError, SemError
from sem_engine.files import Table, read_table
from sem_engine.fitting import (
    Comparison,
    Fit,
    advise,
    anderson_rubin,
    compare,
    delta_method,
    diagnose,
    estimate,
    exogeneity_test,
    trust,
    wald,
)
from sem_engine.identification import identify
from sem_engine.model import Model, parse_model
from sem_engine.simulation import Runs, monte_carlo
from sem_engine.teaching.examples import example, examples

__all__ = [
    "Comparison",
    "DataError",
    "EstimationError",
    "Fit",
    "IdentificationError",
    "Model",
    "ModelError",
    "Runs",
    "SemError",
    "Table",
    "advise",
    "anderson_rubin",
    "by_group",
    "compare",
    "delta_method",
    "diagnose",
    "estimate",
    "example",
    "examples",
    "exogeneity_test",
    "forecast",
    "identify",
    "moment_matrix",
    "monte_carlo",
    "multipliers",
    "parse_model",
    "pooled",
    "pooling",
    "read_table",
    "solve",
    "trust",
    "wald",
]
