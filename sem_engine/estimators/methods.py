"""The table of estimators. To add one, write its function and give it a row here."""

from collections.abc import Callable, Iterable
from dataclasses import KW_ONLY, dataclass, replace
from functools import partial
from math import isfinite
from numbers import Integral, Real
from typing import Literal

from sem_engine.errors import EstimationError, listed
from sem_engine.estimators import gls, gmm, kclass
from sem_engine.estimators.distance import minimum_distance
from sem_engine.estimators.full_information import fiml
from sem_engine.estimators.jive import jive
from sem_engine.estimators.problem import Problem
from sem_engine.estimators.solution import SANDWICHES, Options, Solution

COVARIANCES = ("classical", *SANDWICHES, "hessian", "bhhh")
MAX_HAC_LAGS = 10_000


_USUAL = ("classical", *SANDWICHES)
_SINGULAR = "A matrix that it must invert is singular. Look for irrelevant instruments or too few rows."
_SINGULAR_WEIGHT = (
    "Its weight matrix is singular, as when a dummy marks a single row or a fit is exact. Use 2SLS or 3SLS."
)


@dataclass(frozen=True)
class Method:
    """An estimator, with what it needs and supports. Callers ask these fields, and never judge by the key.

    The defaults claim the least, so that a new row is refused what its function may not handle.
    """

    key: str
    title: str
    name: str
    solve: Callable[[Problem, Options], Solution]
    _: KW_ONLY
    system: bool = False  # estimates all equations together
    instrumented: bool = True
    # Those that `solve` computes. Without "classical", the first takes its place.
    covariances: tuple[str, ...] = ("classical",)
    honours_links: bool = False  # restrictions across equations
    takes_effects: bool = False  # is right on data from which fixed effects were absorbed
    # How many it has with normal errors: "spare" is one for each spare instrument, and "kappa" depends on κ.
    moments: Literal["all", "spare", "none", "kappa", "unknown"] = "unknown"
    likelihood: bool = False  # of the whole system, which must be complete and may have zero covariances
    needs_rows: bool = False  # even with classical errors
    needs_identification: bool = True
    needs_exact: bool = False  # identification
    needs_kappa: bool = False
    stacks_conditions: bool = False  # weights all equations' moment conditions together
    shows_kappa: bool = False
    why_unsolved: str = _SINGULAR

    def effective(self, options: Options) -> Options:
        """The options that it works under, where it has no classical covariance."""
        lacks = options.cov == "classical" and "classical" not in self.covariances
        return replace(options, cov=self.covariances[0]) if lacks else options


_linear = partial(Method, covariances=_USUAL, honours_links=True, takes_effects=True, moments="spare")
_least_squares = partial(_linear, instrumented=False, moments="all")
_by_kappa = partial(_linear, honours_links=False, shows_kappa=True)
_gmm = partial(_linear, covariances=SANDWICHES, needs_rows=True, why_unsolved=_SINGULAR_WEIGHT)

METHODS = {
    method.key: method
    for method in (
        _least_squares("ols", "OLS", "Ordinary least squares", kclass.ols, needs_identification=False),
        # Solving back from the reduced form of an exactly identified equation is the same algebra as 2SLS.
        _linear(
            "ils", "ILS", "Indirect least squares", kclass.two_stage, honours_links=False, needs_exact=True
        ),
        _linear("2sls", "2SLS", "Two-stage least squares", kclass.two_stage),
        _by_kappa("liml", "LIML", "Limited-information maximum likelihood", kclass.liml, moments="none"),
        _by_kappa("fuller", "Fuller", "Fuller's modified LIML", kclass.fuller, moments="all"),
        _by_kappa(
            "kclass",
            "k-class",
            "k-class with a chosen κ",
            kclass.given_kappa,
            honours_links=True,
            moments="kappa",
            needs_kappa=True,
            why_unsolved="Z′(I − κM)Z is not positive definite at this κ. Choose a κ no larger than LIML's.",
        ),
        Method(
            "jive",
            "JIVE",
            "Jackknife instrumental variables",
            jive,
            covariances=_USUAL,
            moments="none",
            needs_rows=True,
            why_unsolved="It predicts each row from the others, which fails when an instrument marks a single row or "
            "is irrelevant. Drop that instrument, or use LIML.",
        ),
        _gmm("gmm", "GMM", "Two-step GMM, equation by equation", gmm.gmm),
        _least_squares("sur", "SUR", "Seemingly unrelated regressions", gls.sur, system=True),
        _least_squares("isur", "Iterated SUR", "Iterated SUR", gls.iterated_sur, system=True),
        _linear("3sls", "3SLS", "Three-stage least squares", gls.three_stage, system=True),
        _linear("i3sls", "Iterated 3SLS", "Iterated 3SLS", gls.iterated_three_stage, system=True),
        _gmm(
            "system_gmm",
            "System GMM",
            "Two-step GMM for the system",
            gmm.system_gmm,
            system=True,
            stacks_conditions=True,
        ),
        _linear(
            "md",
            "Min. distance",
            "Minimum distance from the reduced form",
            minimum_distance,
            system=True,
            moments="none",
            why_unsolved="The reduced form's residual covariance is singular. "
            "Use fewer instruments, more rows, or 3SLS.",
        ),
        _linear(
            "fiml",
            "FIML",
            "Full-information maximum likelihood",
            fiml,
            system=True,
            covariances=COVARIANCES,
            moments="none",
            likelihood=True,
        ),
    )
}
FIVE = ("ols", "2sls", "liml", "3sls", "fiml")


def method_named(key: str) -> Method:
    folded = str(key).strip().lower()
    if folded not in METHODS:
        raise EstimationError(f"There is no method {key}. Choose from {listed(METHODS, 20, 'or')}.")
    return METHODS[folded]


def methods_named(keys: Iterable[str] | str) -> list[Method]:
    chosen = [
        method_named(key)
        for key in (keys if isinstance(keys, Iterable) and not isinstance(keys, str) else [keys])
    ]
    if not chosen:
        raise EstimationError("No method was chosen. Name at least one, such as 2sls.")
    return chosen


def options_among_others(method: Method, options: Options) -> Options:
    """When several methods run together, one that lacks the covariance keeps "classical", and says so."""
    return options if options.cov in method.covariances else replace(options, cov="classical")


def checked_options(options: Options) -> Options:
    if options.cov not in COVARIANCES:
        raise EstimationError(
            f"There is no covariance {options.cov}. Choose {listed(COVARIANCES, word='or')}."
        )
    for name, value in (("kappa", 0 if options.kappa is None else options.kappa), ("fuller", options.fuller)):
        if not isinstance(value, Real) or not isfinite(value) or abs(float(value)) > 1e6:
            raise EstimationError(f"{name} must be a number of moderate size, such as 1.")
    if options.fuller < 0:
        raise EstimationError("fuller must not be negative. The usual choices are 1 and 4.")
    limit = options.max_iterations
    if limit is not None and not (isinstance(limit, Integral) and limit > 0):
        raise EstimationError("max_iterations must be a whole number above zero.")
    names = options.cluster
    is_pair = isinstance(names, tuple) and len(names) == 2 and all(isinstance(name, str) for name in names)
    if not (names is None or isinstance(names, str) or (is_pair and names[0] != names[1])):
        raise EstimationError(
            'cluster must be the name of one column, such as "state", or of two, such as ["firm", "year"].'
        )
    lags = options.lags
    if lags is not None and not (isinstance(lags, Integral) and 0 <= lags <= MAX_HAC_LAGS):
        raise EstimationError(f"lags must be a whole number from 0 to {MAX_HAC_LAGS:,}, such as 4.")
    return options
