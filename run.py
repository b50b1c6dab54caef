"""Start SEM Lab from a checkout. This needs only Python itself: the first run makes .venv and installs the rest.

python run.py [OPTIONS]         start the app; the options are those of `sem-lab`
python run.py fit MODEL DATA    print estimates
python run.py test [OPTIONS]    run the tests; the options are those of pytest
python run.py test --quick      run those that take under a minute together
"""

from __future__ import annotations

import hashlib
import os
import subprocess
import sys
import sysconfig
import venv
from importlib import metadata
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
OLDEST = (3, 11)
TESTED = ["streamlit==1.68.*"]  # the package accepts newer ones: docs/hosting.md says how to move this
PARALLEL = ["--numprocesses", "2", "--dist", "loadfile"]
# Importing a library byte-compiles the small part of it that is used. The first page waits for these.
NEEDED_FIRST = ("sem_ui.cli", "streamlit.web.server.starlette, uvicorn, plotly.graph_objects, sem_ui.stage")


def install(*extras: str) -> None:
    """Install into .venv, unless that was done for these very requirements in this very folder."""
    import tomllib

    # pip would compile the libraries whatever this says. We leave that to their first use, so it must be allowed.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    wanted = [*project["dependencies"], *TESTED]
    wanted += [item for extra in extras for item in project["optional-dependencies"][extra]]
    place = hashlib.sha256(os.fsencode(ROOT)).hexdigest()
    record = VENV / "sem-lab-installed.txt"
    done = record.read_text(encoding="utf-8").splitlines() if record.exists() and PYTHON.exists() else []
    if {place, *wanted} <= set(done):
        return
    _say(1, "Making .venv. This happens once, and needs the network.")
    pip = _environment(with_pip=bool(extras))
    _say(2, "Installing the libraries, with your own pip settings.")
    if subprocess.call([*pip, "install", "--no-compile", "--no-warn-script-location", *wanted]):
        sys.exit("The installation failed. Check the network and try again, or delete .venv to start afresh.")
    _say(3, "Getting them ready to start quickly.")
    for process in [subprocess.Popen([str(PYTHON), "-c", f"import {names}"]) for names in NEEDED_FIRST]:
        process.wait()
    record.write_text("\n".join(dict.fromkeys([place, *done[1:], *wanted])), encoding="utf-8")


def _say(step: int, what: str) -> None:
    print(f"\n[{step}/3] {what}", flush=True)


def _environment(with_pip: bool) -> list[str]:
    """Make .venv and return the command for pip. Borrowing the pip that is here saves installing another."""
    borrowed = not with_pip and _pip_version() >= (22, 3)
    try:
        venv.create(VENV, symlinks=os.name != "nt")
        link(Path(sysconfig.get_path("purelib", "venv", {"base": str(VENV)})))
        if not borrowed:
            subprocess.run([str(PYTHON), "-m", "ensurepip", "--default-pip"], check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError):
        sys.exit("Could not make .venv. On Debian or Ubuntu, install the package python3-venv and try again.")
    return [sys.executable, "-m", "pip", "--python", str(PYTHON)] if borrowed else [str(PYTHON), "-m", "pip"]


def link(libraries: Path) -> None:
    """Make this checkout importable. Python 3.11 reads a .pth file in the locale's encoding, so it is all ASCII."""
    for old in libraries.glob("*sem_lab*.pth"):
        old.unlink()
    (libraries / "sem_lab.pth").write_text(f"import sys; sys.path.append({str(ROOT)!a})\n", encoding="ascii")


def _pip_version() -> tuple[int, ...]:
    try:
        return tuple(int(part) for part in metadata.version("pip").split(".")[:2])
    except (metadata.PackageNotFoundError, ValueError):
        return ()


def main(arguments: list[str]) -> int:
    if sys.version_info < OLDEST:
        sys.exit(f"SEM Lab needs Python {OLDEST[0]}.{OLDEST[1]} or newer; this is {sys.version.split()[0]}.")
    try:
        if arguments[:1] == ["test"]:
            install("test")
            options = arguments[1:] if set(arguments[1:]) - {"--quick"} else [*PARALLEL, *arguments[1:]]
            return subprocess.call([str(PYTHON), "-m", "pytest", *options], cwd=ROOT)
        install()
        command = [str(PYTHON), "-m", "sem_ui", *arguments]
        if os.name == "nt":
            return subprocess.call(command)
        os.execv(command[0], command)  # so that stopping this process stops the server
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
