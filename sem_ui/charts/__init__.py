"""Plotly figures: pure functions of results, which pages and reports both draw."""
