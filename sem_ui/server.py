"""Start Streamlit on the app."""

import sem_engine as sem
from sem_ui.paths import LAUNCHER


def serve(port: int | None, share: bool, open_browser: bool) -> None:
    from streamlit.web import cli

    if port is not None and not 0 < port < 65536:
        raise sem.SemError(f"{port} is not a port. Choose one from 1024 to 65535.")
    flags = [] if port is None else ["--server.port", str(port)]
    flags += [] if open_browser else ["--server.headless", "true"]
    cli.main(["run", str(LAUNCHER), *flags], prog_name="streamlit")
