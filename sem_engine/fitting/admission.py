"""Which equations of a model a method may estimate. This depends on the model alone."""

from sem_engine.errors import EstimationError, IdentificationError, listed
from sem_engine.estimators import Method, Options
from sem_engine.identification import Verdict, contradictions, identify, why_unsolvable
from sem_engine.model import Model, dummies_for


def admit(model: Model, method: Method, options: Options) -> dict[str, str]:
    """The equations that the method must skip, with reasons. Raises if it cannot run at all."""
    if method.effective(options).cov not in method.covariances:
        only = f"The {options.cov} covariance needs a likelihood, so only FIML has it. "
        raise EstimationError(
            (
                only
                if options.cov in ("hessian", "bhhh")
                else f"{method.title} has no {options.cov} covariance. "
            )
            + f"Choose {listed(method.covariances[:2], word='or')} for {method.title}."
        )
    if model.effects and not method.takes_effects:
        raise EstimationError(
            f"{method.title} cannot work with absorbed fixed effects. Put them in the equations as categories, as "
            f"in {dummies_for(model.effects[0])}, or use LIML."
        )
    if method.needs_kappa and options.kappa is None:
        raise EstimationError("The k-class needs a value of κ. Pass kappa=: 0 gives OLS and 1 gives 2SLS.")
    if model.constraints.links and not method.honours_links:
        raise EstimationError(
            f"{method.title} works on one equation at a time, so it cannot honour a restriction across "
            "equations. Use 2SLS, 3SLS or FIML, or remove that restriction."
        )
    if not method.needs_identification:
        return {}
    if method.instrumented and (ways_out := contradictions(model)):
        raise IdentificationError(ways_out[0].reason, offers=ways_out)
    verdicts = identify(model)
    skipped = {
        label: why for label, verdict in verdicts.items() if (why := _objection(label, verdict, method))
    }
    if skipped and method.system:
        reasons = verdicts.notes if verdicts.singular else skipped.values()
        raise IdentificationError(
            f"{method.title} needs every equation to be identified. {' '.join(reasons)}"
        )
    if method.likelihood and (why := why_unsolvable(model)):
        raise EstimationError(
            f"{method.title} needs a complete linear system. {why} 2SLS, LIML and 3SLS do not need one."
        )
    return skipped


def _objection(label: str, verdict: Verdict, method: Method) -> str:
    if not verdict.identified:
        return f"{label} is {verdict.predicate}"
    if verdict.relies_on == "covariances" and not method.likelihood:
        return (
            f"{label} is identified only by the zero covariances, which {method.title} cannot use. Use FIML."
        )
    if method.needs_exact and verdict.status == "over":
        return f"{label} is overidentified, so indirect least squares has more than one answer. Use 2SLS or LIML."
    return ""
