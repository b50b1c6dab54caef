"""Run a reader in a process of its own, with limits on its memory and time.

A few kilobytes of file can claim billions of cells, and a library may abort the whole process on a damaged
one. Here that ends one upload, not the server, and the server never imports those libraries. The other
modules in this folder run in that process, and import nothing of ours.
"""

import marshal
import os
import subprocess
import sys
import threading
from pathlib import Path
from typing import Any

from sem_engine.errors import DataError
from sem_engine.files import limits

_FOLDER = Path(__file__).parent
_READERS = threading.BoundedSemaphore(2)


def run_reader(module: str, *arguments: Any) -> dict[str, Any]:
    """What `read(*arguments)` in that module returns, or a "failure" of "size" or "damaged"."""
    request = (str(_FOLDER / f"{module}.py"), arguments, limits.MAX_READER_MEMORY, list(map(str, sys.path)))
    try:
        with _READERS:
            done = subprocess.run(
                [sys.executable, "-I", "-S", *["-B"] * sys.dont_write_bytecode, str(_FOLDER / "child.py")],
                input=marshal.dumps(request),
                capture_output=True,
                timeout=limits.MAX_READER_SECONDS,
                env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},  # each thread counts against the memory
            )
    except subprocess.TimeoutExpired:
        raise DataError(
            f"The file took more than the limit of {limits.MAX_READER_SECONDS} seconds to open. "
            "Save the table as CSV."
        ) from None
    except OSError as error:
        raise DataError(
            "Files of this kind cannot be opened at the moment. Save the table as CSV."
        ) from error
    if done.returncode:
        return {"failure": "size" if done.returncode == -9 or b"emory" in done.stderr else "damaged"}
    answer: dict[str, Any] = marshal.loads(done.stdout)
    if missing := answer.get("needs"):
        raise DataError(
            f"Reading this file needs the package {missing}. Install it, or save the table as CSV."
        )
    return answer
