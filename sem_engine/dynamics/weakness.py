"""The other systems that weak instruments cannot rule out.

An impact multiplier is a ratio of two functions that are linear in each equation's coefficients. So over a box of
coefficients it is largest and smallest at corners, unless det Γ changes sign between them, when it has no bound.
"""

from itertools import product

import numpy as np

from sem_engine.dynamics.system import System
from sem_engine.errors import SemError
from sem_engine.fitting import Trust
from sem_engine.fitting import trust as trust_in

_MOST_SETS = 6


def corners(system: System, trust: Trust) -> list[System] | None:
    """The system at each corner of the Anderson–Rubin sets; None if those leave its solution without a bound.

    The other coefficients follow as they would if the weak ones were restricted to the corner. Under exact
    identification there are none to try: the solution is the reduced form by OLS, which needs no strong instrument.
    """
    if system.fit._method.instrumented and trust_in(system.fit).exact:
        return []
    sets, fit = trust.sets, system.fit
    if not 0 < len(sets) <= _MOST_SETS or not all(each.intervals and each.bounded for each in sets.values()):
        return None
    weak = [fit.model.coefficients.index(key) for key in sets]
    covariance = fit.covariance.to_numpy()
    scale = np.sqrt(np.diag(covariance)[weak])
    scale[scale == 0] = 1
    follow = (
        covariance[:, weak] / scale @ np.linalg.pinv(covariance[np.ix_(weak, weak)] / np.outer(scale, scale))
    )
    ends = ((each.intervals[0][0], each.intervals[-1][1]) for each in sets.values())
    try:
        found = [
            System(fit, system.params + follow @ ((corner - system.params[weak]) / scale), system.levels)
            for corner in product(*ends)
        ]
    except SemError:
        return None
    signs = {np.linalg.slogdet(each.inverse)[0] for each in (system, *found)}
    return found if len(signs) == 1 else None


def stability_is_sure(system: System) -> bool:
    """Whether every system that weak instruments cannot rule out is as stable as this one."""
    if not is_weak(trust := system.stability_trust):
        return True
    others = corners(system, trust)
    return others is not None and all(other.stability.kind == system.stability.kind for other in others)


def stability_note(system: System) -> str:
    """The verdict on the roots, at face value if they rest on an equation in doubt."""
    if not system.stability.roots.size:
        return system.stability.sentence
    trust = system.stability_trust
    unsure = trust.verdict == "weak" and not stability_is_sure(system)
    return (
        f"{trust.by(system.fit.method)}, {system.stability.clause}"
        + " The data cannot confirm this." * unsure
    )


def is_weak(trust: Trust) -> bool:
    """Whether any equation is weak, though another may be worse."""
    return bool(trust.sets) or trust.verdict == "weak"
