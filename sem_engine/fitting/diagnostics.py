"""Run the specification tests that belong to a fit, and say why the others do not apply."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from textwrap import indent

import numpy as np
import pandas as pd

from sem_engine.errors import EstimationError, listed, suggestion
from sem_engine.estimators import INDEPENDENT, METHODS, Options, Problem, fits_exactly
from sem_engine.fitting.api import Study
from sem_engine.fitting.categories import dummies_of
from sem_engine.fitting.estimates import require_fit
from sem_engine.fitting.findings import Findings
from sem_engine.fitting.fit import Fit
from sem_engine.fitting.judging import judged
from sem_engine.fitting.one_equation import (
    TOO_MANY_INSTRUMENTS,
    attempt,
    endogenous_regressors,
    equation_problem,
    error_tests,
    own_problem,
    place_of,
)
from sem_engine.fitting.over_time import steps
from sem_engine.fitting.reasons import contradiction, p_text, shortfall
from sem_engine.fitting.trust import fault_in
from sem_engine.formatting import printable
from sem_engine.identification import identify
from sem_engine.inference import (
    ERRORS,
    Hypothesis,
    Strength,
    Test,
    diagonal,
    durbin_watson,
    exogeneity,
    hausman,
    orthogonality,
    partialled,
    residual_rows,
    strength,
)
from sem_engine.inference import overidentification as overid
from sem_engine.model import Term


@dataclass(frozen=True, eq=False, repr=False)
class EquationTests:
    first_stage: dict[str, Test]  # by endogenous regressor
    partial_r_squared: dict[str, float]
    conditional_f: dict[str, float]
    strength: Strength | None
    cragg_donald: Test
    sargan: Test
    hansen_j: Test
    liml_root: Test
    wu_hausman: Test
    difference_in_j: Test
    serial_correlation: Test
    heteroskedasticity: Test
    durbin_watson: float | None  # of the fit's own residuals

    def __iter__(self) -> Iterator[Test]:
        """The tests of the instruments."""
        yield from self.first_stage.values()
        yield from (self.cragg_donald, self.sargan, self.hansen_j, self.liml_root)
        yield from (self.wu_hausman, self.difference_in_j)

    @printable
    def __repr__(self) -> str:
        found = (self.strength, *self, self.serial_correlation, self.heteroskedasticity)
        return "\n".join(repr(item) for item in found if item)


@dataclass(frozen=True, eq=False, repr=False)
class Diagnostics:
    equations: dict[str, EquationTests]
    system: dict[str, Test]
    caveats: tuple[str, ...] = ()  # faults of an equation, which the tests may not show

    @printable
    def __repr__(self) -> str:
        groups = [*self.equations.items(), ("system", "\n".join(map(repr, self.system.values())))]
        return "\n".join([*(f"{name}\n{indent(str(tests), '  ')}" for name, tests in groups), *self.caveats])


def diagnose(fit: Fit) -> Diagnostics:
    """Every specification test for the fit's model and sample. Each uses the estimator that defines it."""
    require_fit(fit)
    labels = fit.model.labels
    faults = tuple(filter(None, (fault_in(fit, label) for label in labels)))
    return Diagnostics({label: equation_tests(fit, label) for label in labels}, system_tests(fit), faults)


def exogeneity_test(
    fit: Fit, equation: str, regressors: Iterable[str] | str, *, robust: bool = False
) -> Test:
    """Durbin–Wu–Hausman, or difference-in-J if `robust`, for some of an equation's endogenous regressors.

    For some of its instruments it is the C statistic, with classical errors unless `robust`.
    """
    names = list(dict.fromkeys([regressors] if isinstance(regressors, str) else regressors))
    if not names:
        raise EstimationError("Name at least one endogenous regressor or instrument to test.")
    problem = equation_problem(fit, equation)
    if doubted := _instruments_named(fit, equation, names):
        dependence = (fit._options.dependence or INDEPENDENT) if robust else None
        return _qualified(fit, orthogonality.c_statistic(problem, doubted, listed(names), dependence))
    tested = np.flatnonzero(problem.design.endogenous)[[place_of(fit, problem, name) for name in names]]
    if robust:
        return exogeneity.difference_in_j(
            problem, tested, listed(names), fit._options.dependence or INDEPENDENT
        )
    return _qualified(fit, exogeneity.wu_hausman(problem, tested, listed(names)), "difference-in-J")


def _instruments_named(fit: Fit, equation: str, names: list[str]) -> list[int]:
    """Their positions among the predetermined variables, or none if the names are not instruments."""
    known, used = fit.model.structure.exogenous, fit._sample.moments.instruments
    found = {
        name: [j for j in used if known[j].text == name or known[j] in dummies_of(Term.column(name), known)]
        for name in names
    }
    if any(found.values()) and (others := [name for name in names if not found[name]]):
        if set(others) & set(endogenous_regressors(fit, equation)):
            raise EstimationError(
                "Test instruments and endogenous regressors apart, since their tests differ."
            )
        raise EstimationError(f"{others[0]} is not an instrument. {suggestion(others[0], fit.instruments)}")
    return [j for positions in found.values() for j in positions]


def equation_tests(fit: Fit, label: str) -> EquationTests:
    names = endogenous_regressors(fit, label)
    everyone = listed(names) or "every regressor"

    def run(hypothesis: Hypothesis, test: Callable[[Problem], Test], instead: str = "") -> Test:
        return _qualified(fit, attempt(hypothesis, lambda: test(equation_problem(fit, label))), instead)

    def run_exogeneity(name: str, robust: bool) -> Test:
        hypothesis = exogeneity.hypothesis(name, everyone)
        if not names:
            return hypothesis.declined(strength.NO_ENDOGENOUS)
        return attempt(hypothesis, lambda: exogeneity_test(fit, label, names, robust=robust))

    dependence = fit._options.dependence
    part = partialled(own_problem(fit, label), 0, dependence)
    found = judged(fit._run, label)
    stages = {name: strength.first_stage_f(part, j, name) for j, name in enumerate(names)}
    return EquationTests(
        {name: test for name, (test, _) in stages.items()},
        {name: share for name, (_, share) in stages.items()},
        strength.conditional_f(part, names),
        _beside_the_advice(strength.strength_of(part, names), found),
        run(strength.CRAGG_DONALD, strength.cragg_donald),
        _overruled(run(overid.SARGAN, overid.sargan, "Hansen J"), found),
        _overruled(
            run(overid.HANSEN_J, lambda problem: overid.hansen_j(problem, dependence or INDEPENDENT)), found
        ),
        _overruled(run(overid.LIML_ROOT, overid.liml_root, "Hansen J"), found),
        run_exogeneity("Durbin–Wu–Hausman", robust=False),
        run_exogeneity("Difference-in-J", robust=True),
        *error_tests(fit, label),
        durbin_watson_of(fit, label),
    )


def system_tests(fit: Fit) -> dict[str, Test]:
    study = Study(fit._sample)

    sandwich = fit._options.dependence or INDEPENDENT

    def solved(method: str) -> Fit:
        if len(fit.instruments) >= study.problem(fit.model.labels).freedom:
            raise EstimationError(TOO_MANY_INSTRUMENTS)
        follows = method == "system_gmm" and fit._options.dependence
        result = study.fit(METHODS[method], fit._options if follows else Options(search=True))
        if not result.converged:
            raise EstimationError(f"{METHODS[method].title} did not converge.")
        return result

    def several(hypothesis: Hypothesis, test: Callable[[], Test]) -> Test:
        if len(fit.model.equations) < 2:
            return hypothesis.declined("It compares equations, and the model has only one to estimate.")
        return attempt(hypothesis, test)

    tests = {
        "hansen_sargan": attempt(
            overid.HANSEN_SARGAN, lambda: overid.hansen_sargan(solved("3sls")._parts[0])
        ),
        "likelihood_ratio": attempt(
            overid.LIKELIHOOD_RATIO, lambda: overid.likelihood_ratio(*solved("fiml")._parts)
        ),
        "hansen_j": attempt(overid.SYSTEM_J, lambda: overid.system_j(*solved("system_gmm")._parts, sandwich)),
        "hausman": several(hausman.HAUSMAN, lambda: hausman.hausman(solved("3sls")._parts[0])),
        "breusch_pagan": several(diagonal.BREUSCH_PAGAN, lambda: _breusch_pagan(fit, study)),
        "diagonal_ratio": several(diagonal.DIAGONAL_RATIO, lambda: _diagonal_ratio(study)),
    }
    return {key: _qualified(fit, test) for key, test in tests.items()}


def residual_correlations(fit: Fit) -> pd.DataFrame:
    size = np.sqrt(np.diag(fit.sigma))
    return fit.sigma / np.outer(size, size)


def _overruled(test: Test, found: Findings) -> Test:
    """Tests of overidentification can differ. One that the advice does not follow says which it does."""
    deciding = found.agreement
    if deciding is None or not test.applies or test.rejects == found.contradicted:
        return test
    opening = "Rejected at 5%" if test.rejects else "Not rejected at 5%"
    if found.contradicted and not deciding.rejects:
        return replace(test, sentence=f"{opening}, but {contradiction(found)}: go by that.")
    better = f"{deciding.name} with {ERRORS[deciding.cov]} errors suits these data better"
    result = "rejects" if deciding.rejects else "does not reject"
    return replace(test, sentence=f"{opening}, but {better} and {result} ({p_text(deciding)}): go by that.")


def _beside_the_advice(own: Strength | None, found: Findings) -> Strength | None:
    if own and found.weak and found.strength and not found.strength.weak:
        return replace(own, shortfall=shortfall(found))
    return own and own.beside(found.strength)


def _qualified(fit: Fit, test: Test, instead: str = "") -> Test:
    """A test that cannot follow the fit's covariance says so."""
    if not (test.applies and test.cov == "classical" and fit._options.dependence):
        return test
    advice = f": go by {instead}" if instead else ""
    caveat = f"It assumes classical errors, not {ERRORS[fit._options.cov]} ones{advice}."
    return replace(test, sentence=f"{test.sentence} {caveat}")


def durbin_watson_of(fit: Fit, label: str) -> float | None:
    if fit._sample.columns is None or label not in fit.equations:
        return None
    apart = steps(fit._sample)
    if not (apart == 1).any() or (apart == 0).any():
        return None
    problem, solution = fit._parts
    return float(
        durbin_watson(residual_rows(problem, solution.theta), apart == 1)[fit.equations.index(label)]
    )


def _breusch_pagan(fit: Fit, study: Study) -> Test:
    instrumented = fit._method.instrumented
    first_step = study.fit(METHODS["2sls" if instrumented else "ols"], Options())
    if first_step.skipped:
        raise EstimationError(
            f"It needs residuals from every equation. {' '.join(first_step.skipped.values())}"
        )
    if fits_exactly(first_step._parts[0]).any():
        raise EstimationError("An equation fits exactly, so it has no error to test.")
    return diagonal.breusch_pagan(first_step._parts[0], instrumented)


def _diagonal_ratio(study: Study) -> Test:
    if any(verdict.relies_on == "covariances" for verdict in identify(study.model).values()):
        raise EstimationError(
            "The zero covariances identify the model, so it cannot be estimated without them."
        )
    return diagonal.diagonal_ratio(study.fit(METHODS["fiml"], Options())._parts[0])
