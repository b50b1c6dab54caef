"""The parts of a `Work` that both a saved file and a link hold, as JSON values, and checks for reading them.

What is read comes from strangers. A value of the wrong shape raises one of `MALFORMED`, which the caller
turns into a message.
"""

import math
from dataclasses import asdict, replace
from typing import Any, TypeVar

from sem_engine.data import OPERATORS, Condition
from sem_engine.estimators import Options, checked_options, method_named
from sem_engine.model import parse_model
from sem_ui.session.labels import LONGEST
from sem_ui.session.work import Settings, Work

Kind = TypeVar("Kind")
MALFORMED = (ValueError, TypeError, LookupError, OverflowError, RecursionError)
_MOST_FILTERS = 200


def expect(value: object, kind: type[Kind]) -> Kind:
    if type(value) is not kind:
        raise TypeError(f"expected {kind.__name__}")
    if isinstance(value, str):
        value.encode()  # JSON can spell half of a surrogate pair, which no page can show
    return value


def finite(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value):
        raise ValueError("expected a number")
    return float(value)


def choices_of(work: Work) -> dict[str, Any]:
    """The model, the settings and the user's labels."""
    return {"model": str(work.model), "settings": asdict(work.settings), "own_labels": dict(work.own_labels)}


def read_choices(stored: dict[str, Any], version: int) -> dict[str, Any]:
    """What `choices_of` wrote in any version, as fields of a `Work`."""
    model = parse_model(expect(stored["model"], str))
    if version == 1:  # it kept the conditions on rows beside the model
        model = replace(model, sample=_read_filters(stored["filters"]))
        settings = expect(stored["settings"], dict) | {"cluster": None, "lags": None}
        stored = {"settings": settings, "own_labels": {}}
    return {
        "model": model,
        "settings": _read_settings(stored["settings"]),
        "own_labels": read_labels(stored["own_labels"]),
    }


def read_labels(stored: object) -> dict[str, str]:
    return {expect(name, str): expect(label, str)[:LONGEST] for name, label in expect(stored, dict).items()}


def _read_settings(stored: object) -> Settings:
    values = expect(stored, dict)
    methods = tuple(
        dict.fromkeys(method_named(expect(key, str)).key for key in expect(values["methods"], list))
    )
    if not methods:
        raise ValueError("no method")
    cov, small_sample = expect(values["cov"], str), expect(values["small_sample"], bool)
    kappa, fuller = finite(values["kappa"]), finite(values["fuller"])
    cluster = _read_cluster(values["cluster"])
    lags = None if values["lags"] is None else expect(values["lags"], int)
    checked_options(Options(cov, small_sample, kappa, fuller, cluster=cluster, lags=lags))
    return Settings(methods, cov, small_sample, kappa, fuller, cluster, lags)


def _read_cluster(stored: object) -> str | tuple[str, str] | None:
    if isinstance(stored, list | tuple):
        first, second = stored
        return expect(first, str), expect(second, str)
    return None if stored is None else expect(stored, str)


def _read_filters(stored: object) -> tuple[Condition, ...]:
    items, conditions = expect(stored, list), []
    for column, operator, value in items:
        if operator not in OPERATORS or len(items) > _MOST_FILTERS:
            raise ValueError("not a filter")
        if isinstance(value, str):
            expect(value, str)
        elif value is not None:
            finite(value)
        conditions.append(Condition(expect(column, str), operator, value))
    return tuple(dict.fromkeys(conditions))
