"""Computing ahead is a guess at what will be wanted, so in a crowd it gets only a little of the server's time."""

import time
from threading import Lock

_CROWD, _PRESENT = 4, 20  # visitors who have had the page drawn within so many seconds
_SHARE, _SAVED = 0.05, 1  # of the time; and the seconds of computing that can be saved up


class Ration:
    def __init__(self) -> None:
        self._seen: dict[str, float] = {}
        self._paid_until = float("-inf")
        self._lock = Lock()

    @property
    def is_crowded(self) -> bool:
        return len(self._seen) >= _CROWD

    def allows(self, visitor: str) -> bool:
        now = time.monotonic()
        with self._lock:
            self._seen = {who: when for who, when in self._seen.items() if now - when < _PRESENT}
            self._seen[visitor] = now
            return not self.is_crowded or self._paid_until <= now

    def spend(self, seconds: float) -> None:
        with self._lock:
            if self.is_crowded:
                self._paid_until = (
                    max(self._paid_until, time.monotonic() - _SAVED / _SHARE) + seconds / _SHARE
                )
