"""The verdict on each estimator that a tab shows: a "?" beside what cannot be relied on, and each reason once."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import streamlit as st

from sem_engine.dynamics import System
from sem_engine.estimators import METHODS
from sem_engine.fitting import Trust, trust
from sem_ui.session import state
from sem_ui.session.policy import PolicyResult, keep_policy
from sem_ui.widgets import caveat, notes, textbook_remark

_KEY = "A question mark follows what cannot be relied on, and its interval may be far too short."


def marked(cells: Iterable[str], found: Trust) -> list[str]:
    return [f"{cell}?" if cell and found.doubted else cell for cell in cells]


@dataclass(frozen=True)
class Doubts:
    systems: Mapping[str, System]
    trusts: Mapping[str, Trust]  # of what is shown, by method; the first leads

    @property
    def lead(self) -> Trust:
        return next(iter(self.trusts.values()))

    @property
    def opening(self) -> str:
        """Of a sentence that gives the leader's numbers."""
        return self.lead.by(next(iter(self.trusts)))

    @cached_property
    def marks(self) -> dict[str, str]:
        """What follows each method's name in a chart."""
        return {method: "?" * found.doubted for method, found in self.trusts.items()}

    def row(self, method: str, cells: Iterable[str]) -> list[str]:
        return marked([METHODS[method].title, *cells], self.trusts[method])

    @property
    def reasons(self) -> list[str]:
        """What the marks mean, and the reasons for them that the leader's caveat does not give."""
        doubted = [method for method, found in self.trusts.items() if found.doubted]
        found = dict.fromkeys(self._own_fault(method).caveat for method in doubted)
        more = [note.body for note in found if note and note != self.lead.caveat]
        return [_KEY, *more] if doubted else []

    def elsewhere(self, whole: Trust) -> list[str]:
        """For a table of every variable, the reason for marks that the variables watched do not share."""
        if whole.caveat is None or not whole.doubted or whole.caveat == self.lead.caveat:
            return []
        return [whole.caveat.body if self.reasons else f"{_KEY} {whole.caveat.body}"]

    def keep(self, result: PolicyResult, kind: Literal["policy", "forecast"] = "policy") -> None:
        """For the report, with every reason to doubt it."""
        said = [*filter(None, [self.lead.caveat]), *self.reasons, *result.notes]
        keep_policy(state.current(), result._replace(notes=said), kind)

    @contextmanager
    def around_charts(self) -> Iterator[None]:
        """The leader's caveat before the charts, and the other reasons after them."""
        with st.container(gap="xsmall", key="policy_judged"):
            caveat(self.lead, textbook_remark())
            with st.container(gap="xsmall"):
                yield
        notes(filter(None, [" ".join(self.reasons)]))

    def _own_fault(self, method: str) -> Trust:
        """A rival that shares the leader's fault may also spoil equations that the leader does not."""
        found = self.trusts[method]
        worse = [
            label
            for label, verdict in found.verdicts.items()
            if verdict not in ("report", self.lead.verdicts.get(label))
        ]
        shared = found.caveat == self.lead.caveat and not found.exact
        return trust(self.systems[method].fit, worse) if worse and shared else found
