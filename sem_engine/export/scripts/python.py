"""The analysis for Python, with this engine. The user's own names appear only inside string literals."""

import re
from dataclasses import dataclass, fields
from pprint import pformat

import pandas as pd

from sem_engine.data import MomentMatrix
from sem_engine.estimators import METHODS, Options
from sem_engine.export.scripts.analysis import DATA_FILE, Analysis, Script, Section, comments, paragraphs
from sem_engine.export.scripts.datafile import numbered_csv
from sem_engine.export.scripts.names import Names

_HARMLESS = re.compile(r"\w[\w .:/+-]*")
_TESTS = """\
print(sem.identify(model), end="\\n\\n")
print(fits, end="\\n\\n")
print(sem.advise(fits), end="\\n\\n")

# Each method's fit has .params, .std_errors, .conf_int() and more. The tests are for the last one.
for fit in [fit for fit in fits.values() if fit.equations][-1:]:
    print(sem.diagnose(fit))"""


@dataclass(frozen=True)
class _Stored:
    """One of the user's columns, as the data file has it."""

    name: str  # the user's
    cells: pd.Series
    levels: list[str] | None = None  # if the cells are codes
    ordered: bool = False


def python_script(analysis: Analysis) -> Script:
    how = f"Install SEM Lab, keep {DATA_FILE} beside this file and run: python analysis.py"
    options = {
        field.name: getattr(analysis.options, field.name) for field in fields(Options) if field.compare
    }
    keywords = "".join(
        f", {key}={value!r}" for key, value in options.items() if _matters(analysis, key, value)
    )
    parts = [
        ["# An analysis from SEM Lab, for Python.", "#", *comments([how, *analysis.about])],
        [*["import pandas as pd"] * (analysis.sample.columns is not None), "import sem_engine as sem"],
        [f"model = sem.parse_model({_literal(str(analysis.model))})"],
        _moments(analysis.data) if isinstance(analysis.data, MomentMatrix) else _rows(analysis),
        [f"fits = sem.compare(model, data, {list(analysis.fits.methods)!r}{keywords})"],
        [_TESTS],
    ]
    return Script(paragraphs(parts), {key: Section() for key, fit in analysis.fits.items() if fit.equations})


def python_data(analysis: Analysis) -> bytes | None:
    """The user's own rows, since the engine does its own ordering and choosing. A moment matrix is in the script."""
    if analysis.sample.columns is None:
        return None
    return numbered_csv({name: item.cells.to_numpy() for name, item in _columns(analysis).items()})


def _matters(analysis: Analysis, option: str, value: object) -> bool:
    needed = {
        "kappa": any(METHODS[key].needs_kappa for key in analysis.fits.methods),
        "cluster": analysis.options.cov == "cluster",
        "lags": analysis.options.cov == "hac",
    }
    return needed.get(option, True) and value != getattr(Options(), option)


def _literal(text: str) -> str:
    """A string over several lines, in triple quotes unless something in it could end them."""
    lines = text.split("\n")
    if all(line.isprintable() for line in lines) and "\\" not in text and '"""' not in text:
        return f'"""\n{text}\n"""'
    return "\n" + "".join(f"    {line + chr(10)!r}\n" for line in lines)


def _columns(analysis: Analysis) -> dict[str, _Stored]:
    """By its name in the file, each column that the model or the options mention."""
    model, columns = analysis.model, analysis.sample.columns
    assert columns is not None
    mentioned = {*model.sources, *analysis.fits.model.row_columns, *analysis.options.clusters}
    folded = {name.casefold() for name in mentioned}
    wanted = {
        str(name): values
        for name, values in columns.frame.items()
        if str(name).casefold() in folded and name not in model.given
    }
    return {new: _stored(old, wanted[old]) for old, new in Names().for_all(list(wanted)).items()}


def _stored(name: str, values: pd.Series) -> _Stored:
    """Text that a spreadsheet might run, or whose order matters, goes into the script, and the file has codes."""
    if values.dtype.kind in "iufb":
        whole = values.dtype.kind in "iu" and not values.hasnans
        return _Stored(name, values if whole or values.dtype == "float32" else values.astype(float))
    text, ordered = values.astype("str"), isinstance(values.dtype, pd.CategoricalDtype)
    levels = list(map(str, values.cat.categories if ordered else text.dropna().unique()))
    if not ordered and all(map(_HARMLESS.fullmatch, levels)):
        return _Stored(name, text)
    return _Stored(name, pd.Series(pd.Index(levels).get_indexer(pd.Index(text))), levels, ordered)


def _rows(analysis: Analysis) -> list[str]:
    columns = _columns(analysis)
    texts = {name: "str" for name, item in columns.items() if item.cells.dtype == "str"}
    kinds = texts | {name: "float32" for name, item in columns.items() if item.cells.dtype == "float32"}
    as_text = f", dtype={kinds!r}" * bool(kinds) + ', keep_default_na=False, na_values=[""]' * bool(texts)
    lines = [f'data = pd.read_csv("{DATA_FILE}"{as_text}).drop(columns="obs")']
    for name, item in columns.items():
        if item.levels is not None:
            lines.append(f"levels = {pformat(item.levels, compact=True, width=100)}")
            decoded = f'pd.Categorical.from_codes(data["{name}"].to_numpy(), levels)'
            lines.append(f'data["{name}"] = {decoded}' + ".astype(object)" * (not item.ordered))
    if renamed := {name: item.name for name, item in columns.items() if name != item.name}:
        lines.append(f"data = data.rename(columns={renamed!r})")
    return lines


def _moments(moments: MomentMatrix) -> list[str]:
    rows = [
        list(moments.frame.columns),
        *([repr(x) for x in row] for row in moments.frame.to_numpy().tolist()),
    ]
    text = "\n".join("; ".join(row) for row in rows)
    return [f"data = sem.moment_matrix({_literal(text)}, nobs={moments.nobs})"]
