"""Read an assignment's file: a story, a true model with ranges, and questions. docs/homework.md has the keys."""

from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import pandas as pd

from sem_engine.data import build_sample
from sem_engine.errors import listed
from sem_engine.files import read_table
from sem_engine.model import CONSTANT, Model, parse_model
from sem_engine.simulation import coefficient_name, states_of
from sem_engine.teaching.examples import DATASETS
from sem_engine.teaching.fields import FieldError, Fields, is_number, read_toml, top_fields, within
from sem_engine.teaching.homework.documents import cleaned, loosely
from sem_engine.teaching.homework.questions import Question, read_question, term_among
from sem_engine.teaching.homework.sheets import MOST_QUESTIONS

FORMAT = 1
MOST_BYTES, MOST_ROWS = 1_000_000, 2000
_KEYS = (
    *("title", "story", "model", "estimated", "show_model", "rows", "data"),
    *("columns", "coefficients", "errors", "correlations", "question"),
)


class Range(NamedTuple):
    low: float
    high: float


class Level(NamedTuple):
    """Of a column that is drawn. One that the model determines has no spread of its own."""

    mean: Range
    sd: Range


@dataclass(frozen=True, eq=False)
class Assignment:
    title: str
    story: str
    model: Model  # the true one
    estimated: Model  # the one that students should fit
    show_model: bool
    rows: int
    held: pd.DataFrame | None  # data whose exogenous columns every student gets
    levels: dict[str, Level]  # or else the columns to draw
    labels: dict[str, str]
    coefficients: dict[tuple[str, str], Range]  # a constant without one keeps its left side at its mean
    errors: list[Range]  # the standard deviation in each equation
    correlations: list[float]
    questions: tuple[Question, ...]
    source: str


@cache
def assignments() -> dict[str, Assignment]:
    """Those that ship. The file 1-market.toml is first, and its name is market."""
    paths = sorted((DATASETS / "assignments").glob("*.toml"))
    return {path.stem.partition("-")[2]: read_assignment(path.read_bytes()) for path in paths}


def read_assignment(content: bytes) -> Assignment:
    source, table = read_toml(content, MOST_BYTES, "Keep fewer rows of data.")
    with within("At the top of the file"):
        fields = top_fields(table, FORMAT, _KEYS)
        title, story = cleaned(fields.prose("title", most=80)), cleaned(fields.prose("story", most=3000))
        model = _model(fields, "model")
        estimated = _model(fields, "estimated") if "estimated" in fields else model
        model, estimated, held = _with_given_columns(model, estimated, _held(fields))
        rows = fields.whole("rows", 10, MOST_ROWS, 100) if held is None else len(held)
        # Coefficients and questions name the dummies that stand for a column of categories.
        true, fitted = (m if held is None else build_sample(m, held).model for m in (model, estimated))
        with within("“model”"):
            determined = states_of(true)
        shown, correlations = fields.flag("show_model"), _correlations(fields, len(model.labels))
        columns, coefficients, errors = (
            fields.table("columns", {}),
            fields.table("coefficients"),
            fields.table("errors"),
        )
        if not isinstance(table.get("question"), list):
            raise FieldError("there is no “question”. Begin each one with the line [[question]].")
        entries = fields.items("question", 1, MOST_QUESTIONS)
    with within("[columns]"):
        needed = list(dict.fromkeys([*model.columns, *estimated.columns]))
        labels, levels = _columns(columns, needed if held is None else [], set(determined))
    with within("[errors]"):
        sizes = [_range(Fields(errors, true.labels), label, positive=True) for label in true.labels]
    ranges, questions = _coefficients(coefficients, true), _questions(entries, fitted)
    return Assignment(
        title,
        story,
        model,
        estimated,
        shown,
        rows,
        held,
        levels,
        labels,
        ranges,
        sizes,
        correlations,
        questions,
        source,
    )


def _model(fields: Fields, key: str) -> Model:
    text = fields.text(key, most=50_000)
    with within(f"“{key}”"):
        return replace(parse_model(text), comments=())  # a comment might give the game away


def _held(fields: Fields) -> pd.DataFrame | None:
    if "data" not in fields:
        return None
    if "rows" in fields:
        raise FieldError("“rows” is for data that are drawn. Remove either it or “data”.")
    text = fields.text("data", most=MOST_BYTES)
    with within("“data”"):
        frame = read_table(text.strip().encode(), delimiter=",", decimal=".", header_row=1).frame
    if len(frame) > MOST_ROWS:
        raise FieldError(f"“data” has {len(frame):,} rows. Keep at most {MOST_ROWS:,}.")
    return frame


def _with_given_columns(
    model: Model, estimated: Model, held: pd.DataFrame | None
) -> tuple[Model, Model, pd.DataFrame | None]:
    """A defined name that is exogenous becomes a column. Computed again from simulated data, it would not be."""
    if not (model.given or estimated.given):
        return model, estimated, held
    true, fitted = (
        replace(own, definitions=tuple(item for item in own.definitions if item.name not in own.given))
        for own in (model, estimated)
    )
    if held is not None:
        for own in (model, estimated):
            columns = build_sample(own, held).columns
            assert columns is not None
            for name in own.given:  # without the dust that subtraction leaves
                held = held.assign(**{name: columns.frame[name].map(lambda x: float(f"{x:.12g}"))})
        spent = {*model.sources, *estimated.sources} - {*true.sources, *fitted.sources}
        held = held.drop(columns=list(spent), errors="ignore")
    return true, true if estimated is model else fitted, held


def _range(fields: Fields, key: str, positive: bool = False) -> Range:
    if key not in fields:
        raise FieldError(f"“{key}” is missing. Add it, as a number or as a range such as [1, 2].")
    value = fields.given[key]
    ends = value if isinstance(value, list) else [value, value]
    if len(ends) != 2 or not all(is_number(end) and abs(end) < 1e30 for end in ends):
        raise FieldError(f"“{key}” must be a number, or a range such as [1, 2], without quotes.")
    if positive and min(ends) <= 0:
        raise FieldError(f"“{key}” is a standard deviation. Make it greater than 0.")
    return Range(float(min(ends)), float(max(ends)))


def _columns(
    table: object, drawn: list[str], determined: set[str]
) -> tuple[dict[str, str], dict[str, Level]]:
    entries = loosely(table).given
    if missing := [name for name in drawn if name not in entries]:
        raise FieldError(
            f"nothing is said of {listed(missing)}. Add a line such as x = {{ mean = 50, sd = 5 }}."
        )
    labels, levels = {}, {}
    for name, entry in entries.items():
        with within(f"“{name[:40]}”"):
            own = () if not drawn else ("mean",) if name in determined else ("mean", "sd")
            fields = Fields(entry, ("label", *own))
            if label := fields.prose("label", "", 200):
                labels[name] = cleaned(label)
            if drawn:
                spread = _range(fields, "sd", positive=True) if "sd" in own else Range(0, 0)
                levels[name] = Level(_range(fields, "mean"), spread)
    return labels, levels


def _coefficients(table: object, model: Model) -> dict[tuple[str, str], Range]:
    found = {}
    with within("[coefficients]"):
        equations = Fields(table, model.labels).given
    for label, entry in equations.items():
        with within(f"[coefficients.{label}]"):
            fields = loosely(entry)
            for text in fields.given:
                found[label, term_among(text, model.equation(label).terms, model).text] = _range(fields, text)
    restricted = {model.position(c) for item in model.restrictions for _, c in item.weights}
    needed = (key for j, key in enumerate(model.coefficients) if key[1] != CONSTANT.text or j in restricted)
    if missing := [coefficient_name(key) for key in needed if key not in found]:
        raise FieldError(
            f"[coefficients]: there is no range for {listed(missing)}. Give each a range or a number."
        )
    return found


def _correlations(fields: Fields, equations: int) -> list[float]:
    pairs = equations * (equations - 1) // 2
    if isinstance(fields.given.get("correlations"), list):
        return fields.numbers("correlations", pairs)
    return [fields.number("correlations", -1, 1, 0)] * pairs


def _questions(entries: list[object], model: Model) -> tuple[Question, ...]:
    found: dict[str, Question] = {}
    for number, entry in enumerate(entries, start=1):
        with within(f"Question {number}"):
            question = read_question(entry, model)
            if found.setdefault(question.name, question) is not question:
                raise FieldError(f"two questions are named {question.name}. Rename one.")
    if not any(question.points for question in found.values()):
        raise FieldError("Every question is free text. Add one that can be marked.")
    return tuple(found.values())
