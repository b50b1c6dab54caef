"""Systems without data. They become the current work with simulated data, so that every page works on them."""

from dataclasses import dataclass, replace

import pandas as pd
import streamlit as st

import sem_engine as sem
from sem_engine.data import matched
from sem_engine.errors import listed
from sem_engine.simulation import Sampler
from sem_engine.teaching.working import example_world
from sem_ui.session import state
from sem_ui.session.binding import tell
from sem_ui.session.work import Work

ROWS, SEED = 200, 0


@dataclass(frozen=True, eq=False)
class Invented(sem.Table):
    """Data that only illustrate a system, and are drawn again whenever this page changes it."""


def invented_work(model: sem.Model) -> Work:
    try:
        world = example_world(model, ROWS)
        frame = Sampler(world, SEED).draw(1).frame()
    except sem.SemError as error:
        empty = pd.DataFrame(columns=list(model.columns), dtype=float)
        return Work(model, Invented(empty, [f"No data could be simulated. {error}"]), "No data")
    note = f"{ROWS} rows were simulated from this system at example coefficients, with seed {SEED}."
    truth = {key: world.params[key] for key in model.coefficients}
    return Work(model, Invented(frame, [note]), "Simulated from the system", truth=truth)


def is_invented(work: Work) -> bool:
    return isinstance(work.table, Invented)


def set_aside() -> Work | None:
    """The latest work on real data, while a system without data stands in its place."""
    return st.session_state.get("identify_set_aside") if is_invented(state.current()) else None


def open_system(model: sem.Model) -> None:
    before = state.current()
    if not is_invented(before):
        st.session_state["identify_set_aside"] = before
    state.adopt(invented_work(model))


def lacking_columns(work: Work) -> list[str]:
    computed = {identity.left.title for identity in work.model.identities}
    known = {*map(str, work.table.frame.columns), *computed}
    return [name for name in work.model.sources if name not in known]


def typed_model(text: str, match: bool = True) -> sem.Model:
    """With `match`, in the names of the current data. Says how any doubtful line was read."""
    model = sem.parse_model(text)
    if match:
        model = matched(model, state.current().table.frame, respell=True)
    if model.remarks:
        tell(" ".join(model.remarks))
    return replace(model, remarks=())


def change_model(model: sem.Model) -> None:
    """The user's own data always stay. An example's give way to simulated ones if they lack a column."""
    work = state.current()
    if model == work.model:
        return
    lacking = [name for name in lacking_columns(work.with_model(model)) if name not in lacking_columns(work)]
    if is_invented(work):
        open_system(model)
    elif lacking and not work.has_own_data:
        open_system(model)
        tell(
            f"The data have no {listed(lacking, 4, 'or')}, so they are set aside. Go back to them at any time."
        )
    else:
        state.change(model=model)
