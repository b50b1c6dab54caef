"""Ask before a reload or a closed tab throws away data that the visitor brought."""

import streamlit as st


def guard_against_leaving() -> None:
    work = st.session_state.get("work")
    brought = work is not None and work.example is None and work.truth is None
    if brought or st.session_state.get("guarded"):
        st.session_state["guarded"] = True
        handler = "event => event.preventDefault()" if brought else "null"
        st.html(f"<script>window.onbeforeunload = {handler}</script>", unsafe_allow_javascript=True)
