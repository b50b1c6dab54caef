"""The verdict on one equation: why, and then the order and rank conditions."""

from dataclasses import replace

import streamlit as st

from sem_engine.formatting import markdown, unquoted
from sem_engine.teaching.working import Check, Explanation
from sem_ui.widgets.basics import badge, say


def verdict(worked: Explanation, *, brief: bool = False) -> None:
    """`brief` leaves the ranks to the working, where the rank condition holds."""
    st.subheader(f"{markdown(worked.label)} &nbsp;{badge(worked.verdict)}", anchor=False)
    say(worked.why)
    if worked.rank is not None and not worked.verdict.ordinary:
        fails = "fails without help" if worked.verdict.identified else "fails"
        rank = replace(worked.rank, text="") if brief and worked.rank.passed else worked.rank
        st.markdown(f"{_check('Order', worked.order, fails)}  \n{_check('Rank', rank, fails)}")


def _check(name: str, check: Check, fails: str) -> str:
    mark = ":green[:material/check_circle:]" if check.passed else ":red[:material/cancel:]"
    return (
        f"{mark} **{name} condition {'holds' if check.passed else fails}.** {markdown(unquoted(check.text))}"
    )
