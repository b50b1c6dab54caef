"""What every estimator takes and returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from sem_engine.arrays import Array, Indices, Mask
from sem_engine.errors import EstimationError
from sem_engine.estimators.dependence import INDEPENDENT, Dependence

COSINES = ("ewc", "drift")
SANDWICHES = ("robust", "cluster", "hac", *COSINES)


@dataclass(frozen=True)
class Options:
    cov: str = "classical"
    small_sample: bool = False
    kappa: float | None = None  # for the k-class
    fuller: float = 1.0
    max_iterations: int | None = None  # None leaves each iterative method its own limit
    search: bool = False  # let FIML on one sample look widely for other peaks
    cluster: str | Sequence[str] | None = (
        None  # one column, or two as a tuple; None stands for the panel's unit
    )
    lags: int | None = None  # for "hac"; None stands for Newey and West's rule
    related: Dependence | None = field(default=None, compare=False, repr=False)  # those two, on one sample

    def __post_init__(self) -> None:
        if isinstance(self.cluster, list | tuple):
            names = tuple(self.cluster)
            object.__setattr__(self, "cluster", names[0] if len(names) == 1 else names)

    @property
    def clusters(self) -> tuple[str, ...]:
        """The columns of `cluster`, however many."""
        return (self.cluster,) if isinstance(self.cluster, str) else tuple(self.cluster or ())

    @property
    def uses_t(self) -> bool:
        """Whether intervals and tests use t and F. The cosine estimator holds its size only with them."""
        return self.small_sample or self.cov in COSINES

    @property
    def dependence(self) -> Dependence | None:
        """What the sandwich allows between rows, or None for a covariance that is no sandwich."""
        if self.cov not in SANDWICHES[1:]:
            return INDEPENDENT if self.cov == "robust" else None
        if self.related is None or self.related.cov != self.cov:
            raise EstimationError(
                f"The {self.cov} covariance needs the clusters or periods of a data set. Choose classical or robust."
            )
        return self.related


@dataclass(frozen=True, eq=False)
class Solution:
    """Estimates in the coordinates of a `Problem`. A sample that cannot be estimated holds NaN."""

    theta: Array  # (B, p)
    covariance: Array  # (B, p, p)
    kappa: Array | None = None  # (B, M), for the k-class
    weighting: Array | None = None  # (B, M, M): the Σ that weighted a system estimator
    criterion: Array | None = None  # (B,): Hansen's J for the system, or the minimised distance
    loglik: Array | None = None  # (B,)
    rival: float = float("nan")  # the log-likelihood at the next-best peak that the search found
    converged: Mask | None = None  # (B,); None for a method that does not iterate
    iterations: Indices | None = None
    climb: tuple[Array, ...] = ()  # the log-likelihood (B,) at each iteration of FIML
