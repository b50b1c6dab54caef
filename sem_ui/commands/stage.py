"""`sem-lab stage`: write the Market stage as one HTML file."""

import argparse
from pathlib import Path

import sem_engine as sem
from sem_engine.errors import listed
from sem_engine.model import is_crossing
from sem_ui.commands import Commands


def add(commands: Commands) -> None:
    stage = commands.add_parser("stage", help="write the Market stage as one HTML file", allow_abbrev=False)
    stage.add_argument("--out", required=True, metavar="FILE.html", help="it needs no server and no network")
    market = stage.add_mutually_exclusive_group()
    market.add_argument(
        "--example", metavar="KEY", help="such as fulton_fish (default: the simulated market)"
    )
    market.add_argument("--work", metavar="FILE", help="your own market, as the app's Save button wrote it")


def run(chosen: argparse.Namespace) -> int:
    # Not at the top: the other commands have no use for Streamlit.
    from sem_ui.session.work import from_example
    from sem_ui.sharing.saved import load_work
    from sem_ui.stage import Settings
    from sem_ui.stage.alone import page_of
    from sem_ui.stage.own import own_stage
    from sem_ui.stage.spec import simulated_stage

    if chosen.work is not None:
        data = own_stage(load_work(_read(chosen.work)))
    elif chosen.example is not None:
        data = own_stage(from_example(_market_example(chosen.example)))
    else:
        data = simulated_stage(Settings())
    try:
        Path(chosen.out).expanduser().write_text(page_of(data), encoding="utf-8")
    except OSError as error:
        raise sem.SemError(f"Cannot write {chosen.out}: {error.strerror}. Choose another place.") from None
    remarks = data.get("trust", {}).get("caveat"), data["spec"].get("uploaded")
    print(f"Wrote {chosen.out}.", *filter(None, remarks))
    return 0


def _market_example(key: str) -> str:
    markets = [name for name, example in sem.examples().items() if is_crossing(example.model)]
    if key not in markets:
        fault = (
            f"The example {key} is no market of two curves"
            if key in sem.examples()
            else f"There is no example {key}"
        )
        raise sem.SemError(f"{fault}. Choose {listed(markets, word='or')}.")
    return key


def _read(path: str) -> bytes:
    try:
        return Path(path).expanduser().read_bytes()
    except OSError as error:
        raise sem.SemError(f"Cannot read {path}: {error.strerror}. Check its path.") from None
