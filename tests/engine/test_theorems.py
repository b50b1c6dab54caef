"""Identities between estimators that theory guarantees on any data."""

import numpy as np
import pytest
from scipy import optimize

import sem_engine as sem
from sem_engine.estimators.methods import METHODS
from sem_engine.model.editing import renormalised
from sem_engine.model.parser import parse_term
from tests.engine.cases import EXACT_MARKET, FIVE, KLEIN, MARKET, close, data, market

INSTRUMENTED = [
    key for key, method in METHODS.items() if method.instrumented and key not in ("fuller", "kclass")
]


@pytest.mark.parametrize(
    "method", [key for key in INSTRUMENTED if key != "jive"]
)  # which has other instruments
@pytest.mark.parametrize("seed", range(3))
def test_exact_identification_leaves_one_estimator(method, seed):
    frame = market(40, seed)
    cov = "robust" if "gmm" in method else "classical"
    reference, fit = (
        sem.estimate(EXACT_MARKET, frame, "2sls", cov=cov),
        sem.estimate(EXACT_MARKET, frame, method),
    )
    close(fit.params, reference.params)
    close(fit.covariance, reference.covariance, 1e-6)


@pytest.mark.parametrize("method", ["liml", "3sls", "md", "fiml"])
def test_exact_identification_leaves_one_sandwich(method):
    frame = market(80, heteroskedastic=True)
    robust = sem.compare(EXACT_MARKET, frame, ["2sls", method], cov="robust")
    close(robust[method].covariance, robust["2sls"].covariance, 1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "invariant"), [("2sls", False), ("liml", True), ("md", True), ("fiml", True)]
)
@pytest.mark.parametrize("strength", [1, 0.1])
def test_normalisation(method, invariant, strength):
    model = sem.parse_model(MARKET)
    turned = renormalised(model, "demand", parse_term("p"))
    for seed in range(8):
        frame = market(30, seed, strength)
        product = sem.estimate(model, frame, method).params["demand", "p"]
        product *= sem.estimate(turned, frame, method).params["demand", "q"]
        assert (abs(product - 1) < 1e-7) == invariant


@pytest.mark.slow
def test_fiml_is_liml_when_the_other_equations_are_exactly_identified():
    for seed in range(60):
        fits = sem.compare(MARKET, market(25, seed, strength=0.15), ["liml", "fiml"])
        assert fits["fiml"].converged
        close(fits["fiml"].params["demand"], fits["liml"].params["demand"], 1e-6)


@pytest.mark.parametrize("cov", ["classical", "robust"])
def test_minimum_distance_on_one_equation_is_liml(cov):
    fits = sem.compare("q ~ p + m\nendogenous: p\ninstruments: r, w, z", market(), ["liml", "md"], cov=cov)
    close(fits["md"].params, fits["liml"].params)
    close(fits["md"].covariance, fits["liml"].covariance)


@pytest.mark.slow
@pytest.mark.parametrize("factor", [1e6, 1e-6])
@pytest.mark.parametrize("column", ["q", "p", "m", "r"])
def test_units_change_no_t_ratio(column, factor):
    frame = market()
    methods = list(METHODS)
    before = sem.compare(MARKET, frame, methods, kappa=0.5)
    after = sem.compare(MARKET, frame.assign(**{column: frame[column] * factor}), methods, kappa=0.5)
    for method in set(methods) - {
        "isur"
    }:  # whose likelihood is unbounded when two equations share a left side
        assert after[method].converged
        close(after[method].t_values, before[method].t_values, 1e-7)


@pytest.mark.slow
def test_units_of_an_identity_change_no_t_ratio():
    frame = data("klein")
    scaled = KLEIN.replace("K = lag(K) + I", "K = lag(K) + 1000000*I").replace("I + G", "I + 1000000*G")
    after = sem.compare(scaled, frame.assign(K=frame.K * 1e6, G=frame.G / 1e6))
    for method, fit in sem.compare(KLEIN, frame).items():
        close(after[method].t_values, fit.t_values, 1e-7)
        assert not any("identity" in note for note in after[method].notes)


@pytest.mark.slow
def test_calendar_years_and_their_squares_lose_no_accuracy():
    model = KLEIN.replace("lag(X) + A", "lag(X) + {0} + {0}^2")
    centred, raw = (sem.compare(model.format(name), data("klein")) for name in ("A", "year"))
    for method in FIVE:
        assert raw[method].converged
        keep = [0, 1, 2, 3, 4, 5, 6, 7, 9, 10, 12]  # the wage equation's constant and linear trend do change
        close(raw[method].t_values.iloc[keep], centred[method].t_values.iloc[keep], 1e-6)


@pytest.mark.slow
def test_order_of_equations_changes_nothing():
    backwards = sem.compare("\n".join(reversed(KLEIN.splitlines())), data("klein"))
    for method, fit in sem.compare(KLEIN, data("klein")).items():
        close(backwards[method].params[fit.params.index], fit.params)
        close(backwards[method].std_errors[fit.params.index], fit.std_errors)


@pytest.mark.slow
def test_an_identity_may_stand_for_a_sum_and_supply_its_column():
    named = sem.compare(KLEIN.replace("(Wp + Wg)", "W") + "\nW = Wp + Wg", data("klein"))
    close(named.params, sem.compare(KLEIN, data("klein")).params)


def test_k_class_spans_ols_and_2sls():
    fits = sem.compare(MARKET, market(), ["ols", "2sls", "liml", "fuller"], fuller=0)
    close(sem.estimate(MARKET, market(), "kclass", kappa=0).covariance, fits["ols"].covariance)
    close(sem.estimate(MARKET, market(), "kclass", kappa=1).params, fits["2sls"].params)
    close(fits["fuller"].params, fits["liml"].params)


def test_sur_with_equal_regressors_is_ols():
    fits = sem.compare("q ~ m + r\np ~ m + r", market(), ["ols", "sur"])
    close(fits["sur"].params, fits["ols"].params)
    close(fits["sur"].covariance, fits["ols"].covariance)


def test_fiml_without_feedback_is_iterated_sur():
    example = sem.example("berndt_wood")
    fits = sem.compare(example.model, example.table, ["isur", "fiml"])
    close(fits["fiml"].params, fits["isur"].params, 1e-7)
    close(fits["fiml"].std_errors, fits["isur"].std_errors, 1e-7)
    close(fits["fiml"].loglik, fits["isur"].loglik)


def test_fiml_of_a_recursive_system_is_ols():
    fits = sem.compare("a: p ~ m\nb: q ~ p + m\nuncorrelated: a, b", market())
    close(fits["fiml"].params, fits["ols"].params)
    close(fits["fiml"].std_errors["a"], fits["ols"].std_errors["a"])
    close(fits["fiml"].std_errors["b"], fits["ols"].std_errors["b"])
    assert "Use FIML" in fits["2sls"].skipped["b"]
    assert "zero covariances" in fits.failures["3sls"]


def test_a_zero_covariance_makes_the_other_residual_an_instrument():
    frame = market(300, rho=0)
    model = "demand: q ~ p + m\nsupply: q ~ p\nendogenous: p"
    frame["shock"] = sem.estimate(model, frame).residuals["supply"]
    by_hand = sem.estimate("q ~ p + m\nendogenous: p\ninstruments: shock", frame)
    close(
        sem.estimate(model + "\nuncorrelated: demand, supply", frame, "fiml").params["demand"], by_hand.params
    )


@pytest.mark.slow
@pytest.mark.parametrize("zeros", [[], [(0, 1)], [(0, 1), (0, 2), (1, 2)]])
def test_fiml_is_the_top_of_a_likelihood_written_from_the_textbook(zeros):
    rng = np.random.default_rng(3)
    x = rng.normal(size=(150, 3))
    y = (x + rng.normal(size=(150, 3))) @ np.linalg.inv([[1, 0, -0.3], [-0.5, 1, 0], [0, 0.4, 1]])
    frame = {f"y{i}": y[:, i] for i in range(3)} | {f"x{i}": x[:, i] for i in range(3)}
    text = "\n".join(f"y{i} ~ y{(i + 1) % 3} + x{i} - 1" for i in range(3))
    text += "".join(f"\nuncorrelated: y{i}, y{j}" for i, j in zeros)
    free = tuple(np.array([(i, j) for i in range(3) for j in range(i, 3) if (i, j) not in zeros]).T)

    def densities(theta):
        gamma, sigma = np.eye(3) - np.roll(np.diag(theta[0:6:2]), 1, axis=0), np.zeros((3, 3))
        sigma[free] = sigma[free[::-1]] = theta[6:]
        errors = y @ gamma - x * theta[1:6:2]
        squares = (errors @ np.linalg.inv(sigma) * errors).sum(axis=1)
        return (
            np.linalg.slogdet(gamma)[1] - (3 * np.log(2 * np.pi) + np.linalg.slogdet(sigma)[1] + squares) / 2
        )

    def scores(theta):
        return (
            np.column_stack([densities(theta + h) - densities(theta - h) for h in 1e-5 * np.eye(len(theta))])
            / 2e-5
        )

    fits = {cov: sem.estimate(text, frame, "fiml", cov=cov) for cov in ("hessian", "bhhh", "robust")}
    start = np.concatenate([sem.estimate(text, frame).params, np.eye(3)[free]])
    top = optimize.root(lambda theta: scores(theta).sum(axis=0), start, tol=1e-12).x
    close(fits["hessian"].params, top[:6], 1e-6)
    close(fits["hessian"].loglik, densities(top).sum())
    bread = np.linalg.inv(
        [(scores(top - h) - scores(top + h)).sum(axis=0) / 2e-4 for h in 1e-4 * np.eye(len(top))]
    )
    meat = scores(top).T @ scores(top)
    for cov, matrix in {
        "hessian": bread,
        "bhhh": np.linalg.inv(meat),
        "robust": bread @ meat @ bread,
    }.items():
        close(fits[cov].std_errors, np.sqrt(np.diag(matrix))[:6], 1e-4)


def test_fiml_covariances_agree_in_a_large_sample_with_a_zero_covariance():
    model, frame = (
        "demand: q ~ p + m\nsupply: q ~ p\nendogenous: p\nuncorrelated: demand, supply",
        market(40_000, rho=0),
    )
    errors = [
        sem.estimate(model, frame, "fiml", cov=cov).std_errors for cov in ("classical", "hessian", "robust")
    ]
    close(errors[0], errors[1], 0.03)
    close(errors[0], errors[2], 0.03)


def test_minimum_distance_minimises_the_distance_between_reduced_forms():
    frame, model = market(60), sem.parse_model(MARKET.replace("r + w", "r + w\ninstruments: z"))
    x, y = np.column_stack([np.ones(60), frame[["m", "r", "w", "z"]]]), frame[["q", "p"]].to_numpy()
    reduced = np.linalg.lstsq(x, y)[0]
    whiten = np.linalg.cholesky(np.linalg.inv(np.cov((y - x @ reduced).T)))

    def gaps(params):
        gamma, beta = model.structure.matrices(params)
        return (x @ (reduced + beta @ np.linalg.inv(gamma)) @ whiten).ravel()

    best = optimize.least_squares(gaps, sem.estimate(model, frame).params, xtol=1e-14, ftol=1e-14, gtol=1e-14)
    close(sem.estimate(model, frame, "md").params, best.x, 1e-6)


@pytest.mark.parametrize("method", ["3sls", "system_gmm"])
def test_robust_system_estimators_equal_the_kronecker_formulas(method):
    frame = market(90, heteroskedastic=True)
    x = np.kron(np.eye(2), np.column_stack([np.ones(90), frame[["m", "r", "w"]]]))
    z, y = np.zeros((180, 7)), np.tile(frame.q, 2)
    z[:90, :3], z[90:, 3:] = (
        frame.assign(one=1)[["one", "p", "m"]],
        frame.assign(one=1)[["one", "p", "r", "w"]],
    )

    def omega(params):
        conditions = (x * (y - z @ params)[:, None]).reshape(2, 90, 8).sum(axis=0)
        return conditions.T @ conditions

    first = sem.estimate(MARKET, frame)
    weight = np.linalg.inv(
        omega(first.params) if "gmm" in method else x.T @ np.kron(first.sigma, np.eye(90)) @ x
    )
    influence = np.linalg.solve(z.T @ x @ weight @ x.T @ z, z.T @ x @ weight)
    fit = sem.estimate(MARKET, frame, method, cov="robust")
    close(fit.params, influence @ x.T @ y)
    close(fit.covariance, influence @ omega(fit.params) @ influence.T, 1e-7)


def test_blocks_of_rows_give_the_answer_of_one_pass():
    frame = market(10_000)
    design = np.column_stack([np.ones(10_000), frame.p, frame.m])
    inverse = np.linalg.pinv(design)
    errors = frame.q.to_numpy() - design @ (inverse @ frame.q)
    fit = sem.estimate(MARKET, frame, "ols", cov="robust")
    close(fit.params["demand"], inverse @ frame.q)
    close(fit.std_errors["demand"], np.sqrt(inverse**2 @ errors**2))


def test_a_moment_matrix_gives_the_estimates_of_its_data():
    frame = market().assign(const=1.0)
    fits = sem.compare(MARKET, sem.moment_matrix(frame.T @ frame, len(frame)), [*FIVE, "gmm"])
    close(fits.params, sem.compare(MARKET, frame).params, 1e-7)
    close(fits.std_errors, sem.compare(MARKET, frame).std_errors, 1e-7)
    assert "individual rows" in fits.failures["gmm"]
