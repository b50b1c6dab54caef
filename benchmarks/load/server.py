"""Start `sem-lab` on loopback, and watch its processor time and memory."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import psutil

from tests.browser import harness


@dataclass(frozen=True)
class Server:
    port: int
    process: psutil.Process
    output: Iterator[str]

    def cpu_seconds(self) -> float:
        return sum(self.process.cpu_times()[:2])

    def megabytes(self) -> float:
        return self.process.memory_info().rss / 2**20


@contextmanager
def start(
    program: Sequence[str] = ("-m", "sem_ui", "--no-browser"), environment: Mapping[str, str] | None = None
) -> Iterator[Server]:
    port = harness.free_port()
    command = [sys.executable, *program, "--port", str(port)]
    with subprocess.Popen(
        command, cwd=harness.ROOT, env=environment, stdout=subprocess.PIPE, encoding="utf-8"
    ) as process:
        try:
            if not process.stdout or "is running" not in process.stdout.readline():
                raise RuntimeError("The app did not start.")
            yield Server(port, psutil.Process(process.pid), process.stdout)
        finally:
            process.kill()


@contextmanager
def one_line_app(line: str = 'import streamlit as st; st.write("Hello")') -> Iterator[str]:
    """The least that Streamlit can serve, as a peer. Yields its address."""
    options = [
        "--server.address",
        "127.0.0.1",
        "--browser.gatherUsageStats",
        "false",
        "--logger.level",
        "warning",
    ]
    options += ["--runner.postScriptGC", "false"]  # as ours is
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "one_line.py").write_text(line, encoding="utf-8")
        with harness.serve(
            [sys.executable, "-m", "streamlit", "run", "one_line.py", *options], cwd=folder
        ) as url:
            yield url
