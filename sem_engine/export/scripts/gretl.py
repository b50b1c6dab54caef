"""The analysis for gretl: one `system` block where gretl's `estimate` can do the job, else `ols` and `tsls`."""

from collections.abc import Iterator

from sem_engine.estimators import METHODS
from sem_engine.export.scripts import gretl_functions as functions
from sem_engine.export.scripts.analysis import DATA_FILE, Analysis, Section, lacking
from sem_engine.export.scripts.gretl_system import Block, block_of
from sem_engine.export.scripts.system import Regression, System
from sem_engine.export.scripts.writer import Writer
from sem_engine.fitting import Fit
from sem_engine.model import Binary, Expr, Number, walk

_ESTIMATE = {
    "ols": "ols",
    "ils": "tsls",
    "2sls": "tsls",
    "liml": "liml",
    "sur": "sur",
    "isur": "sur --iterate",
    "3sls": "3sls",
    "i3sls": "3sls --iterate",
    "fiml": "fiml",
}
_WITH_ONE_EQUATION = {"sur": "ols", "isur": "ols", "3sls": "2sls", "i3sls": "2sls", "system_gmm": "gmm"}


class Gretl(Writer):
    package = "gretl"
    how = f"Keep {DATA_FILE} in gretl's working directory and run this script, or type: gretlcli -b analysis.inp"
    assignment = "series {series} = {code}"
    lag = "lagged({source}, {periods})"
    dummy = "ok({known}) ? ({test}) : NA"

    def __init__(self, analysis: Analysis) -> None:
        super().__init__(analysis)
        self.blocks: list[Block] = []
        self.called: set[str] = set()  # functions that the sections need
        clock = "clock" if self.options.cov == "hac" else "const"
        self.places = " ".join(self.file.clusters) or self.file.period or clock

    def opening(self) -> list[list[str]]:
        variables, file = self.variables, self.file
        series = self.definitions() + ["series clock = cum(const)"] * (self.places == "clock")
        if variables.has_lags:
            series = ["setobs 1 1 --special-time-series", *series, "setobs 1 1 --cross-section"]

        def each(code: str) -> list[str]:
            names = " ".join(variables.estimated)
            return [f"loop foreach each {names}", f"    series $each = {code}", "endloop"]

        return [
            *([function] for function in self._functions()),
            [*self.comments(*file.legend), "set verbose off", f"open {DATA_FILE} --quiet"],
            series,
            self.sampling(
                f"list needed = {' '.join(variables.needed)}",
                "smpl needed --no-missing --permanent",
                *([f"list Z = {' '.join(variables.instruments)}"] if variables.instruments else []),
            ),
            self.sweeping(
                f"list effects = {' '.join(file.effects)}",
                *each(f"swept($each, effects, {file.weight or 'const'})"),
            ),
            self.weighting(*each(f"$each * sqrt({file.weight})")),
            [f"list places = {self.places}"] if functions.SANDWICH in self.called else [],
            *(block.lines for block in self.blocks),
        ]

    def formula(self, expr: Expr) -> str:
        spelled = super().formula
        checks = " && ".join(dict.fromkeys(f"ok({spelled(factor)})" for factor in _factors(expr)))
        return f"{checks} ? {spelled(expr)} : NA" if checks else spelled(expr)

    def section(self, fit: Fit) -> Section:
        key, alone = fit.method, len(fit.equations) == 1
        key = _WITH_ONE_EQUATION.get(key, key) if alone else key
        if key not in (*_ESTIMATE, "gmm"):
            return lacking("gretl has no command for this estimator.")
        if key == "fiml" and (alone or self.model.zero_covariances):
            why = "needs two or more equations" if alone else "cannot impose zero covariances"
            return lacking(f"gretl's FIML {why}.")
        if key == "liml" and self._share_one_error(fit):
            return lacking("gretl's LIML fails when an identity ties together the variables of one equation.")
        if key == "liml" and self._all_endogenous(fit):
            return lacking("gretl's LIML fails on an equation that has only endogenous regressors.")
        linked = bool(self.model.constraints.links) and self.system(fit).linked
        if key == "gmm" and linked:
            return lacking("gretl has no command for GMM with restrictions across equations.")
        special = self.options.dependence or self.absorbed
        apart = key == "gmm" or alone or special or (key == "liml" and not self._plain(fit))
        if not (METHODS[key].system or linked) and (
            apart or fit.skipped or self._lacks_instruments(fit, True)
        ):
            return self._one_by_one(key, fit)
        return self._together(key, fit)

    def _functions(self) -> Iterator[str]:
        cov, sandwich = self.options.cov, functions.SANDWICH in self.called
        if self.variables.has_lags:
            yield functions.LAG
        if self.file.effects or (sandwich and cov in ("cluster", "hac", "ewc")):
            yield functions.TOTALS
        if self.file.effects:
            yield functions.SWEEP
        if sandwich:
            yield functions.MEATS.get(self.meat, functions.MEATS["robust"]).format(
                lags=self.options.lags, cosines=self.cosines
            )
        yield from filter(
            self.called.__contains__, (functions.SANDWICH, functions.LIML, functions.GMM, functions.SHOW)
        )

    def _plain(self, fit: Fit) -> bool:
        """LIML inside a system takes no restriction or T − k, nor a predetermined regressor that is no instrument."""
        system = self.system(fit)
        regressors = [name for equation in system.equations for name in equation.right.values()]
        given = {name for name in regressors if not self.variables.is_endogenous(name)}
        return not (system.rules or self.options.small_sample) and given <= set(self.variables.instruments)

    def _all_endogenous(self, fit: Fit) -> bool:
        terms = (self.model.equation(label).terms for label in fit.equations)
        return any(all(map(self.model.structure.is_endogenous, own)) for own in terms)

    def _share_one_error(self, fit: Fit) -> bool:
        """Whether the reduced-form residuals of some equation's endogenous variables are collinear."""
        structure, instruments = self.model.structure, self.variables.instruments
        for label in fit.equations:
            equation = self.model.equation(label)
            terms = [term for term in (equation.left, *equation.terms) if structure.is_endogenous(term)]
            series = [
                *instruments,
                *(self.variables.combination(structure.loadings[t], t.text) for t in terms),
            ]
            if len(self.variables.independent(series)) < len(series):
                return True
        return False

    def _lacks_instruments(self, fit: Fit, substituted: bool) -> bool:
        """gretl checks the order condition before it reads any restriction."""
        free = self.model.constraints.free if substituted else range(len(self.model.coefficients))
        owners = [self.model.coefficients[j][0] for j in free]
        return max(map(owners.count, fit.equations)) > len(self.variables.instruments)

    def _one_by_one(self, key: str, fit: Fit) -> Section:
        system, cov = self.system(fit, substitute=True), self.options.cov
        native = key != "gmm" and (not self.options.dependence or self._has_the_sandwich(key, fit))
        write = self._with_flags if native else self._with_sandwich
        code = [f"set hc_version {int(self.options.small_sample)}"] * (native and cov == "robust")
        code += [line for item in system.equations if item.right for line in write(key, item)]
        return Section(code, remark=system.remark, positions=system.positions)

    def _has_the_sandwich(self, key: str, fit: Fit) -> bool:
        """gretl's own knows nothing of LIML, absorbed effects or gaps, and takes a tiny variance for zero."""
        known = self.options.cov == "robust" or (self.meat == "cluster" and self.options.small_sample)
        tiny = fit.std_errors.between(0, 1e-6, "neither").any()
        return known and not (key == "liml" or self.absorbed or tiny)

    def _with_flags(self, key: str, equation: Regression) -> list[str]:
        command, small = self._command(key, equation), self.options.small_sample
        if self.options.dependence:
            flag = f"--cluster={self.places}" if self.file.clusters else "--robust"
            return [f"{command} {flag}"]
        factor = self.inflation(equation)
        if command.endswith("--liml"):  # which always divides by T
            factor *= self.nobs / (self.nobs - equation.free * small)
        elif not small:
            command += " --no-df-corr"
        if factor == 1:
            return [command]
        return [f"{command} --quiet", self._show(key, [equation], "$coeff, $stderr.^2", factor)]

    def _command(self, key: str, equation: Regression) -> str:
        variables = " ".join([equation.left, *equation.right.values()])
        instruments = self.variables.instruments_with(equation.right.values())
        listed = "Z" if instruments == self.variables.instruments else " ".join(instruments)
        # With nothing to instrument, tsls falls back on OLS and forgets its flags.
        if key == "ols" or set(equation.right.values()) <= set(instruments):
            return f"ols {variables}"
        return f"tsls {variables} ; {listed}" + " --liml" * (key == "liml")

    def _with_sandwich(self, key: str, equation: Regression) -> list[str]:
        self.called |= {functions.SANDWICH, {"gmm": functions.GMM, "liml": functions.LIML}.get(key, "")}
        y, X = f"{{{equation.left}}}", "{regressors}"
        code = [f"list regressors = {' '.join(equation.right.values())}"]
        if key == "gmm":
            code.append(f"matrix effective = two_step_gmm({equation.left}, regressors, Z, places)")
            code.append(f"matrix coefs = inv(effective'{X}) * (effective'{y})")
        else:
            code += [f"{self._command(key, equation)} --quiet", "matrix coefs = $coeff"]
            code.append("matrix effective = " + (X if key == "ols" else f"{{Z}} * mols({X}, {{Z}})"))
        information = f"liml_information({X}, {{Z}}, errors)" if key == "liml" else f"effective'{X}"
        return [
            *code,
            f"matrix errors = {y} - {X} * coefs",
            f"matrix variances = sandwich({information}, effective, errors, places)",
            self._show(key, [equation], "coefs, variances", self.inflation(equation, sandwich=True)),
        ]

    def _show(self, key: str, equations: list[Regression], estimates: str, factor: float) -> str:
        self.called.add(functions.SHOW)
        title = f"{METHODS[key].title} for {', '.join(item.label for item in equations)}"
        terms = ",".join(name for item in equations for name in item.right.values())
        return f'show("{title}", "{terms}", {estimates}, {factor!r})'

    def _together(self, key: str, fit: Fit) -> Section:
        small, instrumented = self.options.small_sample, METHODS[key].instrumented
        if instrumented and self._lacks_instruments(fit, True):
            return lacking("gretl cannot use restrictions across equations to identify an equation.")
        system = self.system(fit, (small and key != "fiml") or self._lacks_instruments(fit, False))
        if not all(equation.right for equation in system.equations):
            return lacking("gretl cannot estimate a system in which an equation has no free coefficient.")
        if small and system.linked and METHODS[key].system and key != "fiml":
            return lacking(
                "With restrictions across equations, gretl's --geomean counts the coefficients otherwise."
            )
        block = block_of(
            self.model,
            self.variables,
            system,
            self.blocks,
            instrumented or not self._lacks_instruments(fit, True),
        )
        if key == "fiml" and block.why_no_fiml:
            return lacking(block.why_no_fiml)
        if block not in self.blocks:
            self.blocks.append(block)
        flags = " --no-df-corr" if key in ("ols", "ils", "2sls") and not small else ""
        flags += " --geomean" if small and METHODS[key].system and key != "fiml" else ""
        differs = " ".join(self._differences(key, system))
        code = [f"estimate {block.name} method={_ESTIMATE[key]}{flags}"]
        if self.absorbed and not differs:
            factor = self.inflation(system.equations[0])
            code = [f"{code[0]} --quiet", self._show(key, system.equations, "$coeff, $stderr.^2", factor)]
        remark = differs
        if key in ("isur", "i3sls", "fiml"):
            shown = ["else", f"    {code[1]}"] if code[1:] else []
            code = [f"catch {code[0]}", "if $error", '    print "gretl did not converge."', *shown, "endif"]
            remark += " gretl stops iterating sooner than SEM Lab, so its numbers can differ a little."
        return Section(code, "estimates" if differs else "all", remark.strip(), system.positions)

    def _differences(self, key: str, system: System) -> Iterator[str]:
        if self.options.dependence or (key == "fiml" and self.options.cov != "classical"):
            yield f"gretl prints classical standard errors for a system, not {self.errors} ones."
        if self.options.small_sample and key == "fiml":
            yield "gretl's FIML always divides by T."
        if system.linked and not METHODS[key].system:
            yield "With restrictions across equations, gretl's standard errors ignore the errors' correlation."


def _factors(expr: Expr) -> Iterator[Expr]:
    """What must be checked for missing values, since in gretl zero times NA is zero."""
    for node in walk(expr):
        if isinstance(node, Binary) and node.operator == "*":
            sides = (node.left, node.right)
            if not any(isinstance(side, Number) and side.value for side in sides):
                yield from sides
