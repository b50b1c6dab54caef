"""Names that are legal in gretl, R and Stata alike, so that a user's own text never reaches a line of code."""

import re

from anyascii import anyascii

CONSTANT = "const"
_LONGEST = 26  # gretl allows 31 characters, and a clash adds a few
_GRETL = """
add adf anova append ar ar1 arch arima bds biprobit bkw break boxplot chow clear coeffsum coint johansen
continue corr corrgm cusum data dataset delete diff difftest discrete dpanel dummify duration elif else end
endif endloop eqnprint equation estimate eval fcast flush foreign fractint freq function garch genr gmm
gnuplot graphpg heckit help hfplot hsk hurst if include info intreg join kpss labels lad lags ldiff
leverage levinlin logistic logit logs loop mahal makepkg markers meantest midasreg mle modeltab modprint
modtest mpi mpols negbin nls normtest nulldata ols omit open orthdev outfile panel panplot panspec pca
pergm plot poisson print printf probit pvalue quantreg qlrtest qqplot quit rename reset restrict rmplot run
runs scatters sdiff set setinfo setobs setopt setmiss shell smpl spearman sprintf square sscanf stdize
store summary system tabprint textplot tobit tsls var varlist vartest vecm vif wls xcorrgm xtab catch pkg
obs const NA null series scalar matrix string list bundle array void for continue next to nan NaN TRUE
FALSE matrices strings bundles lists arrays return empty gibbs gridplot gpbuild kdplot tsplots
"""
_R = "if else repeat while function for in next break NULL Inf NA_integer_ NA_real_ NA_character_ NA_complex_"
_STATA = "byte double float int long strL using with"
_USED_BY_THE_SCRIPTS = """
log exp sqrt ok inv cum mols lagged blanks sys needed regressors effects swept clock places coefs effective totals meat
sandwich two_step_gmm liml_information errors variances show each Z
"""
_RESERVED = frozenset(f"{_GRETL} {_R} {_STATA} {_USED_BY_THE_SCRIPTS}".split())
_TAKEN_FOR_MORE = re.compile(r"str\d+|sys\d+|(?i:nan|inf|infinity)")  # gretl reads the last three as numbers
_WORDS = {
    "+": "_plus_",
    " - ": "_minus_",
    "*": "_times_",
    "/": "_over_",
    "^2": "_sq",
    "^": "_pow",
    "!=": "_not_",
    ">=": "_from_",
    "<=": "_upto_",
    ">": "_above_",
    "<": "_below_",
}


class Names:
    """Hands out names, each different from all before it."""

    def __init__(self, joiner: str = "_") -> None:
        self._joiner = joiner
        self._taken: set[str] = set()

    def new(self, text: str) -> str:
        """A name that recalls `text`."""
        for sign, word in _WORDS.items():
            text = text.replace(sign, word)
        stem = self._joiner.join(re.findall(r"[A-Za-z0-9]+", anyascii(text)))
        stem = (stem if stem[:1].isalpha() else f"v{stem}")[:_LONGEST].rstrip("_")
        name, copies = stem, 0
        while name in self._taken or name in _RESERVED or _TAKEN_FOR_MORE.fullmatch(name):
            copies += 1
            name = f"{stem}{self._joiner or 'x'}{copies}"
        self._taken.add(name)
        return name

    def for_all(self, texts: list[str]) -> dict[str, str]:
        """Texts that are names already come first, so that they stay as they are."""
        plain_first = sorted(texts, key=lambda text: not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", text))
        found = {text: self.new(text) for text in plain_first}
        return {text: found[text] for text in texts}
