"""`explain`: the worked answer to “is this equation identified?”."""

from dataclasses import dataclass

from sem_engine.errors import capitalised, listed
from sem_engine.identification import (
    Tableau,
    Verdict,
    free_coefficients,
    identify,
    line_names,
    order_count,
    tableau_of,
)
from sem_engine.model import Loading, Model, as_model, edited
from sem_engine.teaching.working.mixture import Mixture, look_alike


@dataclass(frozen=True)
class Check:
    passed: bool
    text: str


@dataclass(frozen=True, eq=False)
class Explanation:
    """All text is plain. `rank` is None when the system has no reduced form."""

    label: str
    verdict: Verdict
    order: Check
    rank: Check | None
    why: str
    tableau: Tableau
    deciding: list[Loading]  # the tableau's columns in which this equation is zero
    mixture: Mixture | None  # when the equation's own restrictions leave one
    mixture_note: str

    @property
    def index(self) -> int:
        return self.tableau.model.labels.index(self.label)


def explain(model: Model | str, label: str) -> Explanation:
    model = as_model(model)
    index = model.equations.index(model.equation(label))
    verdicts, tableau = identify(model), tableau_of(model)
    verdict, deciding = verdicts[label], tableau.deciding(index)
    order = _order(model, index, verdict)
    if verdicts.singular:
        return Explanation(label, verdict, order, None, verdicts.notes[0], tableau, deciding, None, "")
    # Terms that repeat one another leave coefficients loose without lowering the tableau's rank.
    repeats = len(deciding) - (len(model.structure.variables) - 1 - free_coefficients(model, index))
    found = min(verdict.rank_found + repeats, verdict.rank_needed)
    mixture = look_alike(model, index, deciding, verdict.look_alikes)
    why = _why(model, index, verdict, mixture, deciding)
    rank = _rank(verdict.rank_needed, found, len(deciding))
    note = _mixture_note(model, label, verdict) if mixture else ""
    return Explanation(label, verdict, order, rank, why, tableau, deciding, mixture, note)


def _order(model: Model, index: int, verdict: Verdict) -> Check:
    surplus = verdict.surplus
    ending = f"{surplus} to spare" if surplus > 0 else f"{-surplus} too few" if surplus else "just enough"
    return Check(surplus >= 0, f"{capitalised(order_count(model, index))}: {ending}.")


def _rank(needed: int, found: int, columns: int) -> Check:
    if not needed:
        return Check(True, "With one endogenous variable, the rank needed is 0.")
    matrix = (
        f"its {needed} × {columns} submatrix has rank" if columns else "with nothing left out the rank is"
    )
    return Check(
        found == needed,
        f"It needs rank {needed}, one less than the number of endogenous variables, and {matrix} {found}.",
    )


def _why(model: Model, index: int, verdict: Verdict, mixture: Mixture | None, deciding: list[Loading]) -> str:
    names = [f"“{name}”" if j < len(model.labels) else name for j, name in enumerate(line_names(model))]
    own = names[index]
    if verdict.ordinary:
        return "None of its regressors is endogenous, so it needs no instrument, and OLS estimates it."
    if verdict.identified and verdict.relies_on != "own":
        return f"What {own} leaves out is not enough by itself. {_help(model, index, verdict)}"
    if verdict.identified:
        return f"No mixture of the equations can pass for {own}: each would bring in something that it rules out."
    if mixture is None:
        return verdict.reason
    others = [names[j] for j in mixture.weights if j != index]
    added = others[0] if len(others) == 1 else "that combination"
    return (
        f"{_blind_spot(model, own, others, deciding)} So adding some of {added} to {own} gives an equation "
        "with the same variables and other coefficients, and no data can tell the two apart."
    )


def _blind_spot(model: Model, own: str, others: list[str], deciding: list[Loading]) -> str:
    """Why what an equation leaves out fails to tell it from the `others`."""
    combined = f"a combination of {listed(others, most=5)}"
    if any(len(column) > 1 for column in deciding):
        return f"Every restriction on {own} also holds for {others[0] if len(others) == 1 else combined}."
    if not deciding:
        return f"The equation {own} leaves out no variable of the system."
    absent = listed((model.structure.variables[j].title for column in deciding for j in column), most=5)
    if len(others) == 1:
        return f"The equation {own} leaves out {absent}, but so does {others[0]}."
    return f"The equation {own} leaves out {absent}, but so does {combined}."


def _help(model: Model, index: int, verdict: Verdict) -> str:
    if verdict.relies_on == "links":
        return "A restriction that ties it to another equation supplies what is missing."
    if model.labels[index] in _solved_in_turn(model):
        return (
            "But its error is assumed to be uncorrelated with that of an equation which is identified, "
            "so that error serves as an instrument."
        )
    return (
        "Assuming that errors are uncorrelated supplies what is missing, though only locally: "
        "a second, very different set of coefficients may fit the data equally well."
    )


def _solved_in_turn(model: Model) -> set[str]:
    """The equations with only one solution. A zero covariance with one of them is a linear restriction."""
    known: set[str] = set()
    pairs = [(model.labels[i], model.labels[j]) for i, j in model.zero_covariances]
    while True:
        linear = edited(model, uncorrelated=tuple(pair for pair in pairs if known.intersection(pair)))
        found = {label for label, verdict in identify(linear).items() if verdict.identified}
        if found <= known:
            return known
        known |= found


def _mixture_note(model: Model, label: str, verdict: Verdict) -> str:
    if verdict.identified:
        breaks = {
            "links": "it breaks a restriction across equations",
            "covariances": "it carries the other equations' errors, and so breaks a zero covariance",
        }
        return (
            f"The mixture has the same form as {label}, but {breaks[verdict.relies_on]}. That rules it out."
        )
    if model.constraints.links or model.zero_covariances:
        return (
            f"The mixture has the same form as {label}. The restrictions across equations and zero covariances "
            "are too few to rule out every such mixture."
        )
    return "The mixture holds whenever the system does. No amount of data can say which of the two is true."
