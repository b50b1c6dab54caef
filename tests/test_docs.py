"""The manual's examples run, its links lead somewhere, and the app keeps to its map."""

import ast
import importlib
import re
import runpy
import tomllib

import pytest

import sem_engine as sem
from sem_engine.teaching.examples import catalogue
from tests.engine.cases import ROOT

PAGES = [ROOT / "README.md", ROOT / "benchmarks/README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )


def having(language):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if blocks(page, language)], ids=lambda p: p.name
    )


@having("python")
def test_python_examples_run_in_order(page, monkeypatch, tmp_path):
    script = tmp_path / "example.py"
    script.write_text("\n".join(blocks(page, "python")), encoding="utf-8")
    monkeypatch.chdir(ROOT / "datasets")
    assert runpy.run_path(str(script))["sem"] is sem


@having("model")
def test_model_examples_are_identified(page):
    for text in blocks(page, "model"):
        assert all(verdict.identified for verdict in sem.identify(text).values())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_public_interface_is_documented():
    manual = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    assert [name for name in sem.__all__ if name not in manual] == []


def test_the_example_file_in_the_manual_works():
    entry = tomllib.loads(blocks(ROOT / "docs/extending.md", "toml")[0])
    example = catalogue._example("mine", {"mine": entry})
    fit = sem.estimate(example.model, example.table)
    assert [sem.delta_method(fit, formula).estimate > 0 for formula in example.quantities.values()] == [True]


def test_the_app_imports_only_what_the_engines_packages_list():
    imported = set()
    for path in (*(ROOT / "sem_ui").rglob("*.py"), *(ROOT / "pages").glob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("sem_engine"):
                module = importlib.import_module(node.module)
                names = {alias.name for alias in node.names}
                packages = {name for name in names if hasattr(getattr(module, name), "__path__")}
                assert names - packages <= set(getattr(module, "__all__", names)), path
                found = (getattr(module, name) for name in names)
                imported |= {module, *(item for item in found if isinstance(item, type(module)))}
    assert len(imported) <= 21
    loose = {module.__name__ for module in imported if not hasattr(module, "__path__")}
    assert loose <= {"sem_engine.arrays", "sem_engine.errors"}
