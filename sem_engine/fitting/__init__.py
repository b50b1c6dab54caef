"""From a model and data to labelled results: checks, `estimate`, `compare` and `Fit`."""

from sem_engine.fitting.admission import admit
from sem_engine.fitting.advice import Advice, advise
from sem_engine.fitting.api import Study, compare, estimate
from sem_engine.fitting.checks import MAX_CONDITIONS
from sem_engine.fitting.comparison import Comparison, sample_of, side_by_side
from sem_engine.fitting.covariances import resolved
from sem_engine.fitting.diagnostics import (
    EquationTests,
    diagnose,
    durbin_watson_of,
    equation_tests,
    exogeneity_test,
    residual_correlations,
    system_tests,
)
from sem_engine.fitting.estimates import coefficient_index, require_fit
from sem_engine.fitting.fit import Fit
from sem_engine.fitting.hypotheses import (
    Derived,
    _spare_rows,
    advised_set,
    anderson_rubin,
    delta_method,
    wald,
)
from sem_engine.fitting.layout import Block, Layout
from sem_engine.fitting.notes import WEAK, few_rows
from sem_engine.fitting.one_equation import (
    anderson_rubin_parts,
    endogenous_regressors,
    equation_problem,
)
from sem_engine.fitting.reduced_form import Effects, on_instruments, reduced_form_effects
from sem_engine.fitting.series import as_columns, first_stage_residuals
from sem_engine.fitting.summary import headline
from sem_engine.fitting.trust import Trust, trust

__all__ = [
    "MAX_CONDITIONS",
    "WEAK",
    "Advice",
    "Block",
    "Comparison",
    "Derived",
    "Effects",
    "EquationTests",
    "Fit",
    "Layout",
    "Study",
    "Trust",
    "_spare_rows",
    "admit",
    "advise",
    "advised_set",
    "anderson_rubin",
    "anderson_rubin_parts",
    "as_columns",
    "coefficient_index",
    "compare",
    "delta_method",
    "diagnose",
    "durbin_watson_of",
    "endogenous_regressors",
    "equation_problem",
    "equation_tests",
    "estimate",
    "exogeneity_test",
    "few_rows",
    "first_stage_residuals",
    "headline",
    "on_instruments",
    "reduced_form_effects",
    "require_fit",
    "residual_correlations",
    "resolved",
    "sample_of",
    "side_by_side",
    "system_tests",
    "trust",
    "wald",
]
