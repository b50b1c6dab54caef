"""The `sem-lab` command. With no subcommand it starts the app."""

import argparse
import io
import sys
from collections.abc import Sequence

import sem_engine as sem
from sem_ui import __version__
from sem_ui.commands import assign, fit, mark, stage
from sem_ui.hosting.server import serve

COMMANDS = {"fit": fit, "stage": stage, "assign": assign, "mark": mark}


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows pipe may have no letter for a column's name
    chosen = _parser().parse_args(arguments)
    try:
        if chosen.command:
            return int(COMMANDS[chosen.command].run(chosen))
        serve(chosen.port, chosen.share, open_browser=not chosen.no_browser, public_url=chosen.public_url)
    except sem.SemError as error:
        print(f"sem-lab: {error}", file=sys.stderr)
        return 1
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "sem-lab", description="With no command, start the app.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"sem-lab {__version__}")
    parser.add_argument("--port", type=int, help="default: the first free one from 8501")
    parser.add_argument("--share", action="store_true", help="serve the local network, and show a QR code")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    parser.add_argument(
        "--public-url", metavar="URL", help="the address for links and QR codes, when behind a proxy"
    )
    commands = parser.add_subparsers(dest="command")
    for command in COMMANDS.values():
        command.add(commands)
    return parser
