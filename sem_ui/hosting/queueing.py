"""Draw visitors' pages in the order asked for. Ten at once would each take as long as all ten together."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

LONGEST_TURN = 0.3  # seconds, after which a page goes on beside the next, so that a long fit holds nobody up
_LATELY = 10  # seconds


class _Turn:
    def __init__(self) -> None:
        self.begun, self.over, self.deadline = threading.Event(), threading.Event(), 0.0


class Queue:
    def __init__(self) -> None:
        self._last: _Turn | None = None
        self._lock, self._thread = threading.Lock(), threading.local()
        self._busy_until = 0.0

    @property
    def is_busy(self) -> bool:
        """Whether a page has lately had to wait for more than a whole turn."""
        return time.monotonic() < self._busy_until

    @contextmanager
    def turn(self) -> Iterator[None]:
        mine = self._thread.turn = _Turn()
        asked = time.monotonic()
        with self._lock:
            before, self._last = self._last, mine
        if before:
            before.begun.wait()
            before.over.wait(max(before.deadline - time.monotonic(), 0))
        if time.monotonic() - asked > LONGEST_TURN:
            self._busy_until = time.monotonic() + _LATELY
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
