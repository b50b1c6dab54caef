"""Start SEM Lab from a checkout. This needs only Python itself: the first run makes .venv and installs the rest.

python run.py [OPTIONS]         start the app; the options are those of `sem-lab`
python run.py fit MODEL DATA    print estimates
python run.py test [OPTIONS]    run the tests; the options are those of pytest
"""

from __future__ import annotations

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
OLDEST = (3, 11)
PARALLEL = ["--numprocesses", "2", "--dist", "loadfile"]


def install(*extras: str) -> None:
    """Install into .venv, unless that was done for this very pyproject.toml in this very folder."""
    fingerprint = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    record = VENV / "sem-lab-installed.txt"
    done = record.read_text().splitlines() if record.exists() and PYTHON.exists() else []
    wanted = [f"{fingerprint} {extra}" for extra in ("app", *extras)]
    if set(wanted) <= set(done):
        return
    target = f".[{','.join(extras)}]" if extras else "."
    print("Installing what SEM Lab needs into .venv. This happens once, and needs the network.", flush=True)
    if not done and subprocess.call([sys.executable, "-m", "venv", str(VENV)]):
        sys.exit("Could not make .venv. On Debian or Ubuntu, install the package python3-venv and try again.")
    if subprocess.call([str(PYTHON), "-m", "pip", "install", "--quiet", "--editable", target], cwd=ROOT):
        sys.exit("The installation failed. Check the network and try again, or delete .venv to start afresh.")
    record.write_text("\n".join([*done, *wanted]))


def main(arguments: list[str]) -> int:
    if sys.version_info < OLDEST:
        sys.exit(f"SEM Lab needs Python {OLDEST[0]}.{OLDEST[1]} or newer; this is {sys.version.split()[0]}.")
    try:
        if arguments[:1] == ["test"]:
            install("test")
            return subprocess.call([str(PYTHON), "-m", "pytest", *(arguments[1:] or PARALLEL)], cwd=ROOT)
        install()
        command = [str(PYTHON), "-m", "sem_ui", *arguments]
        if os.name == "nt":
            return subprocess.call(command)
        os.execv(command[0], command)  # so that stopping this process stops the server
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
