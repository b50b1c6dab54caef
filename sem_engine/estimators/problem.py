"""The equations yᵢ = Zᵢθᵢ + εᵢ, in coordinates that keep every estimator accurate.

Each equation is rewritten so that its regressors Zᵢ are orthonormal and yᵢ is its OLS residual scaled to
length one. Estimators are equivariant, so the textbook formulas hold unchanged, and `coefficients` turns
θ back into the user's units. Nothing that follows depends on units or on how collinear the regressors are.

With W = [Z₁ … Z_M, y₁ … y_M], an estimator with classical errors needs only two small matrices:
`total` = W′W and `projected` = W′PW, where P projects on the instruments.
"""

from collections.abc import Callable, Iterator
from functools import cached_property, wraps
from typing import Any, TypeVar, cast

import numpy as np

from sem_engine.arrays import (
    Array,
    diagonal,
    lengths,
    outer,
    positive_inverse,
    product,
    thin_qr,
    times,
    triangular_inverse,
    zeros,
)
from sem_engine.data import BLOCK_ROWS, Moments
from sem_engine.errors import EstimationError
from sem_engine.estimators.design import Design

Step = TypeVar("Step", bound=Callable[..., Any])


def once_per_problem(step: Step) -> Step:
    """Estimators build on one another, so a step keeps its result for the same numbers, or the very same array."""

    @wraps(step)
    def remembering(problem: "Problem", *settings: Any) -> Any:
        key = step.__name__, *(id(each) if isinstance(each, np.ndarray) else each for each in settings)
        if key not in problem.steps:
            problem.steps[key] = step(problem, *settings), settings  # an id lasts as long as its array
        return problem.steps[key][0]

    return cast(Step, remembering)


class Problem:
    def __init__(self, design: Design, moments: Moments) -> None:
        self.design, self.moments = design, moments
        self.steps: dict[object, Any] = {}
        self.nobs, self.owner = moments.nobs, design.owner
        self.absorbed = moments.absorbed
        self.freedom = self.nobs - self.absorbed  # the T of every classical divisor and test
        self.batch, self.size, self.equations = len(moments.root), len(design.owner), len(design.labels)
        self.column_owner = np.concatenate([design.owner, np.arange(self.equations)])  # for all of W
        self.members = [np.flatnonzero(self.column_owner == i) for i in range(self.equations)]
        width = len(self.column_owner)
        self.columns = zeros(*moments.root.shape[:2], width)  # W, in the coordinates of `root`
        self.triangle = zeros(self.batch, width, width)  # the user's columns are W @ triangle
        for block, members in zip(design.blocks, self.members, strict=True):
            basis, triangle = thin_qr(product(moments.root, block))
            self.columns[:, :, members] = basis
            self.triangle[:, members[:, None], members] = triangle
        self.scale = diagonal(self.triangle)[:, self.size :].copy(
            "K"
        )  # (B, M): yᵢ's length in the user's units

    @cached_property
    def on_instruments(self) -> Array:
        """(B, L, p + M): W in an orthonormal basis of the instruments."""
        return self.columns[:, : len(self.moments.instruments)]

    @cached_property
    def total(self) -> Array:
        return product(self.columns.mT, self.columns)

    @cached_property
    def projected(self) -> Array:
        return product(self.on_instruments.mT, self.on_instruments)

    def weights(self, theta: Array) -> Array:
        """(B, p + M): the residual of each equation, yᵢ − Zᵢθᵢ, as weights on the columns of W."""
        return np.concatenate([-theta, np.ones((len(theta), self.equations))], axis=1)

    def by_equation(self, weights: Array) -> Array:
        """(B, p + M, M): the matrix A for which WA holds the residuals."""
        mixing = zeros(*weights.shape, self.equations)
        mixing[:, np.arange(weights.shape[1]), self.column_owner] = weights
        return mixing

    def sigma(self, theta: Array, small_sample: bool = False) -> Array:
        """Σ̂ = E′E / T, or over the geometric mean of T − kᵢ and T − kⱼ. T is net of absorbed effects."""
        residuals = product(self.columns, self.by_equation(self.weights(theta)))
        return product(residuals.mT, residuals) / outer(np.sqrt(self.divisors(small_sample)))

    def divisors(self, small_sample: bool) -> Array:
        return self.freedom - self.design.sizes * float(small_sample)

    def restricted_inverse(self, matrix: Array) -> Array:
        """The inverse of a (p, p) matrix within the directions that the restrictions leave open."""
        if self.design.links is None:
            return positive_inverse(matrix)[0]
        basis, inverse = self._within_links(matrix)
        return basis @ inverse @ basis.mT

    def solve(self, matrix: Array, vector: Array) -> tuple[Array, Array]:
        """Solve the normal equations `matrix θ = vector` under the restrictions. Returns θ and the inverse."""
        if self.design.links is None:
            inverse = positive_inverse(matrix)[0]
            return times(inverse, vector), inverse
        basis, inverse = self._within_links(matrix)
        theta = self.theta_of(self.design.links[0])
        for _ in range(2):  # the first point can be far away; a second step removes its rounding error
            theta = theta + times(basis, times(inverse, times(basis.mT, vector - times(matrix, theta))))
        return theta, basis @ inverse @ basis.mT

    def _within_links(self, matrix: Array) -> tuple[Array, Array]:
        """A basis of the directions that the restrictions leave open, and the matrix's inverse in it."""
        # Equations may carry very different weights, so the directions are orthonormalised on that scale.
        scale = np.sqrt(np.abs(diagonal(matrix)) @ self._same_equation)[:, :, None]
        with np.errstate(all="ignore"):
            basis = np.linalg.qr(scale * self.link_directions)[0] / scale
        return basis, positive_inverse(basis.mT @ matrix @ basis)[0]

    @cached_property
    def link_directions(self) -> Array:
        assert self.design.links is not None
        p = self.size
        return self.triangle[:, :p, :p] @ self.design.links[1] / self._safe_scale[:, self.owner, None]

    def theta_of(self, free: Array) -> Array:
        """θ for given values of the free coefficients, in the user's units."""
        p = self.size
        return (times(self.triangle[:, :p, :p], free) - self._ols_fit) / self._safe_scale[:, self.owner]

    def coefficients(self, theta: Array) -> Array:
        """(B, coefficients), in the user's units."""
        free = times(self._untriangle, self._ols_fit + self.scale[:, self.owner] * theta)
        return self.design.offset + free @ self.design.expansion.T

    @cached_property
    def jacobian(self) -> Array:
        """∂ coefficients / ∂θ, which carries a covariance of θ over to the user's units."""
        return product((self._untriangle * self.scale[:, None, self.owner]).mT, self.design.expansion.T).mT

    def standard_errors(self, covariance: Array) -> Array:
        """(B, coefficients), in the user's units, from the covariance of θ."""
        variances = np.einsum("bij,bij->bi", product(self.jacobian, covariance), self.jacobian)
        if (variances < 0).any():  # by rounding, or truly, as two-way clustering allows
            scale = np.einsum("bij,bj->bi", self.jacobian**2, np.abs(diagonal(covariance)))
            variances = np.where(variances < -1e-6 * scale, np.nan, np.maximum(variances, 0))
        return np.asarray(np.sqrt(variances))

    @cached_property
    def loadings(self) -> Array:
        """(B, n, p + M): the columns of W as combinations of the model's variables."""
        blocks = self.design.blocks
        regressors = product(self._untriangle.mT, np.hstack([block[:, :-1] for block in blocks]).T).mT
        fitted = product(regressors, self._ols_fit[:, :, None] * self._membership[: self.size])
        lefts = np.column_stack([block[:, -1] for block in blocks])
        return np.concatenate([regressors, (lefts - fitted) / self._safe_scale[:, None, :]], axis=2)

    @cached_property
    def instrument_loadings(self) -> Array:
        """(B, n, L): the orthonormal instruments, likewise."""
        root, used = self.moments.root, list(self.moments.instruments)
        loadings = np.zeros((self.batch, root.shape[2], len(used)))
        loadings[:, used] = triangular_inverse(root[:, : len(used), used])
        return loadings

    def error_loadings(self, theta: Array) -> Array:
        """(B, n, M): the residuals at θ, likewise."""
        return self.loadings @ self.by_equation(self.weights(theta))

    def row_blocks(self, *loadings: Array) -> Iterator[list[Array]]:
        """One more pass over the data: these combinations of the variables, a block of rows at a time."""
        rows = self.moments.rows
        if rows is None:
            raise EstimationError(
                "This needs the individual rows, and a moment matrix has none. Use the data."
            )
        loadings = loadings or (self.loadings, self.instrument_loadings)
        for start in range(0, self.nobs, BLOCK_ROWS):
            # Formed transposed, each column is contiguous, which suits the products and sums that follow.
            yield [(each.mT @ rows[:, start : start + BLOCK_ROWS].mT).mT for each in loadings]

    @cached_property
    def _membership(self) -> Array:
        return np.eye(self.equations)[self.column_owner]

    @cached_property
    def _same_equation(self) -> Array:
        return (self.owner[:, None] == self.owner).astype(float)

    @cached_property
    def _untriangle(self) -> Array:
        return triangular_inverse(self.triangle[:, : self.size, : self.size])

    @cached_property
    def _ols_fit(self) -> Array:
        return self.triangle[:, np.arange(self.size), self.size + self.owner]

    @cached_property
    def _safe_scale(self) -> Array:
        """`scale`, kept away from zero for an equation that fits exactly."""
        length = lengths(self.triangle[:, :, self.size :])
        return np.copysign(np.maximum(np.abs(self.scale), 1e-16 * length + 1e-120), self.scale)
