"""A file as it arrived, with the reader's questions about it and the options that overrule the reader."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import streamlit as st

import sem_engine as sem
from sem_engine.files import DELIMITERS, ENCODINGS, AmbiguityError
from sem_engine.formatting import markdown
from sem_ui.session.binding import bound

_READING_OPTIONS: dict[str, tuple[str, Mapping[str, Any]]] = {
    "delimiter": ("Separator", DELIMITERS),
    "decimal": ("Decimal mark", {"Point": ".", "Comma": ","}),
    "day_first": ("Dates", {"Day first": True, "Month first": False}),
    "header_row": ("Column names", {"None": 0} | {f"Row {row}": row for row in range(1, 31)}),
    "encoding": ("Encoding", ENCODINGS),
}


@dataclass(eq=False)
class Source:
    """It can be read again, and `use` is called each time that it is. Its widgets' keys begin with `slot`."""

    slot: str
    name: str
    content: bytes
    use: Callable[[], None] | None = None
    options: dict[str, Any] = field(default_factory=dict)
    table: sem.Table | None = None
    error: sem.SemError | None = None

    def read(self, **options: Any) -> None:
        self.options |= options
        try:
            self.table, self.error = sem.read_table(self.content, **self.options), None
            if self.use:
                self.use()
        except sem.SemError as error:
            self.error = error


def options(source: Source) -> None:
    if source.table and len(source.table.sheets) > 1:
        _option(source, "sheet", "Sheet or table", {name: name for name in source.table.sheets})
    with st.expander("Read it differently"), st.grid(3, min_column_width=150):
        for option, (label, values) in _READING_OPTIONS.items():
            _option(source, option, label, values)


def _option(source: Source, option: str, label: str, values: Mapping[str, Any]) -> None:
    choices = {"Detect": None, **values}
    chosen = next((name for name, value in choices.items() if value == source.options.get(option)), "Detect")
    binding = bound(f"{source.slot}_{option}", chosen, lambda name: source.read(**{option: choices[name]}))
    st.selectbox(label, choices, **binding)


def trouble(source: Source, skip: Callable[[], None] | None = None) -> None:
    """Why the file was not read, with a button for each answer if that is a question."""
    error = source.error
    ask = st.warning if isinstance(error, AmbiguityError) else st.error
    keyword = f" ({error.option})" if isinstance(error, AmbiguityError) else ""  # it is for programs
    ask(markdown(f"{source.name}: {str(error).replace(keyword, '')} Your model and data are unchanged."))
    with st.container(horizontal=True):
        if isinstance(error, AmbiguityError):
            for i, (label, value) in enumerate(error.choices.items()):
                answer = partial(source.read, **{error.option: value})
                st.button(markdown(label), type="primary", on_click=answer, key=f"{source.slot}_answer{i}")
        if skip:
            st.button("Go on without it", on_click=skip, key=f"{source.slot}_skip")
        st.button("Dismiss", on_click=lambda: setattr(source, "error", None), key=f"{source.slot}_dismiss")
    if not isinstance(error, AmbiguityError):
        options(source)
