"""What one particular sample can support, with an explanation where it cannot."""

import numpy as np

from sem_engine.arrays import Array, diagonal, outer
from sem_engine.data import COLLINEAR, Sample, dependencies, rounding
from sem_engine.errors import DataError, EstimationError, counted, listed
from sem_engine.estimators import Method, Problem, fits_exactly, k_class_theta
from sem_engine.identification import identify
from sem_engine.model import Model, Span

_NO_STRENGTH = 1e-14  # the share of a combination of regressors that the instruments explain
_NEARLY = 1e-2  # of a regressor's spread; what is left of it below this may be mere rounding
_SINGLE_PRECISION = 1e-5  # likewise, and left by Stata's floats
_ROWS_READ = 2000
MAX_CONDITIONS = 1500  # equations × instruments, in system GMM


def check_regressors(sample: Sample, problem: Problem) -> None:
    """Every equation needs more rows than coefficients, and regressors that are not collinear."""
    for label, size in zip(problem.design.labels, problem.design.sizes, strict=True):
        if problem.freedom <= size:
            raise DataError(
                f"The equation {label} has {counted(size, 'coefficient')} but only {counted(problem.nobs, 'row')} "
                f"can be used. It needs more rows than coefficients{' and effects' * bool(problem.absorbed)}. "
                f"{' '.join(sample.notes)}".strip()
            )
    triangle = problem.triangle[0, : problem.size, : problem.size]
    loadings = np.hstack([block[:, :-1] for block in problem.design.blocks])
    dependent = dependencies(triangle, sample.model.structure.variables, loadings, sample.precision)
    if not dependent:
        return
    last = min(dependent)
    label = problem.design.labels[problem.owner[last]]
    names = [sample.model.coefficients[problem.design.free[j]][1] for j in np.flatnonzero(dependent[last])]
    if len(names) == 1:
        raise DataError(f"In the equation {label}, {names[0]} is zero in every row used. Remove it.")
    raise DataError(
        f"In the equation {label}, {listed(names, most=30)} are collinear: one is an exact combination of the "
        "others, so their effects cannot be told apart. Remove one of them."
    )


def first_stage_faults(model: Model, problem: Problem) -> dict[str, str]:
    """Equations whose instruments, in this sample, explain too much or too little."""
    design, p = problem.design, problem.size
    columns = problem.columns[0] @ problem.triangle[0]  # regressors, then left sides, in the user's units
    unexplained = np.linalg.norm(columns[len(problem.moments.instruments) :], axis=0)
    scale = np.append(np.linalg.norm(columns[:, :p], axis=0), np.abs(problem.scale[0]))
    faults: dict[str, str] = {}
    for j in reversed(np.flatnonzero(unexplained <= _NEARLY * scale).tolist()):
        exact = unexplained[j] <= COLLINEAR * scale[j]
        if j >= p:
            faults |= _explained_left_side(problem, j - p) if exact else {}
        elif design.endogenous[j] and (exact or _only_rounding_is_left(problem, j, unexplained[j])):
            faults |= _perfect_first_stage(model, problem, *model.coefficients[design.free[j]])
    within = problem.projected[0, :p, :p] * (design.owner[:, None] == design.owner)
    if np.linalg.eigvalsh(within).min(initial=1) < _NO_STRENGTH:
        faults |= _lacking_instruments(model, problem)
    return {label: faults[label] for label in design.labels if label in faults}


def _only_rounding_is_left(problem: Problem, regressor: int, unexplained: float) -> bool:
    """Whether the first stage is exact but for the digits kept, as when a column holds an instrument's log."""
    if problem.moments.rows is None:
        return False
    rows = problem.moments.rows[0, :_ROWS_READ]
    values = rows @ np.hstack([block[:, :-1] for block in problem.design.blocks])[:, regressor]
    error = unexplained / np.sqrt(max(problem.freedom - len(problem.moments.instruments), 1))
    if error > _NEARLY * values.std():
        return False
    instruments = rows[:, list(problem.moments.instruments)]
    weighted = [(1.0, values), *zip(np.linalg.lstsq(instruments, values)[0], instruments.T, strict=True)]
    variance = sum(np.mean((w * rounding(column)) ** 2) for w, column in weighted if (column % 1).any())
    return bool(error <= np.sqrt(variance) + _SINGLE_PRECISION * values.std())


def _perfect_first_stage(model: Model, problem: Problem, label: str, term: str) -> dict[str, str]:
    if _fixed_by_identities(model, label, term):
        return {}
    cause = (
        f"there are as many instruments as rows ({problem.nobs}). Use fewer instruments or more rows"
        if len(problem.moments.instruments) >= problem.freedom
        else f"{term} is an exact combination of the instruments. Remove any that is computed from it"
    )
    return {label: f"In {label}, the first stage for {term} is perfect, so 2SLS would be OLS: {cause}."}


def _explained_left_side(problem: Problem, equation: int) -> dict[str, str]:
    label, instrumented = (
        problem.design.labels[equation],
        problem.design.endogenous[problem.owner == equation].any(),
    )
    if (
        not instrumented
        or len(problem.moments.instruments) >= problem.freedom
        or fits_exactly(problem)[0, equation]
    ):
        return {}
    return {
        label: f"The instruments explain the left side of {label} exactly, so they contain its error. "
        "Remove any instrument that is computed from it."
    }


def _lacking_instruments(model: Model, problem: Problem) -> dict[str, str]:
    verdicts, faults = identify(model), {}
    for label, members in zip(problem.design.labels, problem.members, strict=True):
        own = members[:-1]
        if (
            problem.design.endogenous[own].any()
            and verdicts[label].identified
            and verdicts[label].relies_on == "own"
        ):
            strengths = np.linalg.eigvalsh(problem.projected[0, own[:, None], own])
            if lacking := int((strengths < _NO_STRENGTH).sum()):
                faults[label] = (
                    f"{label} is not identified in these data: it lacks {counted(lacking, 'instrument')}, because "
                    "what it leaves out is collinear with what it includes, or unrelated to its endogenous "
                    "regressors. Add an instrument that varies on its own."
                )
    return faults


def _fixed_by_identities(model: Model, label: str, name: str) -> bool:
    """Whether identities make a regressor a sum of predetermined variables, and so its own instrument."""
    structure, exogenous = model.structure, len(model.structure.exogenous)
    term = next(term for term in model.equation(label).terms if term.text == name)
    span: Span[int] = Span()
    rows = (*structure.identities, structure.loadings[term])
    found = [span.add(i, {j: w for j, w in row.items() if j >= exogenous}) for i, row in enumerate(rows)]
    return found[-1] is not None and term not in model.endogenous


def check_system(problem: Problem, method: Method) -> None:
    """A system method weights by Σ⁻¹, so Σ must have an inverse."""
    labels, nobs = problem.design.labels, problem.freedom
    opening = f"{method.title} needs the inverse of the error covariance Σ, which is singular"
    closing = "Single-equation methods still run."
    if exact := [label for label, fits in zip(labels, fits_exactly(problem)[0], strict=True) if fits]:
        raise EstimationError(
            f"{opening}: the equation {exact[0]} fits exactly and has no error. If it is an identity, "
            f"write it with = in place of ~; otherwise drop it. {closing}"
        )
    if len(labels) >= nobs:
        raise EstimationError(
            f"{opening}: {counted(len(labels), 'equation')} cannot have independent residuals in only "
            f"{counted(nobs, 'row')}. Drop equations or add rows. {closing}"
        )
    theta = k_class_theta(problem, float(method.instrumented))[0]
    sigma = problem.sigma(theta if np.isfinite(theta).all() else np.zeros_like(theta))[0]
    if dependent := _dependent_errors(problem, sigma):
        raise EstimationError(
            f"{opening}: the errors of {listed(dependent)} are linearly dependent, as with shares that sum "
            f"to one or too few rows. Drop one of these equations. {closing}"
        )
    conditions = len(labels) * len(problem.moments.instruments)
    if method.stacks_conditions and conditions > min(nobs - 1, MAX_CONDITIONS):
        raise EstimationError(
            f"System GMM has {conditions} moment conditions here (equations × instruments). It needs more rows "
            f"than that (there are {nobs}), and takes at most {MAX_CONDITIONS}. Use GMM by equation, or 3SLS."
        )


def _dependent_errors(problem: Problem, sigma: Array) -> list[str]:
    size = np.sqrt(diagonal(sigma))
    values, vectors = np.linalg.eigh(sigma / outer(size))
    if values[0] > 0.1:
        return []
    involved = np.abs(vectors[:, 0]) > 1e-2
    if values[0] > 1e-11:
        # Published shares sum to one only up to rounding: look for errors that cancel with equal weights.
        weights = (vectors[:, 0] / size / problem.scale[0])[involved]
        in_units = problem.scale[0] * involved
        spread = float(np.sqrt(max(in_units @ sigma @ in_units, 0)))
        if np.ptp(weights) > 0.3 * np.abs(weights).max() or spread > 2 * _rounding_noise(problem, involved):
            return []
    return [label for label, used in zip(problem.design.labels, involved, strict=True) if used]


def _rounding_noise(problem: Problem, equations: np.ndarray) -> float:
    """The standard deviation that rounding gives the sum of these left sides, with room for a printer's slip."""
    if problem.moments.rows is None:
        return 0.0
    lefts = (problem.moments.rows[0] @ np.column_stack([block[:, -1] for block in problem.design.blocks]))[
        :, equations
    ]
    total = lefts.sum(axis=1)
    constant = total.std() < min(2e-3 * abs(total.mean()), 0.1 * lefts.std(axis=0).max())
    return float(
        total.std() if constant else np.sqrt(sum((rounding(values) ** 2).mean() / 3 for values in lefts.T))
    )
