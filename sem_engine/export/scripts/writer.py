"""What every package's script has in common. A subclass gives the package's spelling and its commands.

A script reads the data file, computes the series, keeps the sample's rows, sweeps out any effects, applies any
weights, and then runs each method.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import ClassVar

from sem_engine.estimators import INDEPENDENT, METHODS, Cosines
from sem_engine.export.scripts.analysis import Analysis, Script, Section, comments, lacking, paragraphs
from sem_engine.export.scripts.system import Regression, System, system_of
from sem_engine.export.scripts.variables import Definition, Dummy, Lagged, Variables, formula
from sem_engine.fitting import Fit
from sem_engine.inference import ERRORS
from sem_engine.model import Binary, Expr, columns_in


class Writer(ABC):
    package: ClassVar[str]
    how: ClassVar[str]  # to run the script
    caveat = ""
    mark = "#"  # of a comment
    series = "{}"
    assignment: ClassVar[str]  # of {code} to {series}
    lag: ClassVar[str]  # of {source} by {periods}
    dummy: ClassVar[str]  # for {test}, and missing where {known} is
    has_weights = False  # otherwise the script multiplies the series by the root of the weight

    def __init__(self, analysis: Analysis) -> None:
        self.analysis, self.model, self.options = analysis, analysis.fits.model, analysis.options
        self.nobs, self.absorbed = analysis.fits.nobs, analysis.sample.moments.absorbed
        self.variables = Variables(analysis, self.has_weights)
        self.file = self.variables.file
        self.errors = ERRORS.get(self.options.cov, self.options.cov)
        self.meat = "two-way" if len(self.file.clusters) > 1 else self.options.cov  # the sandwich's middle
        self.cosines = self.options.dependence.count if isinstance(self.options.dependence, Cosines) else 0

    @classmethod
    def write(cls, analysis: Analysis) -> Script:
        return cls(analysis).script()

    @abstractmethod
    def section(self, fit: Fit) -> Section: ...

    @abstractmethod
    def opening(self) -> list[list[str]]:
        """All that comes before the methods. It is written after them, so it knows what they need."""

    def script(self) -> Script:
        sections = self.sections()
        parts = [self.preamble(), *self.opening()]
        for key in self.analysis.fits.methods:
            section = sections.get(key, Section())
            heading = f"{self.mark} --- {METHODS[key].title} ---"
            parts.append([heading, *self.comments(*self.left_out(key), section.remark), *section.code])
        return Script(paragraphs(parts), sections, self.caveat)

    def sections(self) -> dict[str, Section]:
        return {
            key: lacking(why) if (why := self._objection(fit)) else self.section(fit)
            for key, fit in self.analysis.fits.items()
            if fit.equations
        }

    def left_out(self, key: str) -> list[str]:
        fits = self.analysis.fits
        reasons = [fits.failures[key]] if key in fits.failures else fits[key].skipped.values()
        return [f"Left out, as in SEM Lab: {why}" for why in reasons]

    def preamble(self) -> list[str]:
        """What the script is, how to run it, and the model as SEM Lab writes it."""
        title = f"An analysis from SEM Lab, for {self.package}."
        model = (f"  {line}" for line in str(self.analysis.model).split("\n"))
        about = self.comments(title, self.how, self.caveat, *self.analysis.about)
        return [*about, self.mark, *self.comments(*model)]

    def comments(self, *texts: str) -> list[str]:
        return comments(texts, self.mark)

    def definitions(self) -> list[str]:
        return [
            self.assignment.format(series=self.series.format(name), code=self._code(definition))
            for name, definition in self.variables.definitions.items()
        ]

    def formula(self, expr: Expr) -> str:
        return formula(expr, self.series)

    def sampling(self, *code: str) -> list[str]:
        return [*self.comments(f"One sample for every equation and method: T = {self.nobs}."), *code]

    def sweeping(self, *code: str) -> list[str]:
        why = f"Absorb the fixed effects, {self.absorbed} in all, by taking each group's mean out of each series."
        return [*self.comments(why), *code] if self.file.effects else []

    def weighting(self, *code: str) -> list[str]:
        why = "Weight the rows: multiply each series, and any constant, by the root of the weight."
        return [*self.comments(why), *code] if self.file.weight else []

    def system(self, fit: Fit, substitute: bool = False) -> System:
        return system_of(self.model, self.variables, fit.equations, substitute)

    def inflation(self, equation: Regression, sandwich: bool = False) -> float:
        """SEM Lab's variances over a bare sandwich, or over classical ones that do not count absorbed effects."""
        small = self.options.small_sample
        if dependence := self.options.dependence or (sandwich and INDEPENDENT):
            return float(dependence.factor(self.nobs, self.absorbed, equation.free)) if small else 1.0
        divisor = self.nobs - equation.free * small
        return divisor / (divisor - self.absorbed)

    def _objection(self, fit: Fit) -> str:
        if not fit.converged:
            return "This did not converge in SEM Lab, so there is no result to reproduce."
        if METHODS[fit.method].instrumented and len(fit.instruments) >= fit.nobs - self.absorbed:
            return "There are as many instruments as rows, which other packages refuse. Use OLS or SUR."
        weighted = fit.method in ("sur", "isur", "3sls", "i3sls") and self.options.small_sample
        if weighted and self.absorbed and len(set(fit._parts[0].design.sizes)) > 1:
            return (
                f"{self.package}'s small-sample divisors do not count the absorbed effects, so it would weight the "
                "equations otherwise. Without the small-sample correction, the estimates agree."
            )
        return ""

    def _code(self, definition: Definition) -> str:
        match definition:
            case Lagged(source, periods):
                return self.lag.format(source=self.series.format(source), periods=periods)
            case Dummy(left, operator, right):
                sides = [
                    f"({self.formula(x)})" if isinstance(x, Binary) else self.formula(x)
                    for x in (left, right)
                ]
                known = " + ".join(
                    side for side, x in zip(sides, (left, right), strict=True) if columns_in(x)
                )
                return self.dummy.format(test=f" {operator} ".join(sides), known=known or "0")
        return self.formula(definition)


def quoted(names: Iterable[str]) -> str:
    return ", ".join(f'"{name}"' for name in names)
