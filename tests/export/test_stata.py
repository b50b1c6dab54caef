"""The Stata script. Nothing runs it, so these hold it to what the source of reg3 and ivregress demands."""

import pytest

from sem_engine.export import PACKAGES
from tests.export.cases import CASES, case, market
from tests.export.running import analysis_of

write = PACKAGES["Stata"].write


@pytest.mark.slow
def test_it_says_that_it_was_not_run():
    text = write(case("klein")).text
    assert "has not been run" in text.replace("\n// ", " ")
    assert "generate double lag_P = L1.P" in text
    assert "ivregress liml C lag_P (P Wp_plus_Wg = Wg lag_K lag_X A G T)\n" in text
    assert "(wages: Wp X lag_X A), 3sls inst(lag_P Wg lag_K lag_X A G T)\n" in text


@pytest.mark.slow
@pytest.mark.parametrize(("name", "how"), CASES)
def test_every_method_has_a_command_or_a_reason(name, how):
    sections = write(case(name, how)).sections
    assert sections
    assert all(part.code or part.remark for part in sections.values())


def test_reg3_is_not_used_for_ols_or_2sls_under_restrictions_across_equations():
    sections = write(case("linked", "small")).sections
    assert sections["ols"].agreement == sections["2sls"].agreement == "none"
    assert sections["3sls"].code[-1].endswith("constraints(1/1) dfk small")
    assert (
        "supply[x3] - 2*supply[x4] = 0" in sections["3sls"].remark
    )  # dfk counts constrained coefficients too
    assert "p-values differ" in sections["3sls"].remark


def test_reg3_meets_its_order_condition_before_any_constraint():
    assert "(d: q p x1) " in write(case("identified by a restriction")).sections["3sls"].code[-1]
    linked = "d: q ~ p + x1 + x3\ns: q ~ p + x3\nendogenous: p\nrestrict: d[x3] = -s[x3]"
    assert "to identify" in write(analysis_of(linked, market(), ["3sls"])).sections["3sls"].remark


def test_a_constant_that_identifies_an_equation_is_a_series():
    text = write(analysis_of("d: q ~ p + x1 - 1\ns: q ~ p\nendogenous: p", market(), ["3sls"])).text
    assert "generate byte const = 1" in text
    assert "3sls inst(const x1) noconstant" in text


def test_an_instrument_collinear_with_endogenous_regressors_needs_perfect():
    model = "q ~ p + rest\nendogenous: p, rest\ninstruments: x1, x3, x4"
    sections = write(analysis_of(model, market().eval("rest = x1 - p - 6"), ["2sls", "liml", "gmm"])).sections
    assert sections["2sls"].code == ["ivregress 2sls q (p rest = x1 x3 x4), perfect"]
    assert sections["gmm"].code[0].endswith("perfect")
    assert sections["liml"].agreement == "none"


def test_weights_effects_and_errors_reach_the_commands():
    text = write(case("two-way", "small cluster")).text
    assert "quietly areg `v' i.year_id [aweight = weight], absorb(firm_id)" in text
    assert "[aweight = weight], noconstant vce(cluster state_id) small" in text
    assert "vce(hac bartlett 3) small" in write(case("panel", "small hac")).text
    assert "generate double late = year > 1991 if !missing(year)" in write(case("defined")).text


def test_the_factor_for_absorbed_effects_is_stated():
    analysis = case("effects")
    rows, firms = analysis.fits.nobs, 15
    assert f"by {(rows / (rows - firms)) ** 0.5:.7g} in demand" in write(analysis).sections["2sls"].remark


@pytest.mark.parametrize(("how", "kind"), [("cluster", "cluster "), ("hac", "hac bartlett ")])
def test_gmm_names_its_weight_since_the_default_is_robust(how, kind):
    name = next(name for name, other in CASES if other == how and "gmm" in write(case(name, how)).sections)
    command = write(case(name, how)).sections["gmm"].code[0]
    assert f"vce({kind}" in command and f"wmatrix({kind}" in command


def test_errors_that_stata_lacks_are_not_claimed():
    assert write(case("panel", "two ways")).sections["2sls"].agreement == "estimates"
    sections = write(case("one equation", "ewc")).sections
    assert (sections["2sls"].agreement, sections["gmm"].agreement) == ("estimates", "none")
