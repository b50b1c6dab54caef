"""A hint keeps a line's meaning: the original, run by its own package, gives the numbers that our spelling does."""

import shutil

import numpy as np
import pandas as pd
import pytest

import sem_engine as sem
from tests.export.running import run

RNG = np.random.default_rng(5)
DATA = pd.DataFrame(RNG.uniform(1, 3, (80, 6)), columns=["Y", "X", "P", "Z", "W", "c"]).assign(
    g=RNG.integers(1, 4, 80), h=RNG.integers(1, 3, 80)
)
DATA["P"] += DATA.Z + DATA.W

GRETL = [
    "ols Y X",
    "ols Y 0 X",
    "ols Y X const P",
    "ols Y c X",
    "ols Y X(-1 to -2) l_P",
    "ols d_Y const sq_X ld_P",
    "tsls Y 0 P X ; 0 X Z W",
    "tsls Y 0 P X ; X Z W",
    "tsls Y P X ; X Z W",
    "tsls Y P X ; const X Z",
    "tsls d_Y d_Y(-1) d_X ; 0 d_X Y(-2)",
]
R = [
    "lm(Y ~ X*P, data = d)",
    "lm(Y ~ X:P - 1, data = d)",
    "lm(Y ~ -1 + X + I(P^2), data = d)",
    "lm(Y ~ 0 + X*P, data = d)",
    "lm(Y ~ X - 1 + I(P/Z), data = d)",
    "lm(log(Y) ~ as.factor(g)*X, data = d)",
    "lm(Y ~ factor(g):X, data = d)",
    'lm(Y ~ X + relevel(factor(g), ref = "2"), data = d)',
    "lm(Y ~ log10(X) + log(P, 2) + I(Z > 2), data = d)",
    "ivreg(Y ~ P + X | X + Z + W, data = d)",
    "ivreg(Y ~ P + X - 1 | X + Z, data = d)",
    "ivreg(Y ~ 0 + P + X | 0 + X + Z + W, data = d)",
    "ivreg(Y ~ P + I(P^2) | Z*W, data = d)",
]
# ivreg's two formulas, handed to systemfit
IVREG = """ivreg <- function(f, data) {
  sides <- f[[3]]
  systemfit::systemfit(eval(call("~", f[[2]], sides[[2]])), "2SLS", inst = eval(call("~", sides[[3]])), data = data)
}"""


def ours(text):
    """The model at the end of the hints, of which the last may need the data."""
    for _ in range(3):
        try:
            return sem.estimate(text, DATA)
        except sem.SemError as error:
            (offer,) = error.offers
            text = offer.text
    raise AssertionError(text)


def check(lines, output):
    printed = [line.split()[1:] for line in output.splitlines() if line.startswith("NUMBERS")]
    for line, numbers in zip(lines, printed, strict=True):
        expected = np.sort(np.array(numbers, dtype=float))
        np.testing.assert_allclose(np.sort(ours(line).params), expected, rtol=1e-7, err_msg=line)


@pytest.mark.slow
def test_gretl_agrees(need, tmp_path):
    gretl = need(shutil.which("gretlcli"), "gretlcli on PATH")
    DATA.to_csv(tmp_path / "d.csv", index=False)
    script = ["open d.csv", "setobs 1 1 --special-time-series", "diff Y X", "logs P", "ldiff P", "square X"]
    for line in GRETL:
        script += [line, 'printf "\\nNUMBERS "', 'printf "%26.17g", $coeff\'', 'printf "\\n"']
    (tmp_path / "s.inp").write_text("\n".join(script) + "\n")
    check(GRETL, run([gretl, "-b", "s.inp"], tmp_path))


@pytest.mark.slow
def test_r_agrees(need, tmp_path):
    rscript = need(shutil.which("Rscript"), "R with systemfit")
    DATA.to_csv(tmp_path / "d.csv", index=False)
    calls = [f'cat("NUMBERS", sprintf("%.17g", coef({line})), "\\n")' for line in R]
    (tmp_path / "s.R").write_text("\n".join(['d <- read.csv("d.csv")', IVREG, *calls]) + "\n")
    check(R, run([rscript, "s.R"], tmp_path))


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("ls Y X", "Y ~ X - 1"),
        ("ls Y C X", "Y ~ X"),
        ("equation eq1.ls Y c X", "Y ~ X"),
        ("tsls Y P @ Z W", "Y ~ P - 1; endogenous: P; instruments: 1, Z, W"),
        ("system; equation Y P X; equation Y 0 P Z; endog P", "Y ~ P + X - 1; Y ~ P + Z; endogenous: P"),
        ("Y ~ P - 1; endogenous: P; instruments: const, Z", "Y ~ P - 1; endogenous: P; instruments: 1, Z"),
        ("Y ~ const + X - 1", "Y ~ X"),
        ("Y ~ X + [P ~ Z]", "Y ~ P + X - 1; endogenous: P; instruments: Z"),
        ("reg Y c X", "Y ~ c + X"),
        ("reg Y g##h", "Y ~ factor(g) + factor(h) + (factor(g) * factor(h))"),
        ("reg Y X ib2.g", "Y ~ X + factor(g); base: g = 2"),
        ("ivregress 2sls Y X (P = Z), nocons", "Y ~ P + X - 1; endogenous: P; instruments: Z"),
        ("reghdfe Y X, absorb(g#h)", "Y ~ X; effects: g * h"),
        ("feols(Y ~ X | g + h, data = d)", "Y ~ X; effects: g, h"),
        ("Y ~ X | g^h", "Y ~ X; effects: g * h"),
        ("Y ~ X; effects: g^h", "Y ~ X; effects: g * h"),
        ("Y ~ X; effects: g#h", "Y ~ X; effects: g * h"),
        ("Y ~ X; effects: i.g#i.h", "Y ~ X; effects: g * h"),
        ("gen r = Y - X; Y ~ r + ln(Z); exog r", "define: r = Y - X; Y ~ r + log(Z); exogenous: r"),
        ("Y ~ X + ln(Z); exogenous: X", "Y ~ X + log(Z); exogenous: X"),
    ],
)
def test_packages_that_are_not_here_are_read_as_their_manuals_say(typed, meant):
    found, expected = ours(typed.replace("; ", "\n")), sem.estimate(meant.replace("; ", "\n"), DATA)
    assert found.model == expected.model
    assert found.params.to_dict() == expected.params.to_dict()


@pytest.mark.parametrize(
    "typed",
    ["lm(Y ~ g/X)", "lm(Y ~ (X + P)^2)", "ivreg(Y ~ P | Z + W - 1)", "reghdfe Y X, absorb(g#c.Z)"],
)
def test_a_line_that_a_model_cannot_say_gets_no_offer(typed):
    with pytest.raises(sem.SemError) as refusal:
        sem.estimate(typed, DATA)
    assert not refusal.value.offers
