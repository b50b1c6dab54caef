"""Market: the live stage."""

import streamlit as st

st.title("Market")
