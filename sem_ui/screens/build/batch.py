"""The files of one upload: they replace the data or join them, by rules that can be changed afterwards."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import streamlit as st

import sem_engine as sem
from sem_engine.errors import listed
from sem_engine.files import RULES, Join, adds_to, joined, joined_to
from sem_engine.formatting import markdown
from sem_ui import widgets
from sem_ui.screens.build.arrival import adopt_table
from sem_ui.screens.build.source import Source, options, trouble
from sem_ui.session import state
from sem_ui.session.binding import attempt, bound
from sem_ui.session.work import Absent

_RULE_NAMES = {rule: rule for rule in RULES} | {"last": "last value"}


class _Recipe(NamedTuple):
    """How a table came of the files, with a question for each one that changed a frequency."""

    rules: dict[str, str]
    questions: dict[str, str]


@dataclass(eq=False)
class Batch:
    sources: list[Source] = field(default_factory=list)
    onto: sem.Table | None = None  # the data that the files join, or might
    asking: bool = False
    results: WeakKeyDictionary[sem.Table, _Recipe] = field(default_factory=WeakKeyDictionary)

    @property
    def files(self) -> dict[str, sem.Table]:
        return {source.name: source.table for source in self.sources if source.table}

    @property
    def recipe(self) -> _Recipe | None:
        """That of the data in use, if they are these files'. Undo brings an earlier one back."""
        return self.results.get(state.current().table)

    def advance(self) -> None:
        """Once every file is read, use them, or ask first if they could add to the user's own data."""
        if not self.sources or len(self.files) < len(self.sources):
            return
        work = state.current()
        has_rows = work.has_own_data and work.moment_rows is None and not isinstance(work.table, Absent)
        if not self.results and has_rows and all(adds_to(work.table, t) for t in self.files.values()):
            self.onto, self.asking = work.table, True
        else:
            self.use(self.recipe.rules if self.recipe else {})

    def join(self, rules: dict[str, str]) -> Join:
        if self.onto is not None:
            return joined_to(self.onto, self.files, rules)
        return joined(self.files, rules)

    def use(self, rules: dict[str, str]) -> None:
        join = self.join(rules)
        same_columns = join.table.frame.columns.equals(state.current().table.frame.columns)
        if self.onto is not None or (self.recipe and same_columns):
            state.change(table=join.table, example=None, truth=None)
        else:
            adopt_table(join.table, listed(join.names, most=2 if len(join.names) == 2 else 1))
        questions = {name: change.question(name) for name, change in join.conversions.items()}
        self.results[join.table], self.asking = _Recipe(rules, questions), False

    def answer(self, join: bool) -> None:
        self.onto = state.current().table if join else None
        self.use({})

    def follow(self, earlier: "Batch") -> None:
        """Files that were still waiting to join the same data wait with these. Any others are let go."""
        if self.asking and earlier.asking and earlier.onto is self.onto:
            waiting = (source for source in earlier.sources if source.name not in self.files)
            self.sources[:0] = [replace(source, use=self.advance) for source in waiting]
        earlier.sources.clear()

    def go_on_without(self, source: Source) -> None:
        self.sources.remove(source)
        self.advance()


def batch_status(batch: Batch) -> None:
    """What the files wait for, or else the rules by which they were joined."""
    if failed := next((source for source in batch.sources if source.error), None):
        skip = partial(attempt, partial(batch.go_on_without, failed))
        trouble(failed, skip if len(batch.sources) > 1 and not batch.results else None)
    elif batch.asking and batch.onto is state.current().table:
        _offer(batch)
    elif recipe := batch.recipe:
        for i, (name, question) in enumerate(recipe.questions.items()):
            change = partial(_change_rule, batch, name)
            rule_choice(question, **bound(f"rule{i}", recipe.rules.get(name, "average"), change))


def rule_choice(question: str, **widget: Any) -> str:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.caption(markdown(question), width="content")
        return st.selectbox(
            markdown(question),
            RULES,
            format_func=_RULE_NAMES.__getitem__,
            label_visibility="collapsed",
            width=130,
            **widget,
        )


def _change_rule(batch: Batch, name: str, rule: str) -> None:
    if batch.recipe:
        batch.use(batch.recipe.rules | {name: rule})


def _offer(batch: Batch) -> None:
    names, several = listed(batch.files, most=3), len(batch.files) > 1
    join = state.remembered_privately(("join", batch), lambda: batch.join({}))
    them = "them" if several else "it"
    with st.container(gap="xsmall", key="offers_join"):
        st.markdown(markdown(f"{names} can join {state.current().name}, since their dates or keys agree."))
        widgets.notes(note for note in join.table.notes if note not in state.current().table.notes)
        with st.container(horizontal=True, gap="xsmall"):
            join_them, use_them = (partial(batch.answer, answer) for answer in (True, False))
            st.button(
                f"Join {them}", type="primary", icon=":material/join:", on_click=attempt, args=(join_them,)
            )
            st.button(f"Use {them} instead", on_click=attempt, args=(use_them,))


def batch_options(batch: Batch) -> None:
    """Let the user overrule what was detected in the files in use."""
    if batch.recipe and not any(source.error for source in batch.sources):
        names = [source.name for source in batch.sources]
        name = st.selectbox("File to read differently", names) if len(names) > 1 else names[0]
        options(batch.sources[names.index(name)])
