"""The analysis for R's systemfit."""

from sem_engine.estimators import DRIFT, METHODS
from sem_engine.export.scripts.analysis import DATA_FILE, Analysis, Section, lacking
from sem_engine.export.scripts.names import CONSTANT
from sem_engine.export.scripts.system import System
from sem_engine.export.scripts.variables import decimal, without_constant
from sem_engine.export.scripts.writer import Writer, quoted
from sem_engine.fitting import Fit

_METHODS = {
    "ols": "OLS",
    "ils": "2SLS",
    "2sls": "2SLS",
    "sur": "SUR",
    "isur": "SUR",
    "3sls": "3SLS",
    "i3sls": "3SLS",
}
_SWEEP = """\
swept <- function(x, effects, w) {
    size <- max(abs(x))
    for (round in 1:10000) {
        before <- x
        for (group in effects) x <- x - ave(w * x, group) / ave(w, group)
        if (max(abs(x - before)) <= 1e-14 * size) break
    }
    x
}"""
_MEATS = {
    "robust": "meat <- function(s) crossprod(s)",
    "cluster": "meat <- function(s) crossprod(rowsum(s, d${0}))",
    "two-way": """\
meat <- function(s)
    crossprod(rowsum(s, d${0})) + crossprod(rowsum(s, d${1})) - crossprod(rowsum(s, d${2}))""",
    "ewc": """\
meat <- function(s, cosines = {cosines}) {{
    s <- rowsum(s, d${period})
    waves <- cos(pi * outer(0:cosines, seq_len(nrow(s)) - 0.5) / nrow(s)) %*% s
    crossprod(waves * c(1, rep(sqrt(2), cosines))) / cosines
}}""",
    "hac": """\
meat <- function(s, lags = {lags}) {{
    total <- crossprod(s)
    for (j in seq_len(lags)) {{
        earlier <- rbind(s, 0)[match(d$obs - j, d$obs, nrow(s) + 1), , drop = FALSE]
        total <- total + (1 - j / (lags + 1)) * (crossprod(s, earlier) + crossprod(earlier, s))
    }}
    total
}}""",
}
_MEATS["drift"] = _MEATS["ewc"]
_DRIFT = f"""
    # The allowance for drift puts the running sum of each column in its place.
    z[] <- apply(matrix(z, nrow(e)), 2, function(x) cumsum(x - mean(x))) * {DRIFT} / nrow(e)
    middle <- middle + meat(scores(z))"""
_SANDWICH = """\
sandwich <- function(fit, weight) {{
    e <- as.matrix(residuals(fit))
    z <- as.matrix(model.matrix(fit))
    if (fit$method %in% c("2SLS", "3SLS"))
        z[] <- qr.fitted(qr(model.matrix(instruments, d), tol = 0), matrix(z, nrow(e)))
    scores <- function(z) rowsum(z * as.vector(e %*% weight), as.vector(row(e)))
    middle <- meat(scores(z)){}
    vcov(fit) %*% middle %*% vcov(fit)
}}"""
_ESTIMATES = """\
# The factor is SEM Lab's correction of each equation's variances for degrees of freedom.
estimates <- function(fit, variance, factor) {
    factor <- rep(factor, sapply(fit$eq, function(eq) length(coef(eq))))
    cbind(estimate = coef(fit), std.error = sqrt(pmax(diag(variance), 0) * factor))
}"""


class R(Writer):
    package = "R"
    how = f'Run install.packages("systemfit") once, keep {DATA_FILE} in the working directory, and source this script.'
    series = "d${}"
    assignment = "{series} <- {code}"
    lag = "lagged({source}, {periods})"
    dummy = "as.numeric({test})"

    def __init__(self, analysis: Analysis) -> None:
        super().__init__(analysis)
        self.systems: dict[tuple[str, ...], tuple[str, System]] = {}  # with the suffix of its names in R

    def opening(self) -> list[list[str]]:
        variables, file, options = self.variables, self.file, self.options
        lagged = ["lagged <- function(x, k) c(rep(NA, k), x)[seq_along(x)]"] * variables.has_lags
        weight = f"d${file.weight}" if file.weight else "rep(1, nrow(d))"
        divisor = "geomean" if options.small_sample else "noDfCor"
        return [
            ["library(systemfit)"],
            [*self.comments(*file.legend), f'd <- read.csv("{DATA_FILE}", colClasses = "numeric")'],
            [*lagged, *self.definitions()],
            self.sampling(f"d <- d[is.finite(rowSums(d[c({quoted(variables.needed)})])), ]"),
            [f"series <- c({quoted(variables.estimated)})"] if file.effects or file.weight else [],
            self.sweeping(
                _SWEEP, f"d[series] <- lapply(d[series], swept, d[c({quoted(file.effects)})], {weight})"
            ),
            self.weighting(f"d[series] <- d[series] * sqrt({weight})"),
            *(self._declaration(system, suffix) for suffix, system in self.systems.values()),
            [
                *([f"instruments <- ~ {_right(variables.instruments)}"] if variables.instruments else []),
                f'divisor <- "{divisor}"  # "noDfCor" divides variances by T, and "geomean" by T - k',
            ],
            self._sandwich() if options.dependence else [],
            [_ESTIMATES] if options.dependence or self.absorbed else [],
        ]

    def section(self, fit: Fit) -> Section:
        key, method = fit.method, METHODS[fit.method]
        if key not in _METHODS:
            elsewhere = " Try the script for gretl." if key in ("liml", "fiml", "gmm") else ""
            return lacking(f"systemfit does not have this estimator.{elsewhere}")
        if fit.equations not in self.systems:
            self.systems[fit.equations] = str(len(self.systems) + 1) if self.systems else "", self.system(fit)
        suffix, system = self.systems[fit.equations]
        arguments = [f"equations{suffix}", f'"{_METHODS[key]}"', "data = d"]
        arguments += ["inst = instruments"] * method.instrumented + ["methodResidCov = divisor"]
        if system.rules:
            arguments += [f"restrict.matrix = R{suffix}", f"restrict.rhs = q{suffix}"]
            arguments += ["singleEqSigma = TRUE"] * (not method.system and not system.linked)
        if key in ("isur", "i3sls"):
            arguments += ["maxiter = 2000", "tol = 1e-9"]
        code = [f"fit_{key} <- systemfit({', '.join(arguments)})", self._printed(key, system)]
        if system.linked and not method.system and not self.options.dependence:
            why = (
                "With restrictions across equations, systemfit's standard errors take all errors to be alike."
            )
            return Section(code, "estimates", why, system.positions)
        return Section(code, positions=system.positions)

    def _printed(self, key: str, system: System) -> str:
        name, size = f"fit_{key}", len(system.equations)
        factors = f"c({', '.join(repr(self.inflation(item)) for item in system.equations)})"
        if not self.options.dependence:
            table = (
                f"estimates({name}, vcov({name}), {factors})" if self.absorbed else f"coef(summary({name}))"
            )
            return f"print({table})"
        if METHODS[key].system:
            weight = f"chol2inv(chol({name}$residCovEst))"
        elif system.linked:
            degrees = f"{name}$df.residual" if self.options.small_sample else f"nrow(d) * {size}"
            weight = f"diag({size}) * {degrees} / sum(residuals({name})^2)"
        else:
            weight = f"diag(1 / diag({name}$residCov), {size})"
        return f"print(estimates({name}, sandwich({name}, {weight}), {factors}))"

    def _sandwich(self) -> list[str]:
        return [
            *self.comments(
                f"systemfit has no {self.errors} standard errors, so this is the sandwich of the scores."
            ),
            _MEATS[self.meat].format(
                *self.file.clusters, lags=self.options.lags, cosines=self.cosines, period=self.file.period
            ),
            _SANDWICH.format(_DRIFT * (self.meat == "drift")),
        ]

    def _declaration(self, system: System, suffix: str) -> list[str]:
        formulas = [
            f"    {item.label} = {item.left} ~ {_right(list(item.right.values()))}"
            for item in system.equations
        ]
        lines = [f"equations{suffix} <- list(", ",\n".join(formulas), ")"]
        if system.rules:
            lines += ["# The restrictions are R b = q, with the coefficients b in the order above."]
            lines += [f"R{suffix} <- matrix(0, {len(system.rules)}, {len(system.positions)})"]
            for i, rule in enumerate(system.rules, start=1):
                places = ", ".join(str(system.positions.index(j) + 1) for j in rule.weights)
                weights = ", ".join(map(decimal, rule.weights.values()))
                lines += [*self.comments(rule.text), f"R{suffix}[{i}, c({places})] <- c({weights})"]
            lines.append(f"q{suffix} <- c({', '.join(decimal(rule.value) for rule in system.rules)})")
        return lines


def _right(series: list[str]) -> str:
    return (" + ".join(without_constant(series)) or "1") + ("" if CONSTANT in series else " - 1")
