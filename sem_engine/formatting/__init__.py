"""Numbers as text, notes as sentences, and users' text kept as text in each kind of markup."""

from sem_engine.formatting import numbers
from sem_engine.formatting.escape import (
    in_html,
    in_plotly,
    in_spreadsheet,
    latex,
    markdown,
    unquoted,
    without_controls,
)
from sem_engine.formatting.numbers import amount, number, p_value
from sem_engine.formatting.tables import html_table, scrollable
from sem_engine.formatting.terminal import for_terminal, printable
from sem_engine.notes import Note, Offer, as_note, is_warning, stored_note, warning

__all__ = [
    "Note",
    "Offer",
    "amount",
    "as_note",
    "for_terminal",
    "html_table",
    "in_html",
    "in_plotly",
    "in_spreadsheet",
    "is_warning",
    "latex",
    "markdown",
    "number",
    "numbers",
    "p_value",
    "printable",
    "scrollable",
    "stored_note",
    "unquoted",
    "warning",
    "without_controls",
]
