"""What happens when the server starts and while it runs, whether by `sem-lab` or `streamlit run app.py`."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager

import streamlit as st

from sem_ui.hosting import downloads, privacy, tuning

SWEEP_SECONDS = 15.0
UPLOAD_SECONDS = 120.0  # for a page to take an upload, even if it is busy with a long fit
when_ready: list[Callable[[], None]] = []


@asynccontextmanager
async def lifespan(_: st.App) -> AsyncIterator[None]:
    privacy.keep_uploads_in_memory()
    downloads.keep_until_fetched()
    tuning.tune()
    sweeping = asyncio.create_task(_sweep())
    for announce in when_ready:
        announce()
    try:
        yield
    finally:
        sweeping.cancel()


async def _sweep() -> None:
    sweeper = privacy.Sweeper(UPLOAD_SECONDS)
    while True:
        await asyncio.sleep(SWEEP_SECONDS)
        sweeper.sweep()
