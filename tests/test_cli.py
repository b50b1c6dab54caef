import io
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import run
import sem_engine as sem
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


@pytest.mark.parametrize(
    "path", ["~/nowhere.model", "~nobody/klein", r"C:\Users\RUNNER~1\klein", "old~/klein.txt"]
)
def test_a_missing_path_with_a_tilde_is_not_taken_for_a_model(path, capsys):
    assert main(["fit", path, DATA]) == 1
    assert "which is missing" in capsys.readouterr().err


def test_version(capsys):
    with pytest.raises(SystemExit):
        main(["--version"])
    assert re.fullmatch(r"sem-lab \d+\.\d+\.\d+\n", capsys.readouterr().out)


def test_results_print_to_a_windows_code_page(monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), encoding="cp1252")
    monkeypatch.setattr(sys, "stdout", stream)
    klein = sem.example("klein")
    fits = sem.compare(klein.model, klein.table)
    fit = fits["3sls"]
    print(fits, fits["liml"], sem.diagnose(fit), sem.identify("q ~ p\nq ~ p + z"), sem.multipliers(fit, "G"))
    print(sem.wald(fit, "consumption[P] = 0"), sem.anderson_rubin(fit, "wages", "X"), sem.advise(fits))
    stream.seek(0)
    printed = stream.read()
    assert "LIML kappa" in printed
    assert "chi²" in printed


def test_the_launcher_lets_what_it_starts_keep_its_bytecode(tmp_path, monkeypatch):
    """It installs without compiling, so every start would otherwise compile pandas and Streamlit afresh."""
    commands = []
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    monkeypatch.setattr(run, "VENV", tmp_path)
    monkeypatch.setattr(run, "PYTHON", Path(sys.executable))
    monkeypatch.setattr(
        run,
        "NEEDED_FIRST",
        [f"sys; open({str(tmp_path / 'flag')!r}, 'w').write(str(sys.dont_write_bytecode))"],
    )
    monkeypatch.setattr(run, "_environment", lambda with_pip: ["pip"])
    monkeypatch.setattr(run.subprocess, "call", commands.append)
    run.install()
    run.install()
    assert len(commands) == 1 and "--no-compile" in commands[0]
    assert (tmp_path / "flag").read_text() == "False"


def test_a_checkout_in_a_folder_with_an_accent_imports_in_any_locale(tmp_path, monkeypatch):
    """Python 3.11 reads .pth files in the locale's encoding, which in the C locale is as narrow as any."""
    checkout = tmp_path / "Économétrie Ж"
    checkout.mkdir()
    (tmp_path / "_editable_impl_sem_lab.pth").write_text(str(checkout), encoding="utf-8")
    monkeypatch.setattr(run, "ROOT", checkout)
    run.link(tmp_path)
    code = f"import site, sys; site.addsitedir({str(tmp_path)!a}); print(ascii(sys.path[-1]))"
    narrow = {**os.environ, "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    assert subprocess.check_output([sys.executable, "-c", code], env=narrow, text=True).strip() == ascii(
        str(checkout)
    )
