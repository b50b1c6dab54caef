"""The kinds of question in an assignment's file, and their usual wording."""

import math
import re
from dataclasses import dataclass, replace

from sem_engine.errors import listed, suggestion
from sem_engine.estimators import METHODS
from sem_engine.formatting import unquoted
from sem_engine.model import CONSTANT, Call, Model, Term, parse_model, parse_term, shifted
from sem_engine.teaching.fields import FieldError, Fields, within
from sem_engine.teaching.homework.documents import loosely

TOLERANCE = 0.005  # of the answer's size, so that three significant figures always pass
RESERVED = ("student", "percent", "points", "out_of", "status", "note")  # the gradebook's own columns

_ESTIMATE = ("equation", "term", "method", "instruments", "tolerance")
# For each kind, the form of its answer and its own keys.
KINDS = {
    "identification": ("choice", ("equation", "model")),
    "instruments": ("set", ("equation",)),
    "estimate": ("number", _ESTIMATE),
    "std_error": ("number", (*_ESTIMATE, "cov")),
    "elasticity": ("number", _ESTIMATE),
    "multiplier": ("number", ("of", "change", "horizon", "method", "tolerance")),
    "first_stage_f": ("number", ("equation", "term", "instruments", "tolerance")),
    "weak": ("choice", ("equation", "term", "instruments")),
    "sargan": ("choice", ("equation", "instruments")),
    "exogeneity": ("choice", ("equation", "term", "instruments")),
    "wald": ("choice", ("hypothesis", "method", "cov")),
    "text": ("text", ()),
}
# The default of systemfit, Theil's F, depends on the units of the data after 2SLS.
_WALD = 'Use a Wald test (in R\'s systemfit, test = "Chisq").'
_METHODS = [key for key, method in METHODS.items() if not method.needs_kappa]


@dataclass(frozen=True)
class Question:
    name: str
    kind: str
    points: int
    model: Model  # the one that the question is about
    text: str = ""
    equation: str = ""
    term: Term = CONSTANT  # for a multiplier, the variable that responds
    method: str = "2sls"
    cov: str = "classical"
    instruments: tuple[Term, ...] = ()  # the only excluded ones to use, if any are given
    hypothesis: str = ""
    change: Term = CONSTANT
    long_run: bool = False
    tolerance: float = TOLERANCE
    title: str = ""

    @property
    def form(self) -> str:
        return KINDS[self.kind][0]

    @property
    def digits(self) -> int:
        """The fewest significant figures whose rounding stays within the tolerance."""
        return math.ceil(1 - math.log10(2 * self.tolerance) - 1e-9) if self.form == "number" else 0


def read_question(table: object, model: Model) -> Question:
    kind = loosely(table).choice("kind", KINDS)
    form, own = KINDS[kind]
    fields = Fields(table, ("name", "kind", "title", "text", *["points"] * (form != "text"), *own))
    name = fields.text("name", most=40)
    if not re.fullmatch("[a-z][a-z0-9_]*", name) or name in RESERVED:
        raise FieldError(
            f"“name” cannot be “{name}”. Use small letters, digits and _, and none of {listed(RESERVED, word='or')}."
        )
    if "model" in fields:
        with within("“model”"):
            model = parse_model(fields.text("model", most=50_000))
    question = Question(
        name,
        kind,
        0 if form == "text" else fields.whole("points", 1, 100, 2 if form == "number" else 1),
        model,
        equation=fields.choice("equation", model.labels) if "equation" in own else "",
        method=fields.choice("method", _METHODS, "2sls"),
        cov=fields.choice("cov", ("classical", "robust"), "classical"),
        hypothesis=fields.prose("hypothesis") if "hypothesis" in own else "",
        long_run=fields.choice("horizon", ("impact", "long_run"), "impact") == "long_run",
        tolerance=fields.number("tolerance", 1e-6, 0.2, TOLERANCE),
    )
    question = _with_terms(question, fields, own)
    must_be_worded = form == "text" or "model" in fields
    text = fields.prose("text") if must_be_worded else fields.prose("text", "")
    text = text or unquoted(_wording(question))
    title = fields.prose("title", "", 80) or unquoted(_title(question))[:200]
    return replace(question, text=f"{text} {_WALD}" if kind == "wald" else text, title=title)


def excluded(model: Model, label: str) -> list[Term]:
    """The predetermined variables that the equation leaves out."""
    structure = model.structure
    loadings = (structure.loadings[term] for term in model.equation(label).terms)
    included = {j for loading in loadings if max(loading) < len(structure.exogenous) for j in loading}
    return [term for j, term in enumerate(structure.exogenous) if j not in included and term != CONSTANT]


def endogenous_in(model: Model, label: str) -> list[Term]:
    return [term for term in model.equation(label).regressors if model.structure.is_endogenous(term)]


def is_log(term: Term) -> bool:
    return isinstance(term.expr, Call) and term.expr.function == "log"


def term_among(text: str, terms: tuple[Term, ...] | list[Term], model: Model) -> Term:
    """The term that `text` spells, in any way."""
    for term in terms:
        if text in (term.text, term.title):
            return term
    wanted = shifted(parse_term(text, model.definitions).expr)
    for term in terms:
        if shifted(term.expr) == wanted:
            return term
    hint = suggestion(text, map(str, terms)) if terms else "The model has nothing that would."
    raise FieldError(f"{text} does not fit here. {hint}")


def _with_terms(question: Question, fields: Fields, own: tuple[str, ...]) -> Question:
    model, label = question.model, question.equation

    def term(key: str, among: tuple[Term, ...] | list[Term]) -> Term:
        text = fields.text(key, most=200)
        with within(f"“{key}”"):
            return term_among(text, among, model)

    if question.kind == "multiplier":
        outside = [term for term in model.structure.exogenous if term != CONSTANT]
        return replace(question, term=term("of", model.structure.endogenous), change=term("change", outside))
    if "term" in own:
        among = model.equation(label).terms if "method" in own else endogenous_in(model, label)
        question = replace(question, term=term("term", among))
    if question.kind == "elasticity" and (model.effects or model.weights):
        raise FieldError(
            "Sample means are unclear under effects or weights. Use logs, and ask for the estimate."
        )
    if "instruments" in fields:
        if METHODS[question.method].system:
            raise FieldError("“instruments” needs a method that takes one equation at a time, such as 2sls.")
        with within("“instruments”"):
            chosen = (
                term_among(z, excluded(model, label), model) for z in fields.texts("instruments", 1, 50)
            )
            question = replace(question, instruments=tuple(dict.fromkeys(chosen)))
    return question


def _title(question: Question) -> str:
    term, label, method = question.term, question.equation, METHODS[question.method].title
    using = f", using {listed(question.instruments, 3)}" if question.instruments else ""
    return {
        "identification": f"Is {label} identified?",
        "instruments": f"Instruments for {label}",
        "estimate": f"{method} coefficient on {term} in {label}",
        "std_error": f"Standard error of {term} in {label}",
        "elasticity": f"Elasticity of {label} to {term}",
        "multiplier": f"{'Long-run' if question.long_run else 'Impact'} multiplier of {question.change} on {term}",
        "first_stage_f": f"First-stage F for {term} in {label}",
        "weak": f"Weak instruments in {label}",
        "sargan": f"Sargan's test of {label}",
        "exogeneity": f"Is {term} exogenous in {label}?",
        "wald": f"Test of {question.hypothesis}",
        "text": "Written answer",
    }[question.kind] + using


def _wording(question: Question) -> str:
    term, where = question.term, f"the {question.equation} equation"
    method, only = METHODS[question.method].title, listed(question.instruments, 50)
    using = f"Use only {only} as excluded instrument{'s' * (len(question.instruments) > 1)}. " if only else ""
    estimate = f"Estimate {where} by {method}. {using}"
    errors = "heteroskedasticity-robust" if question.cov == "robust" else "classical"
    when = "in the long run" if question.long_run else "in the same period"
    return {
        "identification": f"Is {where} identified?",
        "instruments": f"Which variables are valid excluded instruments for {where}?",
        "estimate": f"{estimate}What is the coefficient on {term}?",
        "std_error": f"{estimate}What is the {errors} standard error of the coefficient on {term}?",
        "elasticity": f"{estimate}What is the elasticity with respect to {term}, at the sample means?",
        "multiplier": f"Estimate the model by {method}. If {question.change} rises by 1 and stays there, by how "
        f"much does {term} change {when}?",
        "first_stage_f": f"{using}What is the first-stage F statistic for {term} in {where}?",
        "weak": f"{using}Are the instruments for {term} in {where} weak, with a first-stage F below 10?",
        "sargan": f"{using}At 5%, does Sargan's test reject the instruments of {where}?",
        "exogeneity": f"{using}At 5%, does the Durbin–Wu–Hausman test reject that {term} is exogenous in {where}?",
        "wald": f"By {method} with {errors} standard errors, does a test at 5% reject {question.hypothesis}?",
    }[question.kind]
