import pytest

from sem_ui.cli import main
from tests.engine.cases import KLEIN, ROOT

DATA = str(ROOT / "datasets/klein.csv")


@pytest.fixture
def model(tmp_path):
    path = tmp_path / "klein.txt"
    path.write_text(KLEIN, encoding="utf-16")
    return str(path)


def test_fit_prints_five_estimators(model, capsys):
    assert main(["fit", model, DATA]) == 0
    assert "16.2366 16.5548 17.1477 16.4408 18.3433" in " ".join(capsys.readouterr().out.split())


@pytest.mark.parametrize("flags", ["--method 2sls gmm", "--method 2sls --method gmm", "--method 2SLS,gmm"])
def test_ways_to_name_methods(flags, capsys):
    assert main(["fit", KLEIN, DATA, *flags.split()]) == 0
    assert capsys.readouterr().out.split()[:3] == ["2SLS", "GMM", "consumption"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["nowhere.txt", DATA], "model file"),
        ([KLEIN, "nowhere.csv"], "nowhere.csv"),
        (["C ~ Z", DATA], "no column named Z"),
    ],
)
def test_errors_are_one_message(arguments, message, capsys):
    assert main(["fit", *arguments]) == 1
    assert message in capsys.readouterr().err


def test_no_estimate_at_all_is_a_failure(capsys):
    assert main(["fit", "C ~ X\nendogenous: X", DATA, "--method", "3sls"]) == 1
    assert "not identified" in capsys.readouterr().out
