"""What the Multipliers page last showed, kept for the report."""

from typing import Literal, NamedTuple

import plotly.graph_objects as go
import streamlit as st

from sem_ui.session.work import Work


class PolicyResult(NamedTuple):
    """All text is plain."""

    sentence: str
    figures: list[tuple[go.Figure, str]]  # each with its caption
    notes: list[str]


def keep_policy(work: Work, result: PolicyResult, kind: Literal["policy", "forecast"] = "policy") -> None:
    """In place of the last of its kind."""
    st.session_state[f"{kind}_result"] = _estimates(work), result


def policy_of(work: Work) -> PolicyResult | None:
    """The experiment and then the forecast, of those made from this model and these data, estimated in this way."""
    kept = (st.session_state.get(key, (None, None)) for key in ("policy_result", "forecast_result"))
    results: list[PolicyResult] = [result for estimates, result in kept if estimates == _estimates(work)]
    if not results:
        return None
    return PolicyResult(
        " ".join(result.sentence for result in results),
        [figure for result in results for figure in result.figures],
        list(dict.fromkeys(note for result in results for note in result.notes)),
    )


def _estimates(work: Work) -> tuple[object, ...]:
    return str(work.model), work.table, work.moment_rows, work.settings
