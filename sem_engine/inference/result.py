"""The result of a hypothesis test, or the reason why the test does not apply."""

from dataclasses import dataclass

from sem_engine.estimators import Dependence
from sem_engine.formatting import numbers, printable
from sem_engine.inference.distributions import upper_tail

SIGNIFICANCE = 0.05
ERRORS = {
    "classical": "classical",
    "robust": "robust",
    "cluster": "clustered",
    "hac": "HAC",
    "ewc": "cosine (EWC)",
    "drift": "drift-robust",
}


def cov_of(dependence: Dependence | None) -> str:
    return dependence.cov if dependence else "classical"


@dataclass(frozen=True, repr=False)
class Test:
    """`sentence` says what the result means. When the test does not apply it says why, and the numbers are None."""

    __test__ = False  # not a pytest class

    name: str
    null: str
    sentence: str
    statistic: float | None = None
    df: tuple[int, ...] = ()  # one number for χ², two for F
    p_value: float | None = None
    cov: str = "classical"  # the errors that it allows

    @property
    def rejects(self) -> bool:
        return self.p_value is not None and self.p_value < SIGNIFICANCE

    @property
    def applies(self) -> bool:
        return self.statistic is not None

    @property
    def distribution(self) -> str:
        return f"{'χ²' if len(self.df) == 1 else 'F'}({', '.join(map(str, self.df))})" if self.df else ""

    @printable
    def __repr__(self) -> str:
        if self.statistic is None or self.p_value is None:
            return f"{self.name}: does not apply. {self.sentence}"
        figures = (
            f"{self.distribution} = {numbers.number(self.statistic)}, p-value {numbers.p_value(self.p_value)}"
        )
        return f"{self.name} (null: {self.null}): {figures}. {self.sentence}"


@dataclass(frozen=True)
class Hypothesis:
    name: str
    null: str
    if_rejected: str
    if_not: str

    def tested(self, statistic: float, *df: int, cov: str = "classical") -> Test:
        if statistic != statistic or min(df) < 1:
            return self.declined("The sample is too small, or fits too exactly, to compute it.")
        degrees = tuple(map(int, df))
        p = upper_tail(statistic, degrees)
        sentence = (
            f"Rejected at 5%: {self.if_rejected}"
            if p < SIGNIFICANCE
            else f"Not rejected at 5%: {self.if_not}"
        )
        return Test(self.name, self.null, sentence, max(float(statistic), 0.0), degrees, p, cov)

    def declined(self, why: str) -> Test:
        return Test(self.name, self.null, why)
