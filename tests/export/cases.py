"""Models and data that between them use everything a script has to translate."""

from functools import cache

import numpy as np
import pandas as pd

import sem_engine as sem
from sem_engine.estimators.methods import METHODS
from tests.export.running import analysis_of

AWKWARD = ["=1+1", "<b>x</b>", "$a_1$", "[x](y)", 'a"); stop("#', "b\\", "/* c // 'd' @e %s", "Größe"]
MARKET = "demand: q ~ p + x1 + x2\nsupply: q ~ p + x3 + x4\nendogenous: p\n"


def market(rows=80):
    rng = np.random.default_rng(1)
    x1, x2, x3, x4, x5, u, v = rng.standard_normal((7, rows))
    u, v = u * (1 + abs(x1)) / 2, v + u / 3
    p = 10 + (2 * x1 + x2 - 2 * x3 - x4 + u - v) / 2
    q = 30 - p + 2 * x1 + x2 + u
    columns = {"q": q, "p": p, "x1": x1, "x2": x2, "x3": x3, "x4": x4, "x5": x5}
    return pd.DataFrame(columns | {"region": rng.choice(["north", 'so"uth\\', "=west"], rows)})


def untidy():
    """Shuffled quarters with gaps, blank cells, text columns and values that have no logarithm."""
    frame = market(120)
    frame["when"] = [f"{1980 + i // 4}Q{i % 4 + 1}" for i in range(120)]
    frame["open"] = np.where(np.arange(120) % 3, "yes", "no")
    frame["size"] = np.where(frame.x5 > 0, "big", "small")
    frame["x2"] += 2
    frame.loc[[6, 30, 51], "x5"] = np.nan
    frame.loc[70, "region"] = frame.loc[80, "when"] = None
    return frame.drop([10, 40, 41, 42, 43, 44, 90]).sample(frac=1, random_state=0)


def panel():
    """Shuffled and unbalanced, with gaps, a blank weight and a firm that is seen once."""
    frame, rng = market(192), np.random.default_rng(2)
    firm, period = np.divmod(np.arange(192), 12)
    frame = frame.assign(firm=[f"Firm {i}" for i in firm], state=firm % 11, year=1990 + period, age=firm % 5)
    frame = frame.assign(
        q=frame.q + firm % 3, p=frame.p - period / 4, pop=rng.integers(1, 9, 192).astype(float)
    )
    frame.loc[30, "pop"] = np.nan
    return frame.drop([5, 17, 18, 50, *range(181, 192)]).sample(frac=1, random_state=0)


def quarterly():
    frame = market(100).assign(year=np.arange(100) // 4 + 1980, qtr=np.arange(100) % 4 + 1)
    frame.loc[60, "x5"] = np.nan
    return frame.drop([40, 70, 71])


def awkward():
    names = dict(zip(["q", "p", "x1", "x2", "x3", "x4", "x5", "region"], AWKWARD, strict=True))
    q, p, x1, x2, x3, x4, x5, region = (f"`{name}`" for name in AWKWARD)
    text = (
        f'# """ */ \\\n`@d "1"\\`: {q} ~ {p} + {x1} + {x2} + {region}\n`if`: {q} ~ {p} + {x3} + {x4} + lag({x5})\n'
        f"endogenous: {p}\nrestrict: `if`[{x3}] = 2*`if`[{x4}]"
    )
    return text, market().rename(columns=names)


def _reserved():
    names = {"q": "data", "p": "I", "x1": "const", "x2": "log", "x3": "obs", "x4": "in", "x5": "lag_I"}
    text = "a_b: data ~ I + `const` + log + lag(I)\nab: data ~ I + obs + in + lag_I\nendogenous: I"
    frame = market().rename(columns=names)
    extra = {name: np.sin(np.arange(80) * k) for k, name in enumerate(["NAN", "inf", "τιμή"], start=1)}
    return f"{text}\ninstruments: NAN, inf, τιμή", frame.assign(**extra)


def _example(key):
    return sem.example(key).model, sem.example(key).table


_MOMENTS = "y1 y2 x1 x2 x3\n20 6 4 3 5\n6 10 3 6 7\n4 3 5 2 3\n3 6 2 10 8\n5 7 3 8 15"
_UNTIDY = """
demand: log(q) ~ p + x1 + log(x2) + region + (open * x5) + lag(q, 2)
supply: log(q) ~ p + diff(x3) + x3 + x4^2 + x4 + size + lag(region[north])
endogenous: p
time: when
"""
_OWN = MARKET + "restrict: demand[x1] + 2*demand[x2] = 4\nrestrict: supply[p] = 1"
_LINKED = MARKET + "restrict: demand[x1] - supply[x3]/3 = 1.5\nrestrict: supply[x3] = 2*supply[x4]"
_DEFINED = """
define: lp = log(p)
define: late = (year > 1991)
demand: log(q) ~ lp + x1 + late + factor(qtr) + lag(q)
supply: log(q) ~ lp + x3 + (x4 * (lag(x5) <= -0.5))
endogenous: lp
time: year, qtr
sample: year >= 1983
sample: region != north
"""
_PANEL = (
    "demand: q ~ p + x1 + x2 + age\nsupply: q ~ p + x3 + lag(x4)\nendogenous: p\npanel: firm\ntime: year\n"
)
_SCALES = "demand: q ~ p + sales + sales^2\nsupply: q ~ p + x3 + x4\nendogenous: p"
MODELS = {
    "defined": lambda: (_DEFINED, quarterly()),
    "panel": lambda: (_PANEL, panel()),
    "effects": lambda: (_PANEL + "effects: firm", panel()),
    "weights": lambda: (_PANEL + "weights: pop", panel()),
    "two-way": lambda: (
        _PANEL + "effects: firm, year\nweights: pop\nrestrict: supply[p] + supply[x3] = 3",
        panel(),
    ),
    "one firm": lambda: (
        'q ~ p + lag(x1)\nendogenous: p\ninstruments: x3, x4\ntime: year\nsample: firm = "Firm 3"',
        panel(),
    ),
    "scales": lambda: (_SCALES, market().assign(sales=lambda frame: 3e8 * np.exp(frame.x1))),
    "klein": lambda: _example("klein"),
    "translog": lambda: _example("berndt_wood"),
    "market": lambda: (MARKET, market()),
    "untidy": lambda: (_UNTIDY, untidy()),
    "awkward": awkward,
    "reserved": _reserved,
    "own restrictions": lambda: (_OWN, market()),
    "linked": lambda: (_LINKED, market()),
    "one equation": lambda: ("q ~ p + x1 - 1\nendogenous: p\ninstruments: x3, x4, (x3 + 2*x4)", market()),
    "unidentified": lambda: ("d: q ~ p + x1\ns: q ~ p + x1 + x3\nendogenous: p", market()),
    "identified by a restriction": lambda: (
        "d: q ~ p + x1 + x3\ns: q ~ p + x3\nendogenous: p\nrestrict: d[x3] = 0",
        market(),
    ),
    "derived identity": lambda: (
        "d: q ~ p + x1 + x2\ns: q ~ cost + x4\ncost = p + 2*x3 - 1\nendogenous: p",
        market(),
    ),
    "weighted identity": lambda: (
        "d: q ~ p + x1\ns: q ~ net + x3\nnet = 0.8*p + x4\nendogenous: p",
        market(),
    ),
    "cleared market": lambda: (
        "qd ~ p + x1 + x2\nqs ~ p + x3 + x4\nqd = qs\nendogenous: p",
        market().assign(qd=market().q, qs=market().q),
    ),
    "differenced left side": lambda: ("diff(q) ~ p + x1 + x2\np ~ q + x3 + x4", market()),
    "sum of regressors": lambda: ("q ~ p + (x1 + 2*x2)\np ~ q + x1 + x2 + x3\ninstruments: x4", market()),
    "given": lambda: (
        "define: rest = y - q - x1\nq ~ y + lag(q)\ny = q + x1 + rest\nexogenous: rest, x3",
        market().assign(y=market().q + market().x1 + 3 * market().x2),
    ),
    "regression": lambda: ("q ~ x1 + x2", market()),
    "constant outside": lambda: ("q ~ p - 1\nendogenous: p\ninstruments: 1, x3", market()),
    "single precision": lambda: (
        MARKET + "sample: cut > 0.3",
        market().assign(cut=np.float32(np.arange(80) % 9 / 10)),
    ),
    "pairs": lambda: (_PANEL + "effects: firm, age * year", panel()),
    "base": lambda: (MARKET.replace("x2", "region") + "base: region = north", market()),
    "moments": lambda: ("y1 ~ y2 + x1 - 1\ny2 ~ y1 + x2 + x3 - 1", sem.moment_matrix(_MOMENTS, 25)),
}
SETTINGS = {
    "": {},
    "small": {"small_sample": True},
    "robust": {"cov": "robust"},
    "small robust": {"cov": "robust", "small_sample": True},
    "cluster": {"cov": "cluster"},
    "small cluster": {"cov": "cluster", "cluster": "state", "small_sample": True},
    "two ways": {"cov": "cluster", "cluster": ["firm", "year"], "small_sample": True},
    "ewc": {"cov": "ewc"},
    "small ewc": {"cov": "ewc", "small_sample": True},
    "drift": {"cov": "drift"},
    "hac": {"cov": "hac"},
    "small hac": {"cov": "hac", "lags": 3, "small_sample": True},
}
CASES = [(name, "") for name in MODELS]
CASES += [
    (name, how)
    for name in ("market", "own restrictions", "linked")
    for how in ("small", "robust", "small robust")
]
DEPENDENT = [("defined", "hac"), ("panel", "small hac"), ("weights", "small cluster"), ("effects", "small")]
DEPENDENT += [
    ("effects", "cluster"),
    ("two-way", "small cluster"),
    ("two-way", "small robust"),
    ("scales", "robust"),
    ("panel", "two ways"),
    ("pairs", "two ways"),
    ("defined", "ewc"),
    ("one equation", "ewc"),
    ("defined", "drift"),
    ("effects", "small ewc"),
]
CASES += DEPENDENT


@cache
def case(name, how=""):
    methods = [key for key in METHODS if name in ("klein", "translog") or key not in ("isur", "i3sls")]
    methods = [
        key for key in methods if key != "fiml" or name not in ("scales", "pairs")
    ]  # gretl stops too early
    return analysis_of(*MODELS[name](), methods, **SETTINGS[how])
