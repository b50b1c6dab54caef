"""Settings of the process that let many visitors share it."""

import ctypes
import gc
import importlib
import os
import pkgutil
import sys
import time
from contextlib import suppress

import psutil
from threadpoolctl import threadpool_limits

import sem_engine as sem

_SWITCH_SECONDS = 0.001
_NEW_OBJECTS = 20_000  # between the collector's own rounds; Python's default is 700
_BUSY, _GROWTH = 0.4, 32 * 2**20  # a share of one core; bytes
_OPEN_FILES = 10_240
_LARGE_BLOCK = 4 * 2**20
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8  # from malloc.h
_SLOW_IMPORTS = ("scipy.special", "sympy", "pyarrow", "plotly.graph_objects", "plotly.io")


def tune() -> None:
    _one_blas_thread()
    _allow_open_files()
    _map_large_blocks()
    # A page, a file or a study gives up the interpreter lock many times, and waits this long each time to get it
    # back from a visitor who is computing. At 20 ms a lone page is a tenth cheaper, but all the rest crawl.
    sys.setswitchinterval(_SWITCH_SECONDS)
    # Modules last as long as the process, so the collector need never walk through them again.
    gc.collect()
    gc.freeze()
    gc.set_threshold(_NEW_OBJECTS)


def warm_up_for_class() -> None:
    """Load now what a class would all wait for at once, since it opens every page and example in its first minute."""
    _one_blas_thread()
    klein = sem.example("klein")
    str(sem.compare(klein.model, klein.table, klein.methods))
    for name in _SLOW_IMPORTS:
        importlib.import_module(name)
    screens = importlib.import_module("sem_ui.screens")
    for module in pkgutil.walk_packages(screens.__path__, "sem_ui.screens."):
        importlib.import_module(module.name)
    for example in sem.examples().values():
        sem.identify(example.model)


class ReleaseMemory:
    """Collect garbage, and hand what is free back to the system. Everyone waits for it, so a busy server does it
    only when it has grown."""

    def __init__(self) -> None:
        self._size, self._clocks = 0, (time.process_time(), time.monotonic())

    def __call__(self) -> None:
        before, self._clocks = self._clocks, (time.process_time(), time.monotonic())
        is_busy = self._clocks[0] - before[0] > _BUSY * (self._clocks[1] - before[1])
        if is_busy and psutil.Process().memory_info().rss < self._size + _GROWTH:
            return
        gc.collect()
        if arrow := sys.modules.get("pyarrow"):
            arrow.default_memory_pool().release_unused()
        _glibc("malloc_trim", 0)
        self._size = psutil.Process().memory_info().rss


def _map_large_blocks() -> None:
    """glibc learns to take ever larger blocks from the heaps of its many threads, which then never shrink."""
    _glibc("mallopt", _M_MMAP_THRESHOLD, _LARGE_BLOCK)
    _glibc("mallopt", _M_TRIM_THRESHOLD, 4 * _LARGE_BLOCK)
    _glibc("mallopt", _M_ARENA_MAX, 2)


def _glibc(function: str, *arguments: int) -> None:
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):
            getattr(ctypes.CDLL(None), function)(*arguments)


def _one_blas_thread() -> None:
    """Each visitor has a thread already. A pool of spinning BLAS threads would take every core for one of them."""
    for library in ("OPENBLAS_NUM", "MKL_NUM", "OMP_NUM", "VECLIB_MAXIMUM"):
        os.environ[f"{library}_THREADS"] = "1"  # for libraries not loaded yet, such as scipy's own copy
    threadpool_limits(1)


def _allow_open_files() -> None:
    """A visitor takes up to ten descriptors, and macOS starts a process with 256."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = _OPEN_FILES if hard == resource.RLIM_INFINITY else min(_OPEN_FILES, hard)
        if soft != resource.RLIM_INFINITY and soft < wanted:
            with suppress(ValueError, OSError):
                resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
