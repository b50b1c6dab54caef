"""Small pieces that several pages draw. Text passed to them is plain text, never markup."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from typing import Literal

import plotly.graph_objects as go
import streamlit as st
from streamlit.errors import StreamlitDuplicateElementKey

import sem_engine as sem
from sem_engine.errors import capitalised
from sem_engine.formatting import Offer, as_note, html_table, markdown, unquoted
from sem_engine.identification import Verdict
from sem_engine.model import with_column_renamed
from sem_ui.session import drafts, state
from sem_ui.session.binding import attempt
from sem_ui.widgets.glossary import marked

_LONGEST_NAME = 60
_BADGES = {
    "under": ":red-badge[:material/close: Not identified]",
    "exact": ":green-badge[:material/check: Exactly identified]",
    "over": ":green-badge[:material/done_all: Overidentified]",
}

_SLIDE_HEIGHT = 280


def chart(figure: go.Figure, alt: str, name: str) -> None:
    """`alt` says in words what the chart shows. `name` is unique on the page, and names the saved image."""
    image = {"format": st.session_state.get("image_format", "png"), "filename": name, "scale": 2}
    config = {"displaylogo": False, "modeBarButtons": [["toImage"]], "toImageButtonOptions": image}
    st.plotly_chart(figure, config=config, alt=alt, key=f"chart_{name}", height=_height(figure))


def _height(figure: go.Figure) -> int | Literal["content"]:
    """A lecture magnifies the page by half, so a tall chart is drawn lower there. Rows of estimates keep their room."""
    own, axis = figure.layout.height or 0, figure.layout.yaxis
    in_rows = axis.ticktext is not None or axis.type == "category"
    if st.session_state.get("presenting") and own > _SLIDE_HEIGHT and not in_rows:
        return max(_SLIDE_HEIGHT, round(own / 1.5))
    return "content"


def table(
    header: Sequence[str], rows: Iterable[Sequence[str]], label: str, words: Sequence[int] = ()
) -> None:
    st.html(html_table(header, rows, label, words))


def say(text: str) -> None:
    st.markdown(marked(unquoted(text)), unsafe_allow_html=True)


def notes(sentences: Iterable[str]) -> None:
    """The engine's notes: warnings stand out, and the rest is small print."""
    quiet = []
    for note in map(as_note, sentences):
        if note.severity == "warning":
            st.warning(markdown(capitalised(unquoted(note.body))), icon=":material/warning:")
        else:
            quiet.append(marked(unquoted(note)))
    if quiet:
        st.caption("  \n".join(quiet), unsafe_allow_html=True)


def badge(verdict: Verdict) -> str:
    """Markdown for a verdict."""
    return ":gray-badge[Ordinary regression]" if verdict.ordinary else _BADGES[verdict.status]


def _adopt_text(text: str) -> None:
    state.change(model=sem.parse_model(text))


def offers(
    found: Iterable[Offer], key: str = "offer", adopt: Callable[[str], None] = _adopt_text, said: str = ""
) -> None:
    """Each reason, unless it is part of what was just `said`, with a button for each model that answers it.

    What a partial cure leaves is always shown. `key` is unique on the page.
    """
    by_reason: dict[str, list[Offer]] = {}
    for offer in dict.fromkeys(found):
        by_reason.setdefault(offer.reason, []).append(offer)
    for i, (reason, answers) in enumerate(by_reason.items()):
        is_new = answers[0].kind == "partial_cure" or reason.casefold() not in said.casefold()
        with st.container(gap="xsmall", key=f"{'offers' if is_new else 'answers'}_{key}_{i}"):
            if is_new:
                say(_opening(reason, answers[0].text))
            row = st.container(horizontal=True, gap="xsmall", vertical_alignment="center")
            for j, offer in enumerate(answers):
                name_key = f"{key}_{i}_{j}_name"
                row.button(
                    markdown(unquoted(offer.action)),
                    icon=":material/auto_fix_high:",
                    key=f"{key}_{i}_{j}",
                    wrap=True,
                    on_click=attempt,
                    args=(partial(_accept, offer, name_key, adopt),),
                )
                if offer.new_name:
                    named = row.container(
                        horizontal=True, gap="xsmall", vertical_alignment="center", width="content"
                    )
                    named.caption("named", width="content")
                    named.text_input(
                        "Name of the new variable",
                        max_chars=_LONGEST_NAME,
                        label_visibility="collapsed",
                        width=130,
                        **drafts.typed(name_key, offer.new_name),
                    )


def _accept(offer: Offer, name_key: str, adopt: Callable[[str], None]) -> None:
    name = " ".join(drafts.text_in(name_key).split()) if offer.new_name else ""
    if name in ("", offer.new_name):
        adopt(offer.text)
    elif name in map(str, state.current().table.frame.columns):
        raise sem.ModelError(f"The data already have a column named {name}. Choose another name.")
    else:
        adopt(str(with_column_renamed(sem.parse_model(offer.text), offer.new_name, name)))


def _opening(sentence: str, model_text: str) -> str:
    """With a capital, unless it opens with a name from the model."""
    first = re.split(r"\W", sentence, maxsplit=1)[0]
    return sentence if first in re.split(r"\W", model_text) else capitalised(sentence)


@contextmanager
def explained(show: Callable[[str], object] = st.error) -> Iterator[None]:
    """Show an error that the user caused in place, with its offers, and go on with the rest of the page."""
    try:
        yield
    except sem.SemError as error:
        show(markdown(str(error)))
        with suppress(StreamlitDuplicateElementKey):  # offers are on the page already
            offers(error.offers, "error", said=str(error))
