"""kind = "multipliers": the path of one variable after a permanent change of policy."""

import sem_engine as sem
from sem_engine.errors import listed
from sem_engine.estimators import METHODS
from sem_engine.teaching import Fields, within
from sem_ui.charts.policy import Effects, multiplier_figure
from sem_ui.screens.lessons.exhibits.estimates import DATA_KEYS, read_work
from sem_ui.screens.lessons.exhibits.scene import HEIGHT, Scene, require_all
from sem_ui.screens.lessons.quotes import Fact, spelled

KEYS = (*DATA_KEYS, "change", "outcome", "horizon")


def scene(fields: Fields) -> Scene:
    fits = read_work(fields).compare()
    require_all(fits.failures)
    names, horizon = fields.texts("change", 1, 4), fields.whole("horizon", 1, 60, 20)
    with within("“change”"):
        found = {m: sem.multipliers(fit, dict.fromkeys(names, 1.0), horizon) for m, fit in fits.items()}
    lead = next(iter(found.values()))
    outcome = fields.choice("outcome", lead.impact.index)
    paths = {method: result.cumulative[outcome].to_numpy() for method, result in found.items()}
    facts: dict[str, Fact] = {"n": fits.nobs}
    for method, result in found.items():
        path, peak = paths[method], int(abs(paths[method]).argmax())
        facts[f"{method}.impact"], facts[f"{method}.se"] = (
            float(path[0]),
            result.std_errors().to_dict()[outcome],
        )
        facts[f"{method}.peak"], facts[f"{method}.peak_period"] = float(path[peak]), peak
        facts[f"{method}.root"] = float(abs(result.roots).max(initial=0))
        if result.settles:
            facts[f"{method}.long_run"] = float(result.long_run[outcome])
    band = lead.conf_int("cumulative")
    effects = Effects(paths, band["lower", outcome].to_numpy(), band["upper", outcome].to_numpy())
    # A path that has not yet turned would be given away by its limit.
    limit = float(lead.long_run[outcome]) if lead.settles and horizon >= 10 else None
    impacts = ", ".join(
        f"{METHODS[method].title} {spelled(float(path[0]))}" for method, path in paths.items()
    )
    sentence = (
        f"A permanent rise of 1 in {listed(names)}. Effect on {outcome} at once: {impacts}. "
        f"The band is the 95% interval of {METHODS[lead.method].title}."
    )
    if caveat := lead.trust(outcome).caveat:
        sentence += f" {caveat.body}"
    figure = multiplier_figure(outcome, effects, limit, HEIGHT)
    return Scene(facts, figure, sentence, lambda: read_work(fields), "multipliers")
