"""Use the kinds of element that Estimate has, out of sight, since a browser's first of each is its slowest."""

import streamlit as st

from sem_ui import widgets


def rehearse() -> None:
    if st.session_state.get("rehearsed"):
        return
    st.session_state["rehearsed"] = True
    with st.container(key="rehearsal"):
        with st.container(horizontal=True):
            st.selectbox("A list", ["An option"], icon=":material/dataset:")
            st.popover("A menu", icon=":material/tune:").caption("Small print")
            st.button("A button", icon=":material/undo:", disabled=True)
            st.button("A link", type="tertiary")
        st.expander("A section").markdown("[A link](#rehearsal)")
        left, right = st.tabs(["A tab", "Another"])[0].columns(2, border=True)
        left.segmented_control("A choice", ["This", "That"], default="This")
        with right:
            st.markdown("**A verdict** :green-badge[:material/check: A badge]")
            widgets.say("OLS and 2SLS")
            widgets.notes(["A standard error"])
            widgets.table(["A head"], [["A cell"]], "A table")
