"""The sentences of a piece of advice, each tied to the check that it rests on."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import inf

from sem_engine.errors import counted, listed
from sem_engine.estimators import METHODS, Clusters
from sem_engine.fitting.comparison import Comparison
from sem_engine.fitting.findings import Findings
from sem_engine.fitting.fit import Fit
from sem_engine.fitting.notes import FEW_CLUSTERS
from sem_engine.fitting.over_time import is_timed
from sem_engine.fitting.signs import wrong_sign_of
from sem_engine.fitting.suitable_errors import Switch
from sem_engine.formatting import number, p_value
from sem_engine.identification import question
from sem_engine.inference import ERRORS, Test, Tie

Namer = Callable[[str], str]  # what to call a term in a sentence

_GAIN = 0.9  # a system method is worth a mention when it shrinks a standard error below this share


@dataclass(frozen=True)
class Evidence:
    """`kind` is "identification", "estimates", "strength", "anderson_rubin", "overidentification",
    "serial_correlation", "heteroskedasticity", "clusters", "drift", "few_rows", "spurious" or "sign"."""

    kind: str
    sentence: str


def report(fits: Comparison, found: Findings, method: str, name: Namer) -> Iterator[Evidence]:
    title = METHODS[method].title
    opening = f"Report {title}"
    if method in fits.failures:
        opening = f"Only {title} will do, although it failed here"
    elif method not in fits:
        opening = f"Add {title} to the methods and report it"
    if not found.instrumented:
        tied = (
            ", and restrictions tie it to others"
            if METHODS[method].system and fits.model.constraints.links
            else ""
        )
        yield Evidence(
            "estimates", f"{opening}: by your model, no regressor in this equation needs an instrument{tied}."
        )
        yield Evidence(
            "identification",
            question(fits.model)
            or "No test here can check that its regressors are unrelated to the error: that is your argument to make.",
        )
        return
    biased = f"{_are([*map(name, found.instrumented)])} endogenous, which biases OLS"
    if found.strength:
        yield Evidence(
            "strength",
            f"{opening}: {biased}, and the instruments are strong enough ({found.strength.comparison}).",
        )
    else:
        yield Evidence("estimates", f"{opening}: {biased}.")
    if found.borrowed:
        yield Evidence(
            "identification",
            "The equation is identified only through restrictions that involve other equations, so no test of its "
            "own can check them or the instruments' strength.",
        )
    elif found.agreement:
        passed = f"They do not contradict one another ({_figure(found.agreement)})"
        yield Evidence("overidentification", f"{passed}, but no {_untestable(found, name)}")
    else:
        yield Evidence("identification", f"No {_untestable(found, name)}")
    if tie := found.entangled:
        yield Evidence(
            "strength",
            f"Avoid 2SLS: {_tied(tie)} that its interval would need an F of {tie.bar_for_2sls:.3g}.",
        )


def unidentified(found: Findings) -> Iterator[Evidence]:
    yield Evidence("identification", f"Report no estimate: {found.unidentified}")
    yield Evidence(
        "estimates",
        "OLS still gives numbers, but they do not estimate this equation, however many rows there are.",
    )


def weak(found: Findings, name: Namer) -> Iterator[Evidence]:
    assert found.strength is not None
    opening = "Do not rely on any one estimate"
    if found.strength.weak:
        yield Evidence("strength", f"{opening}: the instruments are weak ({found.strength.comparison}).")
    else:
        yield Evidence("clusters" if found.lopsided else "strength", f"{opening}: {shortfall(found)}.")
    sets = listed(
        f"{name(term)} {'at ' * (inside.intervals == ((-inf, inf),))}{inside.words}"
        for term, inside in found.sets.items()
    )
    if not found.sets:
        ending = "; it needs more clusters or periods than these data have"
    elif all(inside.bounded for inside in found.sets.values()):
        ending = f", which holds with weak instruments and puts the coefficient of {sets}"
    else:
        ending = f", which puts the coefficient of {sets}: these data cannot rule out values of any size"
    yield Evidence("anderson_rubin", f"Report the 95% Anderson–Rubin set{ending}.")
    if found.spoilt_lags:
        yield Evidence("serial_correlation", f"Even that is in doubt: {_spoilt(found)}.")
    elif found.agreement and found.disagree:
        yield Evidence(
            "overidentification",
            f"The instruments may also be invalid ({_figure(found.agreement)}, though weak ones make it reject too "
            "often); if so no column can be trusted, and 3SLS and FIML spread the fault to other equations.",
        )
    else:
        yield Evidence("identification", f"No {_untestable(found, name)}")


def invalid(found: Findings, name: Namer) -> Iterator[Evidence]:
    opening = "No column can be trusted as it stands"
    if found.fault:
        yield Evidence("strength", f"{opening}. {found.fault}")
        return
    if found.flaw == "undated":
        yield Evidence(
            "serial_correlation",
            f"{opening}: in the order of {found.undated} the errors are serially correlated, and the rows are in "
            f"another order. Make {found.undated} the time column.",
        )
        return
    series = "instruments" if found.instrumented else "regressors"
    if found.flaw == "seasonal":
        yield Evidence(
            "serial_correlation",
            f"{opening}: the residuals and the {series} share a pattern that repeats every {found.season} periods. "
            "Add the season to the equation as a category, or use seasonally adjusted series.",
        )
        return
    if found.flaw == "spurious":
        this = "This" if is_timed(found.fit._sample) else "If the rows are in time order, this"
        yield Evidence(
            "spurious",
            f"{this} fit may be spurious: the residuals and the {series} both trend or wander, and such series look "
            "related even when they are not. No standard error mends that: use changes, or make the equation dynamic.",
        )
        return
    if found.short_panel:
        yield Evidence(
            "identification",
            f"{opening}: in a panel this short, absorbing the unit effects ties {listed(found.short_panel, most=3)} "
            "to the error (Nickell's bias). Take differences, and instrument with longer lags.",
        )
    elif found.flaw == "contradicted":
        yield Evidence(
            "overidentification" if found.disagree else "anderson_rubin",
            f"{opening}: the instruments contradict one another ({contradiction(found)}), so the overidentifying "
            "restrictions fail.",
        )
        if found.spoilt_lags:
            yield Evidence("serial_correlation", f"One likely cause is that {_spoilt(found)}.")
        else:
            yield Evidence(
                "identification",
                f"At least one of {_excluded(found, name)} belongs in the equation or is not exogenous, and no "
                "test can say which.",
            )
    else:
        yield Evidence("serial_correlation", f"{opening}: {_spoilt(found)}.")
        yield Evidence(
            "identification",
            "Add the lags that the equation lacks, or use instruments from outside the system.",
        )
    if len(found.fit.model.equations) > 1 and found.spreads:
        yield Evidence("estimates", "3SLS and FIML spread the fault to the other equations.")


def wrong_sign(fits: Comparison, found: Findings, method: str | None) -> Iterator[Evidence]:
    key = method or next((key for key in ("2sls", *fits) if key in fits and METHODS[key].instrumented), "")
    if key in fits and (wrong := wrong_sign_of(fits[key], found.label)):
        clear = wrong.clear and not found.weak
        doubt = "so check which variables shift which curve" if clear else "which may be chance"
        yield Evidence(
            "sign",
            f"The slope has the wrong sign: {METHODS[key].title} gives {number(wrong.slope, 3)} where {wrong.curve} "
            f"should slope {'down' if wrong.curve == 'demand' else 'up'}, {doubt}.",
        )


def errors(found: Findings, asked: Findings, switch: Switch | None) -> Iterator[Evidence]:
    """`found` is under the errors that the data call for, and `asked` under those in use."""
    options = found.fit._options
    if switch and options.cov == asked.fit._options.cov:
        few = "clusters" if options.cov == "cluster" else "rows"
        yield Evidence(switch.cause, f"Use the small-sample correction, because the {few} are few.")
    elif switch:
        kind = f"{ERRORS[options.cov]} standard errors"
        kind = f"errors clustered by {listed(options.clusters)}" if options.clusters else kind
        corrected = " with the small-sample correction" * (
            options.small_sample > asked.fit._options.small_sample
        )
        untimed = switch.cause == "serial_correlation" and not is_timed(found.fit._sample)
        opening = "If the rows are in time order, use" if untimed else "Use"
        yield Evidence(switch.cause, f"{opening} {kind}{corrected}, {_why_switch(asked, switch)}.")
    if found.trending and options.cov not in ("drift", "cluster") and not found.weak:
        yield Evidence(
            "drift",
            f"Intervals may be too short: {_moving(found)}, and the periods are too few to allow for a drift in "
            "the error.",
        )
    if (
        isinstance(options.dependence, Clusters)
        and (count := options.dependence.count) < FEW_CLUSTERS
        and not found.weak
    ):
        yield Evidence("clusters", f"With only {count} clusters, intervals may still be a little too short.")


def _why_switch(asked: Findings, switch: Switch) -> str:
    if switch.cause == "clusters":
        shared = "one unit, or of one period," if len(switch.options.clusters) > 1 else "one unit"
        return f"because the rows of {shared} are seldom independent"
    if asked.label not in switch.witnesses:
        return f"which {listed(switch.witnesses, most=3)} {'needs' if len(switch.witnesses) == 1 else 'need'}"
    if switch.cause == "drift":
        return f"because {_moving(asked)}, and a drift in the error too faint to detect would then pass for a slope"
    if switch.cause == "serial_correlation" and not asked.persistent:
        return "because with series this persistent, even serial correlation that a test can miss matters"
    if switch.cause == "serial_correlation":
        short = ", and Newey–West errors are then too small" * (asked.fit._options.cov == "hac")
        return f"because the errors are serially correlated ({p_text(asked.errors[0])}){short}"
    if switch.cause == "heteroskedasticity":
        return f"because the errors' spread varies ({p_text(asked.errors[1])})"
    return "because classical ones overstate the instruments' strength"


def _moving(found: Findings) -> str:
    return f"the level of {listed(found.trends, most=3) or 'these series'} moves over time"


def _tied(tie: Tie) -> str:
    return f"{tie.regressor} is so closely tied to the error (correlation {tie.correlation:.2f})"


def shortfall(found: Findings) -> str:
    """Why instruments that pass the usual bar are still too weak."""
    if found.strength and (tie := found.too_close) and not found.lopsided:
        rise = f"the bar rises from {found.strength.critical:.4g} to {tie.bar_for_liml:.3g}"
        return f"the instruments are weak ({found.strength.figure}), since {_tied(tie)} that {rise}"
    count = counted(round(found.lopsided or 1), "cluster")
    return f"the instruments' variation comes from about {count}, too few for a standard error"


def contradiction(found: Findings) -> str:
    """The evidence that the instruments contradict one another."""
    return (
        _figure(found.agreement) if found.agreement and found.disagree else "the Anderson–Rubin set is empty"
    )


def system_methods(
    fits: Comparison, found: Findings, method: str, faulty: list[str], sound: bool
) -> Iterator[Evidence]:
    """What to make of the system methods that stand beside the recommended one."""
    label, chosen = found.label, _estimated(fits, method, found.label)
    rivals = [fit for key, fit in fits.items() if METHODS[key].system and len(fit.equations) > 1]
    if METHODS[method].system or not rivals:
        return
    if faulty:
        names = listed(METHODS[fit.method].title for fit in rivals)
        yield Evidence("estimates", f"Avoid {names}, to which the fault in {listed(faulty, most=3)} spreads.")
    elif sound and chosen:
        simultaneous = fits[rivals[0].method]._parts[0].design.endogenous.any()
        sharper = [
            METHODS[fit.method].title
            for fit in rivals
            if fit.converged
            and (METHODS[fit.method].instrumented or not simultaneous)
            and fit._options.cov == chosen._options.cov
            and (fit.std_errors[label] < _GAIN * chosen.std_errors[label]).any()
        ]
        if sharper:
            yield Evidence("estimates", f"{_are(sharper)} more precise, but only if every equation is right.")


def _estimated(fits: Comparison, method: str, label: str) -> Fit | None:
    return fits[method] if method in fits and label in fits[method].equations else None


def _untestable(found: Findings, name: Namer) -> str:
    left = name(found.fit.model.equation(found.label).left.text)
    return (
        f"test can check that {left} depends on {_excluded(found, name)} only through "
        f"{listed(found.instrumented, most=3)}: that is your argument to make."
    )


def _excluded(found: Findings, name: Namer) -> str:
    model = found.fit.model
    included = {term.text for term in model.equation(found.label).terms}
    terms = [term for term in found.fit.instruments if term not in included]
    return listed(map(name, terms) if len(terms) <= 2 else terms, most=4) or "the instruments"


def _spoilt(found: Findings) -> str:
    assert found.spoiler is not None
    lag, test = found.spoiler
    return (
        f"the errors are serially correlated{f' at lag {lag}' * (lag > 1)} ({p_text(test)}), so lagged endogenous "
        f"variables ({listed(found.spoilt_lags, most=3)}) are not valid instruments"
        f"{'' if found.endogenous else ' or regressors'}"
    )


def _are(names: list[str]) -> str:
    return f"{listed(names, most=3)} {'is' if len(names) == 1 else 'are'}"


def _figure(test: Test) -> str:
    return f"{test.name}, {p_text(test)}"


def p_text(test: Test) -> str:
    text = p_value(test.p_value or 0.0)
    return f"p {text}" if text.startswith("<") else f"p = {text}"
