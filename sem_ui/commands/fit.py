"""`sem-lab fit`: estimate a model in the terminal."""

import argparse
import re
import shlex
from collections.abc import Iterator, Mapping
from pathlib import Path

import sem_engine as sem
from sem_engine.estimators import COVARIANCES, FIVE, METHODS, Options
from sem_engine.files import AmbiguityError, to_utf8
from sem_engine.fitting import Advice
from sem_engine.formatting import for_terminal
from sem_ui.commands import Commands

# In a path, ~ is the home folder or part of a short Windows name such as RUNNER~1\.
_PATH = re.compile(r"~.*|[^\n]*(?:\\.*|\.(?:model|txt|sem))|(?:\.{0,2}/|[A-Za-z]:/).*", re.IGNORECASE)


def add(commands: Commands) -> None:
    fit = commands.add_parser("fit", help="print estimates", allow_abbrev=False)
    fit.add_argument("model", metavar="MODEL", help="a file of model text, or the text itself")
    fit.add_argument("data", metavar="DATA", help="a data file, such as a CSV or a workbook")
    fit.add_argument(
        "--method", nargs="+", action="extend", help=f"any of {' '.join(METHODS)} (default: {' '.join(FIVE)})"
    )
    fit.add_argument("--cov", choices=COVARIANCES, default="classical")
    fit.add_argument(
        "--cluster",
        metavar="COLUMN",
        action="append",
        help="for --cov cluster; give it twice for two-way clusters (default: the panel's unit)",
    )
    fit.add_argument("--lags", type=int, help="for --cov hac (default: by the number of periods)")
    fit.add_argument("--small-sample", action="store_true", help="divide by T - k and use the t distribution")
    fit.add_argument("--kappa", type=float, help="for kclass")
    fit.add_argument("--fuller", type=float, default=1.0, help="for fuller (default: 1)")
    fit.add_argument("--sheet", help="the name of a workbook's sheet")
    fit.add_argument("--encoding", help="such as cp1250, where the guess is wrong")
    fit.add_argument("--decimal", choices=".,", help="where the file leaves it open")
    fit.add_argument("--day-first", action=argparse.BooleanOptionalAction, help="is 01/02/2024 in February?")
    fit.add_argument("--header-row", type=int, help="the row of column names, from 1")


def run(chosen: argparse.Namespace) -> int:
    model = sem.parse_model(_model_text(chosen.model))
    reading = {
        name: getattr(chosen, name) for name in ("sheet", "encoding", "decimal", "day_first", "header_row")
    }
    try:
        table = sem.read_table(chosen.data, **reading)
    except AmbiguityError as error:
        raise sem.DataError(f"{error} On the command line, use --{error.option.replace('_', '-')}.") from None
    methods = [name for given in chosen.method or FIVE for name in given.split(",") if name]
    options = {
        name: getattr(chosen, name) for name in ("cov", "cluster", "lags", "small_sample", "kappa", "fuller")
    }
    fits = sem.compare(model, table, methods, **options)
    advices = sem.advise(fits)
    print(fits, *map(for_terminal, table.notes), "", "What to report", advices, sep="\n")
    for step in dict.fromkeys(step for advice in advices.values() for step in _next_steps(advice, options)):
        print("", step, sep="\n")
    return 0 if any(fit.equations for fit in fits.values()) else 1


def _next_steps(advice: Advice, given: Mapping[str, object]) -> Iterator[str]:
    for offer in advice.offers:
        yield "\n  ".join(map(for_terminal, [f"{offer.action}:", *offer.text.splitlines()]))
    wanted = advice.options
    if advice.cov or (
        advice.verdict in ("report", "weak") and wanted.get("small_sample", False) > given["small_sample"]
    ):
        columns = Options(cluster=wanted.get("cluster")).clusters
        flags = [
            "--cov",
            wanted.get("cov", "classical"),
            *(word for name in columns for word in ("--cluster", name)),
        ]
        yield for_terminal(
            f"Run again with {shlex.join(flags)}{' --small-sample' * ('small_sample' in wanted)}"
        )


def _model_text(given: str) -> str:
    try:
        return bytes(to_utf8(Path(given).expanduser().read_bytes(), None, [])).decode()
    except (OSError, ValueError, RuntimeError):
        if re.search("[~=]", given) and not _PATH.fullmatch(given):
            return given
        raise sem.ModelError(
            f"Cannot read the model file {given}, which is missing. Check its path, or give the text itself."
        ) from None
