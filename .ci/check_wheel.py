"""Install SEM Lab outside the checkout, from a wheel and from a git URL, and use each copy."""

import os
import subprocess
import sys
import sysconfig
import tempfile
import venv
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).resolve().parents[1]
sys.path.append(str(ROOT))

from tests.browser import harness  # noqa: E402

DARK_BACKGROUND = "rgb(18, 22, 28)"  # from .streamlit/config.toml
SHOWS = {
    "": "neither demand nor supply",
    "estimate": "−0.2436",
    "identify": "Overidentified",
    "lessons": "Predict",
}


def install(folder: Path, source: str) -> Path:
    """Into a new environment that borrows this one's libraries, but not its link to the checkout."""
    venv.create(folder)
    python = folder / "bin" / "python"
    pip = [sys.executable, "-m", "pip", "--python", str(python)]
    subprocess.run([*pip, "install", "--quiet", "--no-deps", source], check=True)
    libraries = next(folder.glob("lib/*/site-packages"))
    (libraries / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    return folder / "bin" / "sem-lab"


def check(command: Path) -> None:
    folder = command.parents[1]
    data = next(folder.glob("lib/*/site-packages/sem_engine/_datasets/kmenta.csv"))
    model = "demand: quantity ~ price + income\nendogenous: price\ninstruments: farm_price, trend"
    printed = subprocess.check_output(
        [command, "fit", model, data, "--method", "2sls"], cwd=folder, text=True
    )
    assert "-0.243557" in printed, printed
    with harness.serve([str(command)], "--port", folder) as url, sync_playwright() as playwright:
        page = harness.launch(playwright).new_page(color_scheme="dark")
        for path, text in SHOWS.items():
            page.goto(f"{url}/{path}")
            expect(page.get_by_text(text).locator("visible=true").first).to_be_visible(timeout=60_000)
        expect(page.get_by_test_id("stApp")).to_have_css("background-color", DARK_BACKGROUND)


def contents(command: Path) -> set[str]:
    libraries = next(command.parents[1].glob("lib/*/site-packages"))
    return {
        str(path.relative_to(libraries))
        for path in libraries.glob("sem_*/**/*")
        if "dist-info" not in str(path)
    }


def main() -> None:
    os.environ.pop("PYTHONPATH", None)
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        build = [sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", name, str(ROOT)]
        subprocess.run(build, check=True)
        from_wheel = install(scratch / "wheel", str(next(scratch.glob("*.whl"))))
        from_git = install(scratch / "git", f"git+{ROOT.as_uri()}")
        differences = contents(from_wheel) ^ contents(from_git)
        assert not differences, f"The wheel and the last commit hold different files: {sorted(differences)}"
        check(from_wheel)
    print("The wheel runs outside the checkout, and a git URL installs the same files.")


if __name__ == "__main__":
    main()
