"""The Monte Carlo engine: each replication is a fit, and nothing is lost or depends on chunks."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

import sem_engine as sem
from sem_engine.estimators.methods import FIVE, METHODS
from sem_engine.estimators.solution import Options
from sem_engine.simulation.draws import ERRORS, Sampler, World
from sem_engine.simulation.findings import finite_moments, moment_note
from sem_engine.simulation.runs import instruments_of
from sem_engine.simulation.study import Simulation

MARKET = sem.parse_model("demand: q ~ p + m\nsupply: q ~ p + r + w\nendogenous: p")
TRUTH = dict(zip(MARKET.coefficients, [10, -1, 1, 2, 1, 1, -1], strict=True))
SIGMA = [[1, 0.4], [0.4, 2]]
SLOPE = "demand", "p"


def world_of(text, values, sigma, n=60, **more):
    model = sem.parse_model(text)
    return World(model, dict(zip(model.coefficients, values, strict=True)), sigma, n, **more)


def klein(held):
    example = sem.example("klein")
    fit = sem.estimate(example.model, example.table, "3sls")
    return World(example.model, fit.params, fit.sigma, data=example.table if held else None)


def run(world, replications, methods, chunk=10**6, **options):
    simulation = Simulation(world, replications, methods, 3, Options(**options), diagnose=True)
    while simulation.remaining:
        simulation.advance(chunk)
    return simulation.runs()


def frames(world, replications):
    batch = Sampler(world, 3).draw(replications)
    return [batch.frame(member) for member in range(replications)]


def assert_replications_are_fits(world, methods, replications=3, **options):
    runs = run(world, replications, methods, **options)
    assert runs.methods == tuple(methods)
    for index, frame in enumerate(frames(world, replications)):
        for method, fit in sem.compare(runs.model, frame, methods, **options).items():
            assert fit.nobs == runs.nobs
            for ours, theirs in ((runs.estimates, fit.params), (runs.std_errors, fit.std_errors)):
                pd.testing.assert_series_equal(ours[method].loc[index], theirs, check_names=False, rtol=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"cov": "robust", "small_sample": True}, {"cov": "bhhh"}])
def test_a_replication_equals_a_fit_by_every_method(options):
    methods = [key for key in METHODS if key != "isur"]  # which has no optimum when left sides are shared
    assert_replications_are_fits(World(MARKET, TRUTH, SIGMA, 60), methods, kappa=0.5, **options)


def test_a_replication_allows_for_drift_as_a_fit_does():
    assert_replications_are_fits(World(MARKET, TRUTH, SIGMA, 60), ["2sls", "gmm", "fiml"], cov="drift")


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"cov": "robust"}])
@pytest.mark.parametrize(
    "extra", ["", "\ninstruments: z", "\nuncorrelated: demand, supply", "\nrestrict: demand[m] = supply[r]"]
)
def test_a_large_batch_equals_small_ones(extra, options):
    """Many small matrices are stored and multiplied in another way."""
    world = World(MARKET, TRUTH, SIGMA, 60, estimated=sem.parse_model(f"{MARKET}{extra}"))
    methods = [key for key in METHODS if key != "isur"]
    whole, pieces = (run(world, 42, methods, chunk, kappa=0.5, **options) for chunk in (42, 21))
    assert whole.methods == pieces.methods and "fiml" in whole.methods
    for method in whole.methods:
        done = pieces.converged[method]
        assert done.equals(whole.converged[method]) and done.sum() > 35
        np.testing.assert_allclose(whole.estimates[method][done], pieces.estimates[method][done], 1e-7)
        np.testing.assert_allclose(whole.std_errors[method][done], pieces.std_errors[method][done], 1e-7)


@pytest.mark.slow
@pytest.mark.parametrize(
    "world",
    [
        lambda: klein(held=True),
        lambda: klein(held=False),
        lambda: world_of("diff(y) ~ lag(y) + lag(diff(y)) + diff(x)", [1, -0.3, 0.2, 1], 1),
        lambda: world_of("log(q/pop) ~ lag(log(q/pop), 2) + g[a] + x^2\ntime: t", [1, 0.5, 1, 1], 0.1),
        lambda: world_of("log(q) ~ x", [1, 1], 1, estimated=sem.parse_model("q ~ x + lag(q) + z")),
        lambda: world_of("a ~ b + x\nb ~ a + z\nrestrict: a[x] = b[z]", [0, 0.5, 1, 0, -1, 1], SIGMA),
        lambda: world_of("a ~ b + x\nb ~ a + z\nuncorrelated: a, b", [0, 0.5, 1, 0, -1, 1], np.eye(2)),
    ],
)
def test_a_replication_equals_a_fit_in_every_kind_of_model(world):
    assert_replications_are_fits(world(), ["ols", "2sls", "3sls", "fiml"])


@pytest.mark.slow
@pytest.mark.parametrize("errors", ERRORS)
def test_chunks_do_not_matter_and_a_longer_run_extends_a_shorter(errors):
    for world in (World(MARKET, TRUTH, SIGMA, 15, errors), World(**vars(klein(False)) | {"errors": errors})):
        whole, pieces = run(world, 30, FIVE), run(world, 17, FIVE, chunk=4)
        for method in FIVE:
            np.testing.assert_allclose(pieces.estimates[method], whole.estimates[method][:17], 1e-9)


def test_the_seed_decides_the_draws():
    first, again, other = (sem.monte_carlo(MARKET, TRUTH, SIGMA, 30, 5, ["ols"], seed) for seed in (1, 1, 2))
    assert first.estimates["ols"].equals(again.estimates["ols"])
    assert not np.isin(other.estimates["ols"], first.estimates["ols"]).any()


def test_scores_agree_with_the_exact_theory_of_ols():
    """With one standard normal regressor, the slope's variance is σ²/(T − 3) and t intervals are exact."""
    truth = {"y": {"const": 1, "x": 2}}
    runs = sem.monte_carlo("y ~ x", truth, 4, 12, 20_000, "ols", small_sample=True)
    score = runs.summary().loc["y", "x", "ols"]
    assert score.rmse == pytest.approx(2 / 3, rel=0.02)
    assert score.coverage == pytest.approx(0.95, abs=0.005)
    assert abs(score.median_bias) < 0.015
    assert score.iqr == pytest.approx(np.ptp(runs.estimates["ols"]["y", "x"].quantile([0.25, 0.75])))


@pytest.mark.slow
def test_heteroskedasticity_spoils_classical_intervals_and_not_robust_ones():
    world = World(MARKET, TRUTH, SIGMA, 400, "heteroskedastic")
    classical, robust = (
        run(world, 1000, ["2sls"], cov=cov).summary().coverage[*SLOPE, "2sls"]
        for cov in ("classical", "robust")
    )
    assert classical < 0.9 and 0.925 < robust < 0.97


@pytest.mark.slow
def test_the_instruments_report_agrees_with_single_fits():
    world = World(MARKET, TRUTH | {("supply", "r"): 0.3, ("supply", "w"): 0}, SIGMA, 40)
    samples = frames(world, 41)
    covered = [-1 in sem.anderson_rubin(sem.estimate(MARKET, frame), *SLOPE) for frame in samples]

    def first_stage_f(frame):
        long, short = (
            sem.estimate(text, frame, "ols").sigma.iloc[0, 0] for text in ("p ~ m + r + w", "p ~ m")
        )
        return (short / long - 1) * 36 / 2

    report = instruments_of(run(world, 41, ["2sls"]), "demand")
    assert report.anderson_rubin == np.mean(covered) < 1
    assert report.first_stage_f == pytest.approx(np.median([first_stage_f(frame) for frame in samples]))


@pytest.mark.slow
def test_failures_are_those_of_single_fits_and_are_reported():
    world = world_of("y ~ x + g[a]", [1, 1, 1], 1, n=4)  # the dummy is constant in one sample of eight
    runs = run(world, 40, ["ols"], chunk=7)
    refused = []
    for frame in frames(world, 40):
        try:
            refused.append(sem.estimate(world.model, frame, "ols") is None)
        except sem.SemError:
            refused.append(True)
    assert list(runs.failed["ols"]) == refused and any(refused)
    assert len(runs.estimates["ols"]) == 40
    assert set(runs.summary().failed) == {sum(refused)}
    assert f"OLS failed in {sum(refused)} of 40" in str(runs)


def test_replications_that_do_not_converge_are_counted():
    runs = sem.monte_carlo(MARKET, TRUTH, SIGMA, 30, 50, ["i3sls"], max_iterations=1)
    stopped = (~runs.converged["i3sls"]).sum()
    assert stopped and f"did not converge in {stopped} of 50" in runs.notes[0]
    assert runs.estimates["i3sls"].notna().all(axis=None)


def test_the_admission_rules_are_those_of_a_fit():
    model = "demand: q ~ p\nsupply: q ~ p + r\nendogenous: p"
    truth = {"demand": {"const": 9, "p": -1}, "supply": {"const": 1, "p": 1, "r": 1}}
    runs = sem.monte_carlo(model, truth, SIGMA, 50, 10, ["ols", "2sls"])
    assert list(runs.skipped["2sls"]) == ["supply"] and not runs.failed.any(axis=None)
    assert [frame.shape[1] for frame in runs.estimates.values()] == [5, 2]
    with pytest.raises(sem.IdentificationError, match="3SLS needs every equation"):
        sem.monte_carlo(model, truth, SIGMA, 50, 10, ["ols", "3sls"])


def test_the_truth_of_another_estimated_model():
    fitted = "demand: q ~ p + z\nother: p ~ q + r"
    runs = sem.monte_carlo(MARKET, TRUTH, SIGMA, 50, 5, ["ols"], estimated=fitted)
    assert list(runs.truth["demand"]) == [10, -1, 0]
    assert runs.truth["other"].isna().all() and runs.summary().coverage["other"].isna().all()


def test_which_estimators_lack_moments():
    runs = sem.monte_carlo(MARKET, TRUTH, SIGMA, 50, 5, [*FIVE, "fuller"])
    assert [finite_moments(runs, method, "demand") for method in runs.methods] == [np.inf, 1, 0, 1, 0, np.inf]
    assert "2SLS, LIML, 3SLS and FIML have no mean or variance" in moment_note(runs, "supply")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"params": dict(list(TRUTH.items())[1:])}, r"No true value is given for demand\[const\]"),
        ({"params": TRUTH | {("demand", "pp"): 1}}, r"no coefficient demand\[pp\]. Did you mean demand\[p\]"),
        ({"params": TRUTH | {SLOPE: np.nan}}, "not a number"),
        ({"params": TRUTH | {SLOPE: "steep"}}, "not a number"),
        ({"params": [1, 2]}, "params maps"),
        ({"params": TRUTH | {SLOPE: 1}}, "Γ is singular at these true values"),
        ({"sigma": [[1, 2], [2, 1]]}, "not positive semidefinite"),
        ({"sigma": [[1, 0.5], [0, 1]]}, "not symmetric"),
        ({"sigma": [[-1, 0], [0, 1]]}, "negative"),
        ({"sigma": 1}, "2 × 2"),
        ({"sigma": [[1], [0, 1]]}, "rows of numbers"),
        ({"sigma": pd.DataFrame(SIGMA, ["a", "b"], ["a", "b"])}, "Label its rows"),
        ({"sigma": [[1, 0], [0, 0]], "methods": ["3sls"]}, "supply fits exactly"),
        ({"model": f"{MARKET}\nrestrict: supply[r] = supply[w]"}, "break the restriction"),
        ({"model": f"{MARKET}\nuncorrelated: demand, supply"}, "are uncorrelated, but"),
        ({"model": "demand: q ~ p + m\nendogenous: p\ninstruments: r"}, "incomplete"),
        ({"model": "y ~ lag(y) - 1", "params": {("y", "lag(y)"): 1.1}, "sigma": 1}, "explosive"),
        ({"model": "log(y) ~ lag(y) - 1", "params": {("log(y)", "lag(y)"): 0.1}, "sigma": 1}, "not linear"),
        ({"estimated": "log(p - 9) ~ m"}, "cannot be computed"),
        ({"n": 4}, "more rows than coefficients"),
        ({"n": 10**9}, "n must be a whole number from 1 to"),
        ({"n": 50.5}, "whole number"),
        ({"n": 10**6, "replications": 10**5}, "at most 1,666 replications"),
        ({"replications": 0}, "replications must be"),
        ({"seed": -1}, "seed must be"),
        ({"methods": []}, "No method"),
        ({"methods": ["4sls"]}, "no method 4sls"),
        ({"errors": "odd"}, "no odd errors"),
        ({"data": pd.DataFrame(np.eye(9)[:, :3], columns=list("mrw")), "n": 10}, "9 usable rows"),
    ],
)
def test_bad_input_is_explained(changes, message):
    with pytest.raises(sem.SemError, match=message):
        sem.monte_carlo(**{"model": MARKET, "params": TRUTH, "sigma": SIGMA, "replications": 25} | changes)


def test_params_and_sigma_may_take_several_forms():
    backwards = pd.DataFrame(SIGMA, MARKET.labels, MARKET.labels).iloc[::-1, ::-1]
    plain = sem.monte_carlo(MARKET, TRUTH, SIGMA, 30, 3).estimates["2sls"]
    other = sem.monte_carlo(str(MARKET), pd.Series(TRUTH).iloc[::-1], backwards, 30.0, np.int64(3))
    pd.testing.assert_frame_equal(other.estimates["2sls"], plain)


@pytest.mark.slow
def test_memory_stays_far_below_that_of_all_the_draws():
    tracemalloc.start()
    sem.monte_carlo(MARKET, TRUTH, SIGMA, 5000, 400, ["2sls"])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5000 * 400 * 6 * 8 / 10


def test_fiml_is_liml_beside_an_exactly_identified_equation_however_weak_the_instruments():
    weak = TRUTH | {("supply", "r"): 0.1, ("supply", "w"): 0.1, ("demand", "m"): 0.2}
    runs = sem.monte_carlo(MARKET, weak, SIGMA, 40, 500, ["liml", "fiml"], max_iterations=200)  # so it climbs
    assert runs.converged["fiml"].all()
    np.testing.assert_allclose(runs.estimates["fiml"]["demand"], runs.estimates["liml"]["demand"], 1e-5, 1e-6)
    from_the_peak = sem.monte_carlo(MARKET, weak, SIGMA, 40, 500, ["fiml"])
    np.testing.assert_allclose(from_the_peak.estimates["fiml"], runs.estimates["fiml"], 1e-4, 1e-5)


@pytest.mark.slow
def test_fiml_reaches_the_peak_of_a_brute_force_search_with_weak_instruments():
    text = "d: q ~ p + a + b\ns: q ~ p + c + e\nendogenous: p"
    world = world_of(text, [1, -1, 0.15, 0.15, 0, 1, 0.15, 0.15], SIGMA, n=40)
    estimates, generator = run(world, 12, ["fiml"]).estimates["fiml"], np.random.default_rng(0)
    for frame, found in zip(frames(world, 12), estimates.to_numpy(), strict=True):
        moments = frame[["q", "p", "a", "b", "c", "e"]].cov().to_numpy()

        def loss(x, moments=moments):
            weights = np.array([[1, -x[0], -x[1], -x[2], 0, 0], [1, -x[3], 0, 0, -x[4], -x[5]]])
            (first, both), (_, second) = weights @ moments @ weights.T
            if both**2 > (1 - 1e-9) * first * second:  # the two equations have merged: all is rounding error
                return 10.0
            return np.log(first * second - both**2) - np.log((x[0] - x[3]) ** 2)

        best = min(optimize.minimize(loss, generator.normal(0, 2, 6)).fun for _ in range(5))
        assert loss(np.delete(found, [0, 4])) <= best + 1e-6


@pytest.mark.parametrize(
    ("true", "params", "fitted", "expected"),
    [
        ("y ~ (a + b)", {"(a + b)": 2}, "y ~ a + b", [1, 2, 2]),
        ("y ~ a + b", {"a": 2, "b": -2}, "y ~ (a - b)", [1, 2]),
        ("y ~ a + b", {"a": 2, "b": 3}, "y ~ (2*a)", [1, 1]),
        ("y ~ a + b", {"a": 2, "b": 3}, "y ~ (a + b)", [1, np.nan]),
    ],
)
def test_the_truth_is_rewritten_in_the_terms_that_are_fitted(true, params, fitted, expected):
    runs = sem.monte_carlo(true, {"y": {"const": 1} | params}, 1, 50, 5, ["ols"], estimated=fitted)
    np.testing.assert_allclose(runs.truth, expected)
    assert bool(runs.notes) == np.isnan(expected).any()
