"""The benchmarks' market, and the same work done in gretl and linearmodels."""

import shutil
import struct
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import sem_engine as sem
from sem_engine.arrays import Array

MODEL = sem.parse_model("demand: q ~ p + m\nsupply: q ~ p + r + w\nendogenous: p")
PARAMS = dict(zip(MODEL.coefficients, [10, -1, 1, 2, 1, 1, -1], strict=True))
SIGMA = [[1, 0], [0, 1]]

_SYSTEM = """
market <- system
    equation q const p m
    equation q const p r w
    endog q p
end system
"""
_DRAW = """
series m = normal()
series r = normal()
series w = normal()
series u = normal()
series p = (8 + m - r + w + u - normal()) / 2
series q = 10 - p + m + u
"""
_FIVE = ("ols", "tsls", "liml", "3sls", "fiml")


def gretl_fits(frame: pd.DataFrame, folder: Path) -> tuple[float, Array]:
    """Seconds for the five estimators, once the data are loaded, and their coefficients (5, 7)."""
    header = b"gretl_binary_matrix" + struct.pack("<ii", *frame.shape)
    (folder / "data.bin").write_bytes(header + frame.to_numpy(dtype="<f8").tobytes(order="F"))
    columns = "".join(f"series {name} = loaded[,{j + 1}]\n" for j, name in enumerate(frame))
    fits = "".join(f"estimate market method={method} --quiet\nfound |= $coeff'\n" for method in _FIVE)
    setup = (
        f'nulldata {len(frame)}\nmatrix loaded = mread("{folder}/data.bin")\n{columns}matrix found = {{}}\n'
    )
    return _timed_gretl(setup + _SYSTEM, fits, folder)


def gretl_monte_carlo(n: int, replications: int, folder: Path) -> tuple[float, Array]:
    """Seconds for a study with gretl's own draws, and the coefficients (replications, 5, 7)."""
    fits = "".join(
        f"estimate market method={method} --quiet\nfound[i,{7 * j + 1}:{7 * j + 7}] = $coeff'\n"
        for j, method in enumerate(_FIVE)
    )
    setup = f"nulldata {n}\nset seed 1\nmatrix found = zeros({replications}, 35)\n{_DRAW}{_SYSTEM}"
    seconds, found = _timed_gretl(setup, f"loop i=1..{replications}{_DRAW}{fits}endloop\n", folder)
    return seconds, found.reshape(replications, 5, 7)


def linearmodels_3sls(frame: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """Through its dictionary interface, which is faster than its formulas. `frame` has a column `const`."""
    from linearmodels import IV3SLS

    equations = {
        label: {
            "dependent": frame["q"],
            "exog": frame[["const", *included]],
            "endog": frame[["p"]],
            "instruments": frame[excluded],
        }
        for label, included, excluded in (("demand", ["m"], ["r", "w"]), ("supply", ["r", "w"], ["m"]))
    }
    fit = IV3SLS(equations).fit(cov_type="unadjusted")
    return fit.params, fit.std_errors


def _timed_gretl(setup: str, work: str, folder: Path) -> tuple[float, Array]:
    """gretl times the work itself, so its start and its reading of the data do not count against it."""
    program = shutil.which("gretlcli") or sys.exit("The benchmark needs gretlcli: install Debian's gretl.")
    ending = f'printf "seconds %g\\n", $stopwatch\nmwrite(found, "{folder}/found.txt")\n'
    script = folder / "script.inp"
    script.write_text(f"set verbose off\n{setup}set stopwatch\n{work}{ending}", encoding="utf-8")
    done = subprocess.run([program, "-b", str(script)], capture_output=True, text=True, cwd=folder)
    if done.returncode:
        sys.exit(f"gretl failed:\n{done.stdout}{done.stderr}")
    return float(done.stdout.rpartition("seconds ")[2].split()[0]), np.loadtxt(
        folder / "found.txt", skiprows=1
    )
