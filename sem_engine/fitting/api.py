"""`estimate` and `compare`."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from sem_engine.data import Data, Sample, build_sample
from sem_engine.errors import DataError, EstimationError, SemError
from sem_engine.estimators import (
    FIVE,
    Method,
    Options,
    Problem,
    checked_options,
    design_of,
    method_named,
    methods_named,
    options_among_others,
)
from sem_engine.fitting.admission import admit
from sem_engine.fitting.checks import check_regressors, check_system, first_stage_faults
from sem_engine.fitting.comparison import Comparison
from sem_engine.fitting.covariances import resolved
from sem_engine.fitting.fit import Fit
from sem_engine.model import Model, as_model


def estimate(
    model: Model | str,
    data: Data,
    method: str = "2sls",
    *,
    cov: str = "classical",
    cluster: str | Sequence[str] | None = None,
    lags: int | None = None,
    small_sample: bool = False,
    kappa: float | None = None,
    fuller: float = 1.0,
    max_iterations: int | None = None,
) -> Fit:
    """Estimate a model by one method. docs/methods.md gives each formula.

    `cov` is "classical", "robust", "cluster" (by the one or two columns `cluster`, or else the panel's unit), "hac"
    (with Bartlett weights over `lags` periods), "ewc" (equal-weighted cosines) or "drift" (the same, allowing for a
    slow drift in the errors), and for FIML also "hessian" or "bhhh". `small_sample` divides by T − k in place of T and
    uses the t distribution. `kappa` is for "kclass" and `fuller` for "fuller".
    """
    chosen = method_named(method)
    options = _checked(Options(cov, bool(small_sample), kappa, fuller, max_iterations, True, cluster, lags))
    return Study(build_sample(as_model(model), data)).fit(chosen, options)


def compare(
    model: Model | str,
    data: Data,
    methods: Iterable[str] = FIVE,
    *,
    cov: str = "classical",
    cluster: str | Sequence[str] | None = None,
    lags: int | None = None,
    small_sample: bool = False,
    kappa: float | None = None,
    fuller: float = 1.0,
    max_iterations: int | None = None,
) -> Comparison:
    """Estimate a model by several methods on one sample. A method that fails is listed in `failures`.

    A method that lacks `cov` stays at "classical".
    """
    chosen = methods_named(methods)
    options = _checked(Options(cov, bool(small_sample), kappa, fuller, max_iterations, True, cluster, lags))
    sample = build_sample(as_model(model), data)
    return Study(sample).compare(chosen, resolved(sample, options))  # a bad cluster is no method's failure


def _checked(options: Options) -> Options:
    checked_options(options)
    for name, value, cov in (("cluster", options.cluster, "cluster"), ("lags", options.lags, "hac")):
        if value is not None and options.cov != cov:
            raise EstimationError(
                f'{name}= has no effect on the {options.cov} covariance. Pass cov="{cov}" too.'
            )
    return options


class Study:
    """One model on one sample, factored once for any number of methods."""

    def __init__(self, sample: Sample) -> None:
        self.sample, self.model = sample, sample.model
        self._problems: dict[tuple[str, ...], Problem] = {}
        check_regressors(sample, self.problem(self.model.labels))

    def problem(self, labels: tuple[str, ...]) -> Problem:
        if labels not in self._problems:
            self._problems[labels] = Problem(design_of(self.model, labels), self.sample.moments)
        return self._problems[labels]

    def compare(self, methods: list[Method], options: Options) -> Comparison:
        fits: dict[str, Fit | SemError] = {}
        for method in methods:
            try:
                fits[method.key] = self.fit(method, options_among_others(method, options))
            except SemError as error:
                fits[method.key] = error
        return Comparison(self.sample, fits)

    def fit(self, method: Method, options: Options) -> Fit:
        skipped = admit(self.model, method, options)
        options = resolved(self.sample, method.effective(options))
        faults = self._faults if method.instrumented else {}
        faults = {label: why for label, why in faults.items() if label not in skipped}
        skipped |= faults
        labels = tuple(label for label in self.model.labels if label not in skipped)
        if faults and (method.system or not labels):
            raise DataError(" ".join(faults.values()))
        if not labels:
            return Fit(self.sample, method, options, skipped, None)
        problem = self.problem(labels)
        if method.system:
            check_system(problem, method)
        solution = method.solve(problem, options)
        if not np.isfinite(solution.theta).all():
            raise EstimationError(f"{method.title} has no solution on these data. {method.why_unsolved}")
        return Fit(self.sample, method, options, skipped, (problem, solution))

    @cached_property
    def _faults(self) -> dict[str, str]:
        return first_stage_faults(self.model, self.problem(self.model.labels))
