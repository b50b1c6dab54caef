"""The analysis for Stata. It follows the source of reg3 6.8.0 and ivregress 1.5.1, and no test runs it."""

from collections.abc import Iterator
from math import sqrt

from sem_engine.estimators import METHODS
from sem_engine.export.scripts.analysis import DATA_FILE, Analysis, Section, lacking
from sem_engine.export.scripts.names import CONSTANT
from sem_engine.export.scripts.system import Regression, System
from sem_engine.export.scripts.variables import decimal, weighted_sum, without_constant
from sem_engine.export.scripts.writer import Writer
from sem_engine.fitting import Fit

_IVREGRESS = {"ols": "2sls", "ils": "2sls", "2sls": "2sls", "liml": "liml", "gmm": "gmm"}
_REG3 = {
    "sur": "sure",
    "isur": "sure ireg3 tolerance(1e-9)",
    "3sls": "3sls",
    "i3sls": "3sls ireg3 tolerance(1e-9)",
}
_LACKS = {
    "fuller": "Stata has no Fuller estimator of its own. The add-on ivreg2 has the option fuller().",
    "kclass": "Stata has no k-class estimator of its own. The add-on ivreg2 has the option kclass().",
    "md": "Stata has no command for minimum distance from the reduced form.",
    "fiml": "Stata's reg3 has no FIML. Its sem command fits some systems, but takes no identities. Use gretl.",
}


class Stata(Writer):
    package = "Stata"
    how = f"Keep {DATA_FILE} in the working directory and type: do analysis."
    caveat = (
        "Unlike the others, the Stata script has not been run in SEM Lab's tests, so compare its numbers."
    )
    mark = "//"
    assignment = "generate double {series} = {code}"
    lag = "L{periods}.{source}"
    dummy = "{test} if !missing({known})"
    has_weights = True

    def __init__(self, analysis: Analysis) -> None:
        super().__init__(analysis)
        self.needs_ones = False
        self.weights = [f"[aweight = {self.file.weight}]"] if self.file.weight else []
        vces = {
            "robust": "robust",
            "cluster": f"cluster {' '.join(self.file.clusters)}",
            "hac": f"hac bartlett {self.options.lags}" if self.options.lags else "robust",
        }
        self.vce = vces.get(self.meat, "")
        self.lacks_errors = ""
        if self.options.dependence and not self.vce:
            kind = f"two-way {self.errors}" if self.file.clusters else self.errors
            self.lacks_errors = (
                f"These commands have no {kind} errors. The scripts for gretl and R compute them."
            )

    def opening(self) -> list[list[str]]:
        return [
            [
                *self.comments(*self.file.legend),
                f'import delimited "{DATA_FILE}", varnames(1) case(preserve) asdouble clear',
                "tsset obs",
                *self.definitions(),
                *[f"generate byte {CONSTANT} = 1"] * self.needs_ones,
            ],
            self.sampling(f"egen blanks = rowmiss({' '.join(self.variables.needed)})", "keep if blanks == 0"),
            self.sweeping(*self._sweep()) if self.file.effects else [],
        ]

    def section(self, fit: Fit) -> Section:
        key, system = fit.method, self.system(fit)
        if key not in (*_IVREGRESS, *_REG3, "system_gmm"):
            return lacking(_LACKS.get(key, f"Stata has no command of its own for {METHODS[key].title}."))
        if self.lacks_errors and "classical" not in METHODS[key].covariances:
            return lacking(self.lacks_errors)
        if key == "system_gmm" or (key == "gmm" and system.linked):
            return self._system_gmm(system)
        if METHODS[key].system:
            plain = self._estimable(key, system) and not self.options.small_sample
            return self._reg3(key, system if plain else self.system(fit, substitute=True))
        if system.linked:
            return lacking(
                "Under constraints across equations, reg3 with ols or 2sls divides each equation by its error "
                "variance, which gives other estimates. The scripts for gretl and R give SEM Lab's."
            )
        system = self.system(fit, substitute=True)
        equations = [equation for equation in system.equations if equation.right]
        if key == "liml" and any(map(self._needs_perfect, equations)):
            return lacking(
                "An instrument is collinear with the endogenous regressors. ivregress keeps it only with the "
                "option perfect, which its LIML does not take."
            )
        return self._section(
            [self._alone(key, item) for item in equations], system, self._miscount(system, key)
        )

    def _sweep(self) -> list[str]:
        """areg absorbs the effect with the most groups, and takes any other as dummies."""
        first, *others = sorted(self.file.effects, key=lambda name: -self.file.groups(name))
        areg = self._command("quietly areg", ["`v'", *(f"i.{name}" for name in others)], [f"absorb({first})"])
        body = [areg, "quietly predict double swept, residuals", "quietly replace `v' = swept", "drop swept"]
        return [
            f"foreach v of varlist {' '.join(self.variables.estimated)} {{",
            *(f"    {x}" for x in body),
            "}",
        ]

    def _roles(self, equation: Regression) -> tuple[list[str], list[str], list[str]]:
        """The included instruments, the endogenous regressors and the excluded instruments."""
        right = list(equation.right.values())
        instruments = self.variables.instruments_with(right)
        return (
            [name for name in right if name in instruments],
            [name for name in right if name not in instruments],
            [name for name in instruments if name not in right],
        )

    def _needs_perfect(self, equation: Regression) -> bool:
        series = [name for role in self._roles(equation) for name in role]
        return len(self.variables.independent(series)) < len(series)

    def _alone(self, key: str, equation: Regression) -> str:
        right, small = equation.right.values(), self.options.small_sample
        included, endogenous, excluded = self._roles(equation)
        words = [equation.left, *without_constant(right)]
        options = ["noconstant"] * (CONSTANT not in right) + [f"vce({self.vce})"] * bool(self.vce)
        if key == "ols" and small and self.options.cov != "hac":
            return self._command("regress", words, options)
        if key != "ols" and (endogenous or (key == "gmm" and excluded)):
            self.needs_ones |= CONSTANT in excluded
            words = [
                equation.left,
                *without_constant(included),
                f"({' '.join(endogenous)} = {' '.join(excluded)})",
            ]
            if key == "gmm" and self.vce:  # vce() alone would leave the weight robust
                options.append(f"wmatrix({self.vce})")
            options += ["perfect"] * self._needs_perfect(equation)
        return self._command(f"ivregress {_IVREGRESS[key]}", words, options + ["small"] * small)

    def _estimable(self, key: str, system: System) -> bool:
        """reg3 first estimates the system without its constraints."""
        rights = [list(item.right.values()) for item in system.equations]
        return all(self.variables.independent(right, METHODS[key].instrumented) == right for right in rights)

    def _reg3(self, key: str, system: System) -> Section:
        if not all(item.right for item in system.equations):
            return lacking("reg3 cannot estimate a system in which an equation has no free coefficient.")
        if not self._estimable(key, system):
            return lacking("reg3 cannot use constraints across equations to identify an equation.")
        places = {
            j: f"[{item.label}]{'_cons' if name == CONSTANT else name}"
            for item in system.equations
            for j, name in item.right.items()
        }
        code = []
        for i, rule in enumerate(system.rules, start=1):
            left = weighted_sum((weight, places[j]) for j, weight in rule.weights.items())
            code += [*self.comments(rule.text), f"constraint {i} {left} = {decimal(rule.value)}"]
        options = [_REG3[key], *(self._instruments(system) if METHODS[key].instrumented else [])]
        options += [f"constraints(1/{len(system.rules)})"] * bool(system.rules)
        options += ["dfk small"] * self.options.small_sample
        code.append(
            self._command("reg3", [f"///\n    ({_equation(item)})" for item in system.equations], options)
        )
        classical = f"reg3 prints classical standard errors, not {self.errors} ones."
        degrees = "Its t statistics have the whole system's degrees of freedom, so its p-values differ."
        differs = classical if self.vce else self._miscount(system, key)
        return self._section(code, system, differs, degrees * self.options.small_sample)

    def _instruments(self, system: System) -> list[str]:
        """reg3's order condition does not count its own constant, so where that matters it gets a series of ones."""
        instruments = self.variables.instruments
        named = without_constant(instruments)
        longest = max(len(without_constant(item.right.values())) for item in system.equations)
        if CONSTANT in instruments and len(named) >= max(longest, 1):
            return [f"inst({' '.join(named)})"]
        self.needs_ones |= CONSTANT in instruments
        return [f"inst({' '.join(instruments)})", "noconstant"]

    def _system_gmm(self, system: System) -> Section:
        if system.rules:
            return lacking("Stata's gmm takes no constraints: they must be written into its equations.")
        equations = []
        for item in system.equations:
            right = [*without_constant(item.right.values()), *["_cons"] * (CONSTANT in item.right.values())]
            equations.append(f"///\n    ({item.label}: {item.left} - {{{item.label}: {' '.join(right)}}})")
        instruments = " ".join(without_constant(self.variables.instruments))
        instruments += "" if CONSTANT in self.variables.instruments else ", noconstant"
        options = [f"instruments({instruments})", "winitial(unadjusted, independent)"]
        code = [self._command("gmm", equations, [*options, f"wmatrix({self.vce or 'robust'})", "twostep"])]
        return self._section(
            code, system, "Stata's gmm has no small-sample factor." * self.options.small_sample
        )

    def _miscount(self, system: System, key: str) -> str:
        """How Stata's standard errors differ because it takes the swept series for the data."""
        sandwich, small = bool(self.vce) or key == "gmm", self.options.small_sample
        if not self.absorbed or (sandwich and not small):
            return ""

        def ratios() -> Iterator[str]:
            for item in system.equations:
                theirs = self.nobs / (self.nobs - item.free) if sandwich else 1.0
                if self.file.clusters:
                    groups = self.file.groups(self.file.clusters[0])
                    theirs *= groups / (groups - 1) * (self.nobs - 1) / self.nobs
                yield f"{sqrt(self.inflation(item, sandwich) / theirs):.7g} in {item.label}"

        return f"Stata does not count the absorbed effects. Multiply its standard errors by {', '.join(ratios())}."

    def _section(self, code: list[str], system: System, differs: str, aside: str = "") -> Section:
        differs = self.lacks_errors or differs
        remark = " ".join(filter(None, [differs, aside, system.remark]))
        return Section(code, "estimates" if differs else "all", remark, system.positions)

    def _command(self, name: str, words: list[str], options: list[str]) -> str:
        return " ".join([name, *words, *self.weights]) + (f", {' '.join(options)}" if options else "")


def _equation(item: Regression) -> str:
    words = [f"{item.label}:", item.left, *without_constant(item.right.values())]
    return " ".join(words) + ", noconstant" * (CONSTANT not in item.right.values())
