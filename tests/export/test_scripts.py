"""The exported scripts, run in Python, gretl and R."""

import re
import shutil

import pytest

import sem_engine as sem
from sem_engine.export.scripts.analysis import comment
from sem_engine.export.scripts.packages import PACKAGES
from tests.export import running
from tests.export.cases import AWKWARD, CASES, DEPENDENT, MARKET, case, market, quarterly

IN_R = [(name, "") for name in ("klein", "untidy", "awkward", "reserved", "unidentified", "moments")]
IN_R += [("own restrictions", "small"), ("market", "robust"), ("linked", "small robust"), ("linked", "")]
IN_R += [("two-way", ""), ("given", ""), ("base", ""), *DEPENDENT]
IN_PYTHON = [(name, "") for name in ("klein", "untidy", "awkward", "reserved", "derived identity", "moments")]
IN_PYTHON += [("linked", "small robust"), ("defined", "hac"), ("two-way", "small cluster"), ("one firm", "")]
IN_PYTHON += [
    ("single precision", ""),
    ("given", ""),
    ("base", ""),
    ("pairs", "two ways"),
    ("defined", "ewc"),
]

pytestmark = pytest.mark.slow


def check(package, analysis, found, tolerance):
    """Gaps are in standard errors. gretl stops iterating early."""
    gaps = running.gaps(package, analysis, found)
    assert "ols" in gaps and len(gaps) > 1
    for method, gap in gaps.items():
        assert gap < (1e-4 if package == "gretl" and method == "fiml" else tolerance), method


@pytest.mark.parametrize(("name", "how"), CASES)
def test_gretl_agrees(need, tmp_path, name, how):
    need(shutil.which("gretlcli"), "gretl")
    check("gretl", case(name, how), running.run_gretl(case(name, how), tmp_path), 1e-5)


def test_systemfit_agrees(need, tmp_path):
    need(shutil.which("Rscript"), "R with systemfit")
    analyses = [case(*key) for key in IN_R]
    for analysis, found in zip(analyses, running.run_r(analyses, tmp_path), strict=True):
        check("R", analysis, found, 1e-5)


def test_python_agrees(tmp_path):
    analyses = [case(*key) for key in IN_PYTHON]
    for analysis, found in zip(analyses, running.run_python(analyses, tmp_path), strict=True):
        assert list(found) == list(analysis.fits)
        check("Python", analysis, found, 1e-9)


@pytest.mark.parametrize(
    ("package", "name", "how", "same"),
    [
        ("gretl", "klein", "", "ols 2sls liml gmm sur isur 3sls i3sls fiml"),
        ("gretl", "untidy", "", "ols 2sls liml gmm sur 3sls fiml"),
        ("gretl", "own restrictions", "", "ols 2sls liml gmm sur 3sls fiml"),
        ("gretl", "derived identity", "", "ols 2sls liml gmm sur 3sls fiml"),
        ("gretl", "market", "small", "ols 2sls liml gmm sur 3sls"),
        ("gretl", "market", "robust", "ols 2sls liml gmm"),
        ("gretl", "two-way", "", "ols 2sls liml gmm sur 3sls fiml"),
        ("gretl", "defined", "hac", "ols 2sls liml gmm"),
        ("R", "effects", "cluster", "ols 2sls sur 3sls"),
        ("R", "two-way", "small cluster", "ols 2sls"),
        ("Stata", "translog", "", "sur isur 3sls i3sls"),
        ("Stata", "effects", "cluster", "ols 2sls liml gmm system_gmm"),
        ("Stata", "effects", "", "gmm system_gmm"),
        ("R", "klein", "", "ols 2sls sur isur 3sls i3sls"),
        ("R", "linked", "small robust", "ols 2sls sur 3sls"),
    ],
)
def test_a_script_claims_what_it_should_and_explains_the_rest(package, name, how, same):
    script = PACKAGES[package].write(case(name, how))
    assert [key for key, part in script.sections.items() if part.agreement == "all"] == same.split()
    for part in script.sections.values():
        assert (
            part.agreement == "all"
            or comment(part.remark, "//" if package == "Stata" else "#")[0] in script.text
        )


def test_gretl_declares_the_system_with_its_identities():
    text = PACKAGES["gretl"].write(case("klein")).text
    assert "identity P = X - T - Wp" in text
    assert "estimate sys method=fiml" in text


def test_a_defined_name_changes_only_the_names_in_a_script():
    lines = "demand: q ~ {0} + x1 + lag({0})\nsupply: q ~ {0} + x3\nendogenous: {0}"
    named = running.analysis_of("define: lp = log(p)\n" + lines.format("lp"), quarterly())
    written = running.analysis_of(lines.format("log(p)"), quarterly())
    for package in ("Jupyter", "gretl", "R", "Stata"):
        first, second = (PACKAGES[package].write(analysis) for analysis in (named, written))
        codes = [re.sub(r"(?m)^(#|//).*\n", "", script.preview or script.text) for script in (first, second)]
        assert re.sub(r"lp\b", "log_p", codes[0]) == codes[1]


@pytest.mark.parametrize(("package", "mark"), [("gretl", "#"), ("R", "#"), ("Stata", "//")])
def test_users_names_are_only_in_comments_that_cannot_escape(tmp_path, package, mark):
    path = running.unpack(package, case("awkward"), tmp_path)
    lines = [line.strip() for line in path.read_text(encoding="utf-8").splitlines()]
    code = "\n".join(line for line in lines if not line.startswith(mark))
    remarks = [line.removeprefix(mark) for line in lines if line.startswith(mark)]
    assert not [name for name in AWKWARD if name in code]
    assert "<b>x</b>" in "".join(remarks)
    assert not [text for text in remarks if re.search(r"/\*|\*/|//|`|\\$", text)]
    assert re.fullmatch(r"[\w,]+\n[-\d.e,\n]+", (tmp_path / "data.csv").read_text(), re.ASCII)


def test_a_long_gap_takes_no_more_rows_than_the_lag_needs(tmp_path):
    frame = market().assign(day=[*range(40), *range(10**9, 10**9 + 40)])
    analysis = running.analysis_of(f"{MARKET}instruments: lag(x5, 2)\ntime: day", frame, ["2sls"])
    running.unpack("R", analysis, tmp_path)
    assert len((tmp_path / "data.csv").read_text().splitlines()) == 1 + 80 + 2


def test_a_moment_matrix_of_a_huge_sample_is_refused_except_in_python():
    moments = sem.moment_matrix("y x\n2\n1 3", 10**9)
    analysis = running.analysis_of("y ~ x - 1", moments, ["ols"])
    assert "nobs=1000000000" in PACKAGES["Python"].write(analysis).text
    with pytest.raises(sem.DataError, match="Use the Python script"):
        PACKAGES["R"].write(analysis)
