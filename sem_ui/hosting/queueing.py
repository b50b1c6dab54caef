"""Draw visitors' pages in the order asked for. Ten at once would each take as long as all ten together."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

LONGEST_TURN = 0.3  # seconds, after which a page goes on beside the next, so that a long fit holds nobody up


class _Turn:
    def __init__(self) -> None:
        self.begun, self.over, self.deadline = threading.Event(), threading.Event(), 0.0


class Queue:
    def __init__(self) -> None:
        self._last: _Turn | None = None
        self._lock, self._thread = threading.Lock(), threading.local()

    @contextmanager
    def turn(self) -> Iterator[None]:
        mine = self._thread.turn = _Turn()
        with self._lock:
            before, self._last = self._last, mine
        if before:
            before.begun.wait()
            before.over.wait(max(before.deadline - time.monotonic(), 0))
        mine.deadline = time.monotonic() + LONGEST_TURN
        mine.begun.set()
        try:
            yield
        finally:
            mine.over.set()

    def give_way(self) -> None:
        """Let the next page begin, since this one is about to wait for something else."""
        if mine := getattr(self._thread, "turn", None):
            mine.over.set()


PAGE_QUEUE = Queue()
