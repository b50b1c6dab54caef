"""Launcher for `streamlit run app.py`.

The pages are wired up in sem_ui/shell.py. A script beside `pages/` that called `st.navigation` itself would
be skipped on a deep link to a freshly started server.
"""

import streamlit as st
from starlette.middleware import Middleware

from sem_ui.hosting.downloads import DOWNLOADS
from sem_ui.hosting.front_end import FrontEnd
from sem_ui.hosting.internals import forbid_lookups, works
from sem_ui.hosting.lifetime import lifespan, other_sweeps
from sem_ui.hosting.privacy import RefuseOthers
from sem_ui.hosting.routes import ROUTES
from sem_ui.paths import SHELL
from sem_ui.room.rooms import ROOMS
from sem_ui.room.routes import ROOM_ROUTES
from sem_ui.stage.opening import Opening

works(forbid_lookups)  # before Streamlit starts; if it fails, `lifespan` says so
other_sweeps.append(ROOMS.end_expired)
app = st.App(
    SHELL,
    routes=[*ROUTES, *DOWNLOADS, *ROOM_ROUTES],
    middleware=[Middleware(RefuseOthers), Middleware(FrontEnd), Middleware(Opening)],
    lifespan=lifespan,
)
