"""Drawing data from a known model, and Monte Carlo studies."""

from sem_engine.simulation import sweeps
from sem_engine.simulation.chunk import LEVEL
from sem_engine.simulation.completion import completed
from sem_engine.simulation.draws import ERRORS, TAIL_DF, Batch, Sampler, World, whole_number
from sem_engine.simulation.findings import finding, finite_moments, moment_note
from sem_engine.simulation.process import dated_state, solve, states_of
from sem_engine.simulation.runs import (
    Key,
    Runs,
    Score,
    draws_of,
    estimates_of,
    instruments_of,
    scores_of,
    true_value,
)
from sem_engine.simulation.scatter import clouds
from sem_engine.simulation.study import Simulation, monte_carlo
from sem_engine.simulation.sweeps import by_size, by_strength, left_out
from sem_engine.simulation.truth import coefficient_name, covariance_from, true_coefficients

__all__ = [
    "ERRORS",
    "LEVEL",
    "TAIL_DF",
    "Batch",
    "Key",
    "Runs",
    "Sampler",
    "Score",
    "Simulation",
    "World",
    "by_size",
    "by_strength",
    "clouds",
    "coefficient_name",
    "completed",
    "covariance_from",
    "dated_state",
    "draws_of",
    "estimates_of",
    "finding",
    "finite_moments",
    "instruments_of",
    "left_out",
    "moment_note",
    "monte_carlo",
    "scores_of",
    "solve",
    "states_of",
    "sweeps",
    "true_coefficients",
    "true_value",
    "whole_number",
]
