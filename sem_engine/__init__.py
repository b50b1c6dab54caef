"""Simultaneous-equation models: build, identify, estimate, test and simulate.

The names below are the public interface, described in docs/python.md. Submodules are not.
"""

from sem_engine.data.catalogue import example, examples
from sem_engine.data.groups import by_group, pooled, pooling
from sem_engine.data.moment_matrix import moment_matrix
from sem_engine.data.reading import Table, read_table
from sem_engine.dynamics.history import solve
from sem_engine.dynamics.multipliers import multipliers
from sem_engine.errors import DataError, EstimationError, IdentificationError, ModelError, SemError
from sem_engine.fitting.api import compare, estimate
from sem_engine.fitting.comparison import Comparison
from sem_engine.fitting.diagnostics import anderson_rubin, diagnose, exogeneity_test
from sem_engine.fitting.fit import Fit
from sem_engine.fitting.hypotheses import delta_method, wald
from sem_engine.identification.verdicts import identify
from sem_engine.model.model import Model
from sem_engine.model.parser import parse_model
from sem_engine.simulation.monte_carlo import monte_carlo
from sem_engine.simulation.runs import Runs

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
    "anderson_rubin",
    "by_group",
    "compare",
    "delta_method",
    "diagnose",
    "estimate",
    "example",
    "examples",
    "exogeneity_test",
    "identify",
    "moment_matrix",
    "monte_carlo",
    "multipliers",
    "parse_model",
    "pooled",
    "pooling",
    "read_table",
    "solve",
    "wald",
]
