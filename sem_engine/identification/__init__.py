"""Which equations are identified, and what would cure the others, from the model alone."""

from sem_engine.identification.curing import Cure, Cures, cures
from sem_engine.identification.defined_names import undeclared_names
from sem_engine.identification.readings import (
    answers,
    contradictions,
    is_instrumented,
    multiplied_effects,
    question,
    squared_sums,
    unasked_instruments,
)
from sem_engine.identification.shape import left_sides, parameter_count, shape_of
from sem_engine.identification.symbolic import SIZE_LIMIT, SymbolicForm, require_reduced_form, symbolic_form
from sem_engine.identification.tableau import Tableau, in_reading_order, line_names, signed_sum, tableau_of
from sem_engine.identification.verdicts import (
    Identification,
    Verdict,
    free_coefficients,
    identify,
    order_count,
    why_unsolvable,
)

__all__ = [
    "SIZE_LIMIT",
    "Cure",
    "Cures",
    "Identification",
    "SymbolicForm",
    "Tableau",
    "Verdict",
    "answers",
    "contradictions",
    "cures",
    "free_coefficients",
    "identify",
    "in_reading_order",
    "is_instrumented",
    "left_sides",
    "line_names",
    "multiplied_effects",
    "order_count",
    "parameter_count",
    "question",
    "require_reduced_form",
    "shape_of",
    "signed_sum",
    "squared_sums",
    "symbolic_form",
    "tableau_of",
    "unasked_instruments",
    "undeclared_names",
    "why_unsolvable",
]
