"""Monte Carlo studies: draw many samples from a known model, and estimate each of them."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from sem_engine.arrays import Array
from sem_engine.data import Data, triangular_factor
from sem_engine.errors import EstimationError, IdentificationError, SemError
from sem_engine.estimators import FIVE, Method, Options, checked_options, methods_named, options_among_others
from sem_engine.fitting import admit, resolved
from sem_engine.model import Model, as_model
from sem_engine.simulation.chunk import Chunk, Estimates
from sem_engine.simulation.draws import Sampler, World, whole_number
from sem_engine.simulation.runs import Runs
from sem_engine.simulation.truth import Params, true_counterparts

MAX_REPLICATIONS = 1_000_000
MAX_ESTIMATES = 50_000_000  # replications × coefficients × methods, which are all kept
MAX_DRAWS = 10_000_000_000  # replications × rows × variables
_CHUNK_CELLS = 2**20  # numbers in the largest array of a chunk
_PATIENCE = 20  # a method that fails in all of the first so many replications is given up

# Once glibc has freed a block this large, it reuses a chunk's arrays and does not fault their pages in afresh.
np.empty(2 * _CHUNK_CELLS)


def monte_carlo(
    model: Model | str,
    params: Params,
    sigma: Any,
    n: int | None = None,
    replications: int = 1000,
    methods: Iterable[str] = FIVE,
    seed: int = 0,
    *,
    errors: str = "normal",
    data: Data | None = None,
    estimated: Model | str | None = None,
    cov: str = "classical",
    cluster: str | None = None,
    lags: int | None = None,
    small_sample: bool = False,
    kappa: float | None = None,
    fuller: float = 1.0,
    max_iterations: int | None = None,
) -> Runs:
    """Draw samples of `n` rows (100 by default) from a complete linear model, and estimate each.

    `params` maps (equation, term) to its true value, and `sigma` is the covariance matrix of the errors; a
    fit's `params` and `sigma` will do. `errors` is "normal", "heavy-tailed" or "heteroskedastic". Exogenous
    variables are standard normal, or held at their values in `data`. `estimated` is the model to fit, if
    that is not the true one. The other keywords are those of `compare`.
    """
    fitted = None if estimated is None else as_model(estimated)
    world = World(as_model(model), params, sigma, n, errors, data, fitted)
    options = Options(cov, bool(small_sample), kappa, fuller, max_iterations, cluster=cluster, lags=lags)
    simulation = Simulation(world, replications, methods, seed, options)
    while simulation.remaining and not simulation.refused:
        simulation.advance()
    for error in simulation.refused.values():
        raise error
    return simulation.runs()


class Simulation:
    """A study that advances a chunk at a time. How it is cut into chunks has no effect on the results.

    A method that cannot run goes into `refused`, and the others carry on. With `diagnose`, each replication
    also records the strength of the instruments and the Anderson–Rubin test at the truth.
    """

    def __init__(
        self,
        world: World,
        replications: int,
        methods: Iterable[str],
        seed: int = 0,
        options: Options | None = None,
        diagnose: bool = False,
    ) -> None:
        chosen = methods_named(methods)
        options = checked_options(options or Options())
        self.sampler = Sampler(world, seed)
        if options.cov == "cluster" and world.data is None:
            raise EstimationError(
                "Clustered errors need the clusters of a data set. Keep the data's exogenous values (data= in "
                "Python), or choose another covariance."
            )
        self._template = self.sampler.template()
        self.options = resolved(self._template, options)
        self.model, self.seed, self.done = self.sampler.estimated, int(seed), 0
        self.replications = whole_number("replications", replications, 1, MAX_REPLICATIONS)
        self._check_size(len(chosen))
        self.truth = true_counterparts(self.sampler.model, self.sampler.coefficients, self.model)
        self.refused: dict[str, SemError] = {}
        self._skipped: dict[str, dict[str, str]] = {}
        self._parts: dict[Method, list[Estimates]] = {}
        self._diagnostics: list[Array] | None = [] if diagnose else None
        for method in chosen:
            self._admit(method)

    @property
    def remaining(self) -> int:
        return self.replications - self.done if self._parts else 0

    def advance(self, most: int = MAX_REPLICATIONS) -> None:
        size = min(most, self.remaining, self._largest_chunk())
        chunk = self._drawn(size)
        for method, parts in list(self._parts.items()):
            hopeless = not self.done or all(np.isnan(part.values).all() for part in parts[:_PATIENCE])
            patience = min(_PATIENCE, self.replications) - self.done if hopeless else 0
            try:
                parts.append(
                    chunk.estimate(
                        method,
                        options_among_others(method, self.options),
                        self._skipped[method.key],
                        patience,
                    )
                )
            except SemError as error:
                self.refused[method.key] = error
                del self._parts[method]
        if self._diagnostics is not None:
            self._diagnostics.append(chunk.diagnostics(self.truth, self.options))
        self.done += size

    def runs(self) -> Runs:
        """The replications so far. Raises if no method can run."""
        if not self._parts:
            raise next(iter(self.refused.values()))
        return Runs(
            self.model,
            self.sampler.nobs,
            self._template.moments.absorbed,
            self.truth,
            self.options,
            {method.key: Estimates.joined(parts) for method, parts in self._parts.items()},
            {method.key: self._skipped[method.key] for method in self._parts},
            np.concatenate(self._diagnostics) if self._diagnostics else None,
        )

    @property
    def _reads_rows(self) -> bool:
        return self.options.cov not in ("classical", "hessian") or any(
            method.needs_rows for method in self._parts
        )

    def _largest_chunk(self) -> int:
        variables, equations = len(self.model.structure.variables), len(self.model.equations)
        width = max(len(self.model.coefficients) + equations, variables)
        cells = 4 * max(width**2, equations**4 // 4 * bool(self.model.zero_covariances))
        if self._reads_rows:
            width = max(width, equations * variables)
            cells = max(cells, width * max(width, self.sampler.nobs))
        return max(_CHUNK_CELLS // cells, 1)

    def _drawn(self, size: int) -> Chunk:
        """Samples are drawn a few at a time, and each leaves only its small factor unless its rows are needed."""
        roots, kept = [], []
        for rows in self.sampler.batches(size):
            roots.append(triangular_factor(rows))
            kept += [rows] * self._reads_rows
        return Chunk(self._template, np.concatenate(roots), np.concatenate(kept) if kept else None)

    def _admit(self, method: Method) -> None:
        try:
            skipped = self._skipped[method.key] = admit(
                self.model, method, options_among_others(method, self.options)
            )
            if len(skipped) == len(self.model.labels):
                raise IdentificationError(
                    f"{method.title} can estimate nothing. {' '.join(skipped.values())}"
                )
            self._parts[method] = []
        except SemError as error:
            self.refused[method.key] = error

    def _check_size(self, methods: int) -> None:
        estimates = len(self.model.coefficients) * methods
        draws = self.sampler.source.length * len(self.model.structure.variables)
        most = min(MAX_ESTIMATES // estimates, MAX_DRAWS // draws)
        if self.replications > most:
            raise EstimationError(
                f"A study of this size can have at most {most:,} replications. Use fewer replications, "
                "rows or methods."
            )
