"""Results that are kept so that a rerun need not compute them again."""

from collections.abc import Callable, Hashable
from threading import Lock, RLock
from typing import Any, TypeVar

Result = TypeVar("Result")


class Memory:
    """The latest few, by key. Of visitors who ask for one at the same moment, one computes and the rest wait."""

    def __init__(self, size: int) -> None:
        self._size, self._lock = size, Lock()
        self._slots: dict[Hashable, tuple[RLock, list[Any]]] = {}

    def recall(self, key: Hashable, compute: Callable[[], Result]) -> Result:
        """If `compute` raises, nothing is kept."""
        with self._lock:
            computing, kept = self._slots[key] = self._slots.pop(key, (RLock(), []))
            if len(self._slots) > self._size:
                del self._slots[next(iter(self._slots))]
        with computing:
            if not kept:
                kept.append(compute())
        result: Result = kept[0]
        return result
