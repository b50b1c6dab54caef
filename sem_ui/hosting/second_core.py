"""Compute in a second process, once a crowd has asked for one.

Python runs one thread at a time, and numpy hands over at every call. Beside busy pages, a simulation of many small
calls therefore spends most of its time waiting for its turn. In a process of its own it does not.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, ParamSpec, TypeVar, cast

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; import {__name__} as here; here.serve()"


class SecondCore:
    def __init__(self) -> None:
        self.process: subprocess.Popen[bytes] | None = None  # while it is ready for work
        self._started, self._asking = threading.Lock(), threading.Lock()

    def start(self) -> None:
        """In the background, and only once. The process ends with this one, when its input closes."""
        if (os.cpu_count() or 1) > 1 and self._started.acquire(blocking=False):
            threading.Thread(target=self._launch, name="second-core", daemon=True).start()

    def call(
        self, function: Callable[Arguments, Result], *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Result:
        """There if possible, and otherwise here. It may work on copies, so only its result can be relied on."""
        if self.process and (request := _packed((function, args, kwargs))):
            with self._asking:
                answer = self._ask(request)
            if answer:
                return cast(Result, answer[0])
        return function(*args, **kwargs)  # also to raise here whatever it raised there

    def _launch(self) -> None:
        command = [sys.executable, "-I", *["-B"] * sys.dont_write_bytecode, "-c", _PROGRAM, *sys.path]
        with suppress(OSError):
            process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
            if process.stdout and process.stdout.read(1):
                self.process = process

    def _ask(self, request: bytes) -> list[Any]:
        process = self.process
        if process and process.stdin and process.stdout:
            try:
                _send(process.stdin, request)
                return list(pickle.load(process.stdout))
            except (OSError, EOFError, pickle.UnpicklingError):
                self.process = None
                process.kill()
                with suppress(OSError):
                    process.communicate()  # closes the pipes
        return []


def _packed(value: object) -> bytes:
    """Empty if it cannot be copied, as when another visitor's thread is filling one of its caches."""
    try:
        return pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
    except (pickle.PicklingError, TypeError, AttributeError, RuntimeError):
        return b""


def _send(stream: IO[bytes], content: bytes) -> None:
    stream.write(content)
    stream.flush()


def serve() -> None:
    """The other end: answer each call with a list of its result, which is empty if it failed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the server
    requests, answers, sys.stdout = sys.stdin.buffer, sys.stdout.buffer, sys.stderr
    from sem_ui.hosting import tuning

    tuning.tune()
    with suppress(OSError, EOFError):
        _send(answers, b"!")
        while True:
            function, args, kwargs = pickle.load(requests)
            try:
                answer = _packed([function(*args, **kwargs)])
            except Exception:
                answer = b""
            _send(answers, answer or _packed([]))


SECOND_CORE = SecondCore()
