"""Tie a widget to the visitor's work, which is the only source of truth."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import streamlit as st

import sem_engine as sem
from sem_engine.formatting import markdown
from sem_ui.session import drafts, storage


@dataclass
class _Binding:
    name: str
    key: str  # of the widget now on screen
    settled: Any  # the last value that it was given, or that the user gave it and we acted on
    apply: Callable[[Any], None] | None = None  # while the widget is on screen
    replacements: int = 0

    def report(self, key: str) -> None:
        if key == self.key and (apply := self.apply):
            chosen = st.session_state[key]
            attempt(lambda: apply(chosen))
            self.settled = chosen
            if isinstance(chosen, str):
                storage.acknowledge(self.name, chosen)


def bound(name: str, value: Any, apply: Callable[[Any], None], *, of_work: bool = True) -> dict[str, Any]:
    """Keywords for a widget that shows `value` and calls `apply` with what the user picks.

    If `apply` raises a `SemError`, the change is refused and `notice` says why. Two things go wrong when a
    second click follows quickly, and both are handled here. It can cut short the first one's callback, so a
    choice that was never acted on is applied now. It also sends every widget's old value again, so a widget
    that disagrees with the work is replaced by one with a new key, and not merely reset.

    Text that was typed but never entered, as before a reload, is applied when its field is next drawn for the same
    work, or with `of_work=False` for any.
    """

    def enter(text: str) -> None:
        if text != value:
            attempt(lambda: apply(text))

    if isinstance(value, str) and drafts.recover(name, enter, of_work=of_work):
        st.rerun()
    binding: _Binding = st.session_state.setdefault("bindings", {}).setdefault(
        name, _Binding(name, name, value)
    )
    binding.apply = apply
    shown = st.session_state.get(binding.key, value)
    if shown != value:
        if shown != binding.settled:
            binding.report(binding.key)
            st.rerun()
        binding.replacements += 1
        binding.key = f"{name}--{binding.replacements}"
    st.session_state[binding.key] = value  # on every run, for a widget in a menu that opens later
    binding.settled = value
    return {"key": binding.key, "on_change": binding.report, "args": (binding.key,)}


def catch_up() -> None:
    """Before a page draws anything, apply the choices whose callbacks a later click cut short.

    `bound` does so only for a widget that is drawn again, and its rerun forgets a button just pressed.
    """
    for binding in list(st.session_state.get("bindings", {}).values()):
        if binding.key not in st.session_state:
            binding.apply = None
        elif st.session_state[binding.key] != binding.settled:
            binding.report(binding.key)


def attempt(action: Callable[[], object]) -> None:
    """Run a callback, keeping any `SemError` for `notice` to show."""
    try:
        action()
    except sem.SemError as error:
        tell(f"Nothing was changed. {error}")


def tell(message: str) -> None:
    """From a callback, which cannot draw: keep a message for `notice` to show."""
    st.session_state["notice"] = message


def notice() -> None:
    if message := st.session_state.pop("notice", None):
        st.toast(markdown(message), icon=":material/info:", duration="long")
