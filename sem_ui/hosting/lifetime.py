"""What happens when the server starts and while it runs, whether by `sem-lab` or `streamlit run app.py`."""

import asyncio
import logging
import os
import sys
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import asynccontextmanager

import streamlit as st

from sem_engine.errors import listed
from sem_ui.hosting import address, downloads, internals, privacy, tuning

SWEEP_SECONDS = 15.0
when_ready: list[Callable[[], None]] = []
other_sweeps: list[Callable[[], None]] = []  # of the layers above this one


@asynccontextmanager
async def lifespan(_: st.App) -> AsyncIterator[None]:
    sweeps, faults = internals.install()
    if faults and not _goes_on_despite(faults):
        os._exit(1)  # nobody is connected yet, and an exception here would bury the reason under a traceback
    privacy.losses[:] = [fault.loss for fault in faults if fault.breaks_privacy]
    tuning.tune()
    sweeps += [*other_sweeps, downloads.forget_old, tuning.ReleaseMemory()]
    sweeping = asyncio.create_task(keep_sweeping(sweeps))
    for announce in when_ready:
        announce()
    try:
        yield
    finally:
        sweeping.cancel()


def _goes_on_despite(faults: Sequence[internals.Fault]) -> bool:
    refused = address.is_shared() and any(fault.breaks_privacy for fault in faults)
    print(
        f"SEM Lab does not fully fit Streamlit {st.__version__}: {listed(fault.loss for fault in faults)}.",
        "It will not serve other people like that." if refused else "Everything else works.",
        "Upgrade SEM Lab, or start it with `python run.py`, which installs the Streamlit that it was tested with.",
        file=sys.stderr,
        flush=True,
    )
    return not refused


async def keep_sweeping(sweeps: Sequence[Callable[[], None]]) -> None:
    """Let go of what visitors have left behind. A sweep that fails spares the others, and is tried again."""
    failed = set()
    while True:
        await asyncio.sleep(SWEEP_SECONDS)
        for sweep in sweeps:
            try:
                sweep()
            except Exception:
                if sweep not in failed:
                    logging.getLogger("sem_lab").exception("A sweep of old work failed")
                failed.add(sweep)
