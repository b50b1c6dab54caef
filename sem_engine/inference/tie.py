"""The first-stage F that a usual 95% interval needs, given how closely the regressor is tied to the error.

Stock and Yogo's bars let the interval miss 15% of the time, which it does when the tie is close. The distortion
depends on the correlation over √F, so the F needed grows with the correlation's square. LIML has little bias, and
draws on the q instruments' total strength qF as if they were one.

The bars are fitted to the weak-instrument limit. There, reporting 2SLS above its bar, LIML above its own, and
otherwise the Anderson–Rubin set misses at most 10% of the time.
"""

from dataclasses import dataclass

import numpy as np

from sem_engine.inference.partial import Partialled
from sem_engine.inference.strength import conditional_f


@dataclass(frozen=True)
class Tie:
    regressor: str
    correlation: float  # of its first-stage residual with the 2SLS residual
    instruments: int  # q − g + 1

    @property
    def bar_for_2sls(self) -> float:
        return (35 + 5 * self.instruments) * self.correlation**2

    @property
    def bar_for_liml(self) -> float:
        return 40 / self.instruments * self.correlation**2


def tie_of(part: Partialled, names: list[str]) -> Tie:
    """Of the regressor whose F decides `strength_of`."""
    by_name = conditional_f(part, names)
    weakest = min(by_name, key=by_name.__getitem__)
    first, second = (
        part.unexplained[0] @ part.two_stage_residual(j) for j in (names.index(weakest), part.regressors)
    )
    correlation = first @ second / (np.linalg.norm(first) * np.linalg.norm(second) or np.inf)
    return Tie(weakest, float(correlation), part.excluded - part.regressors + 1)
