"""Start the app, for this computer alone or for a class."""

import runpy
import sys
import threading
import webbrowser
from urllib.parse import urlsplit

from sem_engine.formatting import for_terminal
from sem_ui.paths import LAUNCHER


def serve(port: int | None, share: bool, open_browser: bool, public_url: str | None = None) -> None:
    # Not at the top: the other commands have no use for Streamlit.
    from sem_ui.hosting import address, internals, lifetime, network, tuning

    address.public_url = "" if public_url is None else address.checked_public_url(public_url)
    if share or not open_browser:  # a server for others; someone at their own desk would rather start sooner
        tuning.warm_up_for_class()
    host = network.EVERYWHERE if share else network.LOOPBACK
    chosen = network.choose_port(port, host)
    lifetime.when_ready.append(lambda: _announce(chosen, share or bool(public_url), open_browser))
    options: dict[str, object] = {}
    internals.works(lambda: options.update(internals.options_from_environment(_complain)))
    if public_url:  # pages from there may connect, even through a proxy that changes the Host header
        options["browser.serverAddress"] = urlsplit(public_url).hostname
    options |= {
        "server.address": host,
        "server.port": chosen,
        "server.headless": True,
        "browser.gatherUsageStats": False,
        "logger.hideWelcomeMessage": True,
        "logger.level": "warning",
    }
    sys.argv = [
        str(LAUNCHER)
    ]  # Streamlit looks for its configuration beside the script that it takes to be running
    runpy.run_path(str(LAUNCHER))["app"].run(config=options)


def _complain(sentence: str) -> None:
    print(f"sem-lab: {sentence}", file=sys.stderr, flush=True)


def _announce(port: int, share: bool, open_browser: bool) -> None:
    import click  # turns colours into what an old Windows console knows, and drops them from a log

    from sem_ui.hosting import address, network

    here = address.on_host(network.LOOPBACK, port)
    lines = [f"SEM Lab is running at {here}. Press Ctrl+C to stop it."]
    lines += ["", address.invitation(port, sys.stdout.encoding or "utf-8")] if share else []
    click.echo(for_terminal("\n".join(lines)))
    if open_browser:
        threading.Thread(target=webbrowser.open, args=(here,), daemon=True).start()
