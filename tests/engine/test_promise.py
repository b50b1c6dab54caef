"""Following the advice leads to intervals that hold the truth, or to a refusal with a cure."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sem_engine as sem
from benchmarks import promise, worlds
from sem_engine.fitting import trust
from sem_engine.inference import Tie, classical_strength, slow_swings
from tests.engine.worlds import DEMAND, panel, series, uneven

IV = "y ~ x\nendogenous: x\ninstruments: z"
SAMPLES = 60
CHIEF = ("18 units × 28 periods, with unit parts", "AR(0.6)", "AR(0.92)", "Random walks")
CHIEF += ("Random walks under noise of nine times their step, the instrument with drift",)


def advice(model, frame, **options):
    return next(iter(sem.advise(sem.compare(model, frame, ["2sls"], **options)).values()))


def walks(seed=0):
    return worlds.series(np.random.default_rng(seed), root=1)


@pytest.mark.slow
@pytest.mark.parametrize("world", [w for w in worlds.WORLDS if w.name in CHIEF], ids=lambda w: w.name)
def test_few_are_misled(world):
    """A short run, against the most that chance allows at the promised rate."""
    misled, answered = promise.rates(world, SAMPLES)
    assert misled * SAMPLES <= stats.binom.ppf(0.95, SAMPLES, promise.MOST_MISLED)
    assert answered >= promise.LEAST_ANSWERED * world.mild


@pytest.mark.parametrize("lines", ["", "\npanel: firm\ntime: year"])
def test_a_panel_is_clustered_with_the_correction_whether_or_not_the_model_names_it(lines):
    options = {"cov": "cluster", "cluster": "firm", "small_sample": True}
    assert advice(DEMAND + lines, panel(18, 28)).options == options
    followed = advice(DEMAND + lines, panel(18, 28), **options)
    assert (followed.cov, followed.options) == (None, options)


def test_shocks_to_all_units_at_once_add_a_second_way_unless_effects_absorb_them():
    frame, model = worlds.panel(np.random.default_rng(0), 25, 20, common=1), f"{IV}\npanel: firm\ntime: year"
    assert advice(model, frame).options["cluster"] == ["firm", "year"]
    assert advice(f"{model}\neffects: year", frame).options["cluster"] == "firm"


def test_an_instrument_that_varies_across_few_clusters_leads_to_the_set():
    found = advice(f"{IV}\npanel: firm", worlds.panel(np.random.default_rng(1), 6, 40, lasting=2))
    assert found.verdict == "weak" and "Anderson–Rubin" in found.sentence


def test_one_kind_of_error_is_advised_for_the_whole_model():
    frame = series(300).assign(other=uneven(300).q.to_numpy() - uneven(300).m, spread=uneven(300).r)
    model = f"{DEMAND}\nsecond: other ~ spread\ntime: year"
    found = sem.advise(sem.compare(model, frame, ["2sls"]))
    assert {each.cov for each in found.values()} == {"ewc"}
    assert "robust" not in repr(found)


def test_newey_west_gives_way_to_cosines():
    assert advice(f"{DEMAND}\ntime: year", series(), cov="hac", lags=3).options == {"cov": "ewc"}


def test_an_instrument_that_trends_calls_for_an_allowance_but_a_time_trend_does_not():
    frame = worlds.series(np.random.default_rng(2), 0, drift=0.1)
    found = advice(IV, frame)
    assert (found.verdict, found.options) == ("report", {"cov": "drift"}) and "level of z" in found.sentence
    assert advice(IV, frame, cov="ewc").cov == "drift" and advice(IV, frame, cov="drift").cov is None
    assert advice(IV.replace("~ x", "~ x + year"), frame).options == {}


def test_a_series_too_short_for_the_allowance_is_told_so():
    found = advice(IV, worlds.series(np.random.default_rng(2), 0, 11, drift=0.5))
    assert (
        found.verdict == "report"
        and found.cov != "drift"
        and "too few to allow for a drift" in found.sentence
    )


def test_a_close_tie_to_the_error_raises_the_bar_and_every_sentence_says_so():
    frame = worlds.borderline(np.random.default_rng(0), 1, 20, 0.97)
    fits = sem.compare(IV, frame)
    strength, found = sem.diagnose(fits["2sls"]).equations["y"].strength, sem.advise(fits)["y"]
    assert not strength.weak and found.verdict == "weak"
    assert all(
        "tied to the error" in " ".join(repr(each).split()) for each in (strength, found, fits["2sls"])
    )
    assert "strong enough" not in repr(strength)
    assert advice(IV, frame.assign(y=np.random.default_rng(1).normal(size=120))).verdict == "report"


def test_with_several_instruments_a_close_tie_leads_to_liml():
    frame = worlds.borderline(np.random.default_rng(1), 3, 25, 0.97)
    fits = sem.compare(f"{IV}, z1, z2", frame)
    assert sem.advise(fits)["y"].method == "liml" == trust(fits["2sls"]).method
    assert "call for LIML" in trust(fits["2sls"]).caveat and trust(fits["liml"]).caveat is None


def test_a_close_tie_does_not_send_an_invalid_equation_to_liml():
    macro = sem.example("us_macro")
    found = trust(sem.compare(macro.model, macro.table)["2sls"])
    assert (found.verdict, found.method) == ("invalid", "2sls")


@pytest.mark.parametrize("count", [1, 3, 10])
@pytest.mark.parametrize("rho", [0.7, 0.99])
def test_the_bars_keep_the_promise_in_the_weak_instrument_limit(count, rho):
    """Staiger and Stock's, where the true slope is zero and both errors have unit variance."""
    u, v = np.random.default_rng(0).normal(size=(2, 20_000, count))
    for concentration in np.geomspace(3, 20 * (count + 3), 12):
        x = np.sqrt(concentration) + rho * u + np.sqrt(1 - rho**2) * v
        xx, xu, uu = (x * x).sum(axis=1), (x * u).sum(axis=1), (u * u).sum(axis=1)
        half = (xx + uu) / 2 - rho * xu
        kappa = np.array(
            [0 * xx, (half - np.sqrt(half**2 - (1 - rho**2) * (xx * uu - xu**2))) / (1 - rho**2)]
        )
        slope = (xu - kappa * rho) / (xx - kappa)  # by 2SLS and LIML
        variance = 1 - 2 * rho * slope + slope**2
        misses = slope**2 > 1.96**2 * variance / (xx - kappa)
        tie, f = Tie("x", (rho - slope[0]) / np.sqrt(variance[0]), count), xx / count
        weak = f < np.maximum(classical_strength(0, count).critical, tie.bar_for_liml)
        by_method = np.where(f < tie.bar_for_2sls, misses[1], misses[0])
        assert np.where(weak, uu > stats.chi2.ppf(0.95, count), by_method).mean() <= promise.MOST_MISLED


def test_the_options_name_a_method_that_compare_would_not_run():
    fits = sem.compare(DEMAND, series(rho=0), ["fuller"], fuller=4)
    found = sem.advise(fits)["demand"]
    again = sem.compare(DEMAND, series(rho=0), **found.options)
    pd.testing.assert_series_equal(again[found.method].params, fits["fuller"].params)


def test_random_walks_may_be_spurious_and_every_cure_recovers_the_slope():
    frame = worlds.series(np.random.default_rng(0), 1, 2000)
    found = advice(IV, frame)
    assert (found.verdict, found.evidence[0].kind) == ("invalid", "spurious")
    assert [offer.action for offer in found.offers] == ["Use changes", "Add last period's values"]
    for offer in found.offers:
        assert sem.estimate(offer.text, frame).params.iloc[1] == pytest.approx(worlds.SLOPE, abs=0.1)
    assert "may be spurious" in repr(sem.estimate(IV, frame))


def test_the_test_of_slow_swings_holds_its_size():
    found = [slow_swings(values) for values in np.random.default_rng(0).normal(size=(2000, 120))]
    assert stats.kstest(found, "uniform").pvalue > 0.01


@pytest.mark.parametrize(
    ("pattern", "words", "cure"),
    [
        (np.arange(240) / 40, "may be spurious", "year"),
        (np.tile([1, 0, -2, 1], 60), "every 4 periods", "season"),
    ],
)
def test_a_pattern_in_both_instrument_and_errors_is_refused_until_the_equation_has_it(pattern, words, cure):
    frame = worlds.series(np.random.default_rng(0), 0, 240).assign(season=list("abcd") * 60)
    in_instrument = frame.assign(z=frame.z + pattern, x=frame.x + pattern, y=frame.y + pattern)
    assert advice(IV, in_instrument).verdict == "report"
    in_both = in_instrument.assign(y=in_instrument.y + pattern)
    assert advice(IV, in_both).verdict == "invalid" and words in advice(IV, in_both).sentence
    assert advice(IV.replace("~ x", f"~ x + {cure}"), in_both).verdict == "report"


def test_changes_drop_a_trend_and_keep_seasons_and_positive_series_may_grow():
    frame = walks().assign(season=list("abcd") * 30, t=np.arange(120))
    frame[["y", "x", "z"]] += 100
    offers = {o.action: o.text for o in advice(IV.replace("~ x", "~ x + t + season"), frame).offers}
    assert "diff(y) ~ diff(x) + season\n" in offers["Use changes"]
    assert "diff(log(y)) ~ diff(log(x)) + season\n" in offers["Use growth rates"]


def test_an_identity_goes_into_changes_with_its_equations():
    frame = walks().assign(gdp=lambda f: f.y + f.z.cumsum(), spent=lambda f: f.z.cumsum())
    model = "define: rest = gdp - y\ny ~ gdp\ngdp = y + rest\nexogenous: rest"
    changes = advice(model, frame).offers[0].text
    assert sem.estimate(changes, frame).instruments == ("const", "diff(rest)")


def test_rows_out_of_time_order_are_dated_in_one_step():
    frame = series().sort_values("p")
    found = advice(DEMAND, frame)
    assert found.verdict == "invalid"
    assert advice(found.offers[0].text, frame).options == {"cov": "ewc"}


def test_only_correlation_at_an_instrument_s_own_lag_spoils_it():
    (world,) = (world for world in worlds.WORLDS if world.name.startswith("Differenced"))
    frames = [world.draw(np.random.default_rng(seed)) for seed in range(40)]
    assert [advice(world.model, frame).verdict for frame in frames].count("invalid") <= 5
    second = advice(f"{DEMAND}, lag(p, 2)\ntime: year".replace("r, w, ", ""), series(2000, strength=3))
    assert second.verdict == "invalid" and "at lag 2" in second.sentence


def test_the_tests_never_contradict_the_advice():
    """Under uneven errors Sargan rejects too often, and the classical F flatters."""
    overruled = 0
    for seed in range(15):
        fits = sem.compare(DEMAND, uneven(seed=seed), ["2sls"])
        found, tests = sem.advise(fits)["demand"], sem.diagnose(fits["2sls"]).equations["demand"]
        said = " ".join(test.sentence for test in (tests.sargan, tests.hansen_j, tests.liml_root))
        if found.verdict == "report":
            assert "disagree" not in said and tests.strength.sentence.startswith("The instruments are strong")
        if found.verdict == "weak":
            assert tests.strength.sentence.startswith("Weak")
        overruled += "go by that" in said
    assert overruled


def test_klein_s_warnings_say_first_that_the_years_are_few():
    klein = sem.example("klein")
    fits = sem.compare(klein.model, klein.table)
    assert all(found.sentence.startswith("21 years are few") for found in sem.advise(fits).values())
    assert "3SLS spreads the fault of wages" in repr(fits["3sls"]).replace("\n ", "")


def test_a_few_regions_are_no_clusters_and_clustering_by_decade_mends_no_trend():
    regions = (
        worlds.panel(np.random.default_rng(0), 4, 100).drop(columns="year").sample(frac=1, random_state=0)
    )
    assert advice(IV, regions.rename(columns={"firm": "region"})).cov != "cluster"
    decades = walks().assign(decade=lambda f: f.year // 10)
    assert advice(IV, decades, cov="cluster", cluster="decade").evidence[0].kind == "spurious"


def test_an_instrument_that_is_declared_exogenous_goes_into_changes_too():
    changes = advice(IV.replace("instruments", "exogenous"), walks()).offers[0].text
    assert sem.estimate(changes, walks()).instruments == ("const", "diff(z)")
