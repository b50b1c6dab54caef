"""The findings that decide each verdict, under the errors that the data call for. Each is worked out once."""

from dataclasses import dataclass

from sem_engine.estimators import METHODS
from sem_engine.fitting.estimates import Estimates, Run
from sem_engine.fitting.findings import Findings
from sem_engine.fitting.suitable_errors import Switch, suitable_errors
from sem_engine.identification import identify

_SINGLE = ("2sls", "ils", "liml", "fuller", "gmm")
CENTRED = ("liml", "fuller", "fiml")  # on the truth, where a close tie to the error shifts the others
_SYSTEM = ("3sls", "fiml", "i3sls", "system_gmm", "md")


@dataclass(frozen=True, eq=False)
class Judgement:
    switch: Switch | None  # to other errors than those asked for
    asked: dict[str, Findings]  # by equation, under the errors asked for
    decisive: dict[str, Findings]  # and after the switch


def judgement(run: Run) -> Judgement:
    if not isinstance(run.judgement, Judgement):
        stand_in = Estimates(run.sample, METHODS["2sls"], run.options, {}, None)
        asked = {label: Findings(stand_in, label) for label in run.sample.model.labels}
        switch = suitable_errors(stand_in, list(asked.values()))
        decisive = {label: found.under(switch.options) if switch else found for label, found in asked.items()}
        run.judgement = Judgement(switch, asked, decisive)
    return run.judgement


def judged(run: Run, label: str) -> Findings:
    return judgement(run).decisive[label]


def advised_method(run: Run, found: Findings) -> str:
    """The first consistent method among those run, or else the one to run. No test's silence leads to OLS."""
    model = run.sample.model
    if identify(model)[found.label].relies_on == "covariances":
        return "fiml"
    sound = all(judged(run, label).verdict == "report" for label in model.labels)
    candidates = _SINGLE + _SYSTEM * sound
    regressors = (term for equation in model.equations for term in equation.terms)
    if not any(map(model.structure.is_endogenous, regressors)):
        joint = ("sur", "isur", *_SYSTEM) * sound
        # Under restrictions across equations, OLS depends on the units of the left sides.
        candidates = (*joint, "ols", *_SINGLE) if model.constraints.links else ("ols", *_SINGLE, *joint)
    elif not (found.instrumented or model.constraints.links):
        candidates = ("ols", *candidates)
    elif found.entangled and found.verdict == "report":
        candidates = tuple(key for key in candidates if key in CENTRED)
    return next((key for key in candidates if found.label in run.estimated.get(key, ())), candidates[0])
