"""A visitor's work: one model, one data set, and how to estimate it."""

import hashlib
import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any

import sem_engine as sem
from sem_engine.data import MomentMatrix
from sem_engine.estimators import FIVE, METHODS
from sem_engine.model import Equation, Term
from sem_engine.teaching.examples import Example
from sem_ui.session.labels import described

MAX_KAPPA = 100.0


@dataclass(frozen=True)
class Settings:
    """The keywords of `sem.compare`."""

    methods: tuple[str, ...] = FIVE
    cov: str = "classical"
    small_sample: bool = False
    kappa: float = 0.5
    fuller: float = 1.0
    cluster: str | tuple[str, str] | None = None  # None is the panel's unit
    lags: int | None = None  # None leaves the number to the engine

    def with_options(self, options: Mapping[str, Any]) -> "Settings":
        """With keywords of `sem.compare` in force, such as an advice's. A list becomes a tuple."""
        given: dict[str, Any] = {key: tuple(v) if isinstance(v, list) else v for key, v in options.items()}
        return replace(self, **given)


@dataclass(frozen=True, eq=False)
class Absent(sem.Table):
    """The columns, without the rows, of data that the browser could not keep."""


@dataclass(frozen=True, eq=False)
class Work:
    model: sem.Model
    table: sem.Table
    name: str  # what the data are called on screen
    example: str | None = None  # catalogue key, while the table is that example's own
    truth: Mapping[tuple[str, str], float] | None = None  # true coefficients of simulated data
    settings: Settings = field(default_factory=Settings)
    moment_rows: int | None = None  # T, when the table is a moment matrix and not rows of data
    own_labels: Mapping[str, str] = field(default_factory=dict)  # what the user says that columns are
    unbuilt: bool = False  # there are data but no model yet, and `model` only holds its place
    identity: str = ""  # outlasts every edit, and is what the user's comments and drafts are filed under

    def __post_init__(self) -> None:
        """The same example, or a file of the same name and columns, is the same work."""
        if not self.identity:
            source = ascii([self.name, *map(str, self.table.frame.columns)]).encode()
            object.__setattr__(self, "identity", self.example or hashlib.sha256(source).hexdigest()[:16])

    @cached_property
    def data(self) -> sem.Table | MomentMatrix:
        """What to hand to the engine."""
        if self.moment_rows is not None:
            return MomentMatrix(self.table.frame, self.moment_rows)
        return self.table

    @cached_property
    def labels(self) -> dict[str, str]:
        """What each column is, where the user, the file or the example says so."""
        return {name: label for name, label in {**self.table.labels, **self.own_labels}.items() if label}

    def describe(self, term: Term | str) -> str:
        """Plain text such as "government spending (G)", for a term, its spelling or a column's name."""
        if isinstance(term, str):
            spelled = (known for known in self.model.structure.variables if term in (known.text, known.title))
            found = next(spelled, Term.column(term) if term in self.labels else None)
            return self.describe(found) if found else term
        return described(term, self.labels)

    @property
    def stem(self) -> str:
        """What the names of downloaded files begin with."""
        name = self.example or re.sub(r"\.\w{2,6}$", "", self.name)
        return "-".join(re.findall(r"[^\W_]+", name.lower()))[:50] or "sem-lab"

    @property
    def has_own_data(self) -> bool:
        """Whether the user brought the data, so that the app could not make them again."""
        brought = isinstance(self.table, Absent) or not self.table.frame.empty
        return brought and self.example is None and self.truth is None

    @property
    def has_own_model(self) -> bool:
        """Whether there is a model, other than an example's as it came."""
        if self.unbuilt:
            return False
        return self.example is None or self.model != sem.example(self.example).model

    @property
    def untouched_example(self) -> Example | None:
        """The example, while the model is still its own."""
        return sem.example(self.example) if self.example and not self.has_own_model else None

    @property
    def methods(self) -> tuple[str, ...]:
        """Those of the settings. A lone equation with instruments is no system, so FIML's refusal would only alarm."""
        lone = len(self.model.equations) == 1 and self.model.structure.unwritten > 0
        return (
            tuple(key for key in self.settings.methods if not (lone and METHODS[key].likelihood))
            or self.settings.methods
        )

    def compare(self, *methods: str) -> sem.Comparison:
        """By the given methods, or else by those of the settings."""
        settings = replace(self.settings, methods=methods or self.methods)
        cluster = settings.cluster or self.model.panel
        for column in cluster if isinstance(cluster, tuple) else (cluster,):
            if settings.cov == "cluster" and column not in self.table.frame.columns:
                raise sem.DataError(
                    f"The standard errors are clustered by {column or 'a panel unit'}, which these data lack. "
                    "Choose other standard errors under Estimators, on the Estimate page."
                )
        return sem.compare(self.model, self.data, **asdict(settings))

    def with_table(self, table: sem.Table, name: str, moment_rows: int | None = None) -> "Work":
        """The same model on data that have just arrived. Under another name they are another work."""
        identity = self.identity if name == self.name else ""
        return replace(
            self, table=table, name=name, example=None, truth=None, moment_rows=moment_rows, identity=identity
        )

    def with_model(self, model: sem.Model) -> "Work":
        """True values stay only with equations that still have the same left side."""
        lefts = {equation.label: equation.left for equation in model.equations}
        same = {old.label for old in self.model.equations if lefts.get(old.label) == old.left}
        truth = {key: value for key, value in (self.truth or {}).items() if key[0] in same}
        return replace(self, model=model, truth=truth or None, unbuilt=False)


def without_model(table: sem.Table, name: str, **fields: Any) -> Work:
    """Data that wait for the user's model."""
    left = Term.column(str(table.frame.columns[0]))
    return Work(sem.Model(equations=(Equation(left.title, left, ()),)), table, name, unbuilt=True, **fields)


def from_example(key: str) -> Work:
    chosen = sem.example(key)
    return Work(
        chosen.model,
        chosen.table,
        chosen.title,
        key,
        chosen.truth,
        Settings(chosen.methods, **chosen.options),
    )
