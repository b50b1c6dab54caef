"""The worked rank condition of one equation: its tableau, and the mixture that looks just like it."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from html import escape

import streamlit as st

from sem_engine.arrays import Array
from sem_engine.formatting import scrollable
from sem_engine.identification import line_names
from sem_engine.model import CONSTANT, Loading, typeset_term
from sem_engine.teaching.working import Explanation, Mixture
from sem_ui.widgets.basics import say

_ALL_COLUMNS = 16  # in a wider system, the mixture's table skips the variables that it never touches
_PHONE_WIDTH, _LETTER, _PADDING = 320, 7, 8  # pixels, as identify.css sets a table on a phone
_LONGEST_NAME = 12  # letters of a row's name on one line there


@dataclass(frozen=True)
class _Row:
    name: str
    cells: list[str]
    kind: str = ""  # "struck" or "total"


def working(worked: Explanation, *, brief: bool = False) -> None:
    """Needs no page around it, so that a lesson or a practice question can show it too.

    `brief` folds the words away, where the equation is identified.
    """
    st.html(tableau_html(worked))
    folded = brief and worked.verdict.identified
    with st.expander("How to read this", type="compact") if folded else st.container():
        say(_reading(worked))
    if worked.mixture is not None:
        st.subheader("The mixture that looks just like it", anchor=False)
        st.html(mixture_html(worked, worked.mixture))
        with st.container(gap="xxsmall", key=f"wrapped_maths_{worked.index}"):
            for line in _both_equations(worked, worked.mixture):
                st.latex(line)
        say(f"{worked.mixture_note} The numbers are only examples; any others would do.")


def tableau_html(worked: Explanation) -> str:
    tableau, names = worked.tableau, line_names(worked.tableau.model)
    columns: list[Loading] = [{j: Fraction(1)} for j in tableau.order]
    columns += [column for column in worked.deciding if len(column) > 1]
    rows = [
        _Row(
            name,
            [tableau.plain(tableau.entry(i, c)) if i < len(tableau.lines) else "∗" for c in columns],
            "struck" if i == worked.index else "",
        )
        for i, name in enumerate(names)
    ]
    label = f"Coefficient tableau, with the row of {worked.label} struck out and its deciding columns marked"
    return _tables(
        [*map(tableau.title, columns)], [column in worked.deciding for column in columns], rows, label
    )


def mixture_html(worked: Explanation, mixture: Mixture) -> str:
    tableau, names = worked.tableau, line_names(worked.tableau.model)
    shown = [j for j in tableau.order if len(tableau.order) <= _ALL_COLUMNS or mixture.lines[:, j].any()]

    def cells(line: Array) -> list[str]:
        return [_fixed(value, mixture.decimals) for value in line[shown]]

    rows = [
        _Row(
            f"{'−' if weight < 0 else '+' * bool(n)} {_fixed(abs(weight), mixture.decimals)} × {names[i]}".strip(),
            cells(line),
        )
        for n, ((i, weight), line) in enumerate(zip(mixture.weights.items(), mixture.rounded, strict=True))
    ]
    rows.append(_Row("= the mixture", cells(mixture.rounded.sum(axis=0)), "total"))
    titles = [tableau.model.structure.variables[j].title for j in shown]
    zero = [{j: 1} in worked.deciding for j in shown]
    return _tables(titles, zero, rows, f"A mixture that looks like {worked.label}")


def _reading(worked: Explanation) -> str:
    text = f"Each row is an equation with every term moved to the left. Strike out “{worked.label}”"
    if worked.rank is None:
        return f"{text} and read the columns in which it has a zero, once the system has a solution."
    if not worked.deciding:
        return f"{text}. It has no zero, so no column is left to tell it from the others."
    text += (
        f" and keep the column{'s' * (len(worked.deciding) > 1)} in which it has a zero. {worked.rank.text}"
    )
    if any(len(column) > 1 for column in worked.deciding):
        text += " A restriction, or a sum with one coefficient, adds the combination of columns that it makes zero."
    if worked.tableau.model.structure.unwritten > 0:
        text += " A star is an unknown entry of an equation that is not written down."
    return text


def _both_equations(worked: Explanation, mixture: Mixture) -> list[str]:
    equation = worked.tableau.model.equation(worked.label)

    def line(name: str, values: Array, error: str) -> str:
        parts = [
            f"{'-' if value < 0 else '+'} {_fixed(abs(value), mixture.decimals)}"
            + ("" if term == CONSTANT else rf"\,{typeset_term(term)}")
            for term, value in zip(equation.terms, values, strict=True)
        ]
        right = " ".join(parts).removeprefix("+ ")
        padding = r"\hphantom{\text{mixture:}}\quad"
        return rf"\mathrlap{{\text{{{name}:}}}}{padding} {typeset_term(equation.left)} = {right} + {error}"

    true = line("true", mixture.original, rf"\varepsilon_{{{worked.index + 1}}}")
    return [true, line("mixture", mixture.impostor, "u")]


def _fixed(value: float, decimals: int) -> str:
    text = f"{value:z.{decimals}f}".rstrip("0").rstrip(".")
    return text.replace("-", "−")


def _tables(titles: list[str], marked: list[bool], rows: list[_Row], label: str) -> str:
    """One table and, if that is too wide for a phone, the same in parts to show there instead."""
    whole, parts = _table(titles, marked, rows, label, range(len(titles))), _parts(titles, rows)
    if len(parts) == 1:
        return whole
    stacked = "".join(
        _table(titles, marked, rows, f"{label}, part {n} of {len(parts)}", part)
        for n, part in enumerate(parts, start=1)
    )
    return f'<div class="sem-wide">{whole}</div><div class="sem-narrow">{stacked}</div>'


def _parts(titles: list[str], rows: list[_Row]) -> list[list[int]]:
    """Runs of columns that fit on a phone beside the names of the rows."""
    room = _PHONE_WIDTH - _PADDING - _LETTER * min(max(len(row.name) for row in rows), _LONGEST_NAME)
    widths = [
        _PADDING + _LETTER * max(len(title), *(len(row.cells[j]) for row in rows))
        for j, title in enumerate(titles)
    ]
    parts: list[list[int]] = [[]]
    for j, width in enumerate(widths):
        if parts[-1] and width + sum(widths[k] for k in parts[-1]) > room:
            parts.append([])
        parts[-1].append(j)
    return parts


def _table(
    titles: list[str], marked: list[bool], rows: list[_Row], label: str, columns: Sequence[int]
) -> str:
    def line(row: _Row) -> str:
        cells = "".join(
            f"<td{_style(marked[j] and row.kind != 'struck', row.cells[j] == '0')}>{escape(row.cells[j])}</td>"
            for j in columns
        )
        return f'<tr class="{row.kind}"><th scope="row">{escape(row.name)}</th>{cells}</tr>'

    head = "".join(f'<th scope="col"{_style(marked[j])}>{escape(titles[j])}</th>' for j in columns)
    content = f"<thead><tr><td></td>{head}</tr></thead><tbody>{''.join(map(line, rows))}</tbody>"
    return scrollable(content, label, "sem-tableau")


def _style(marked: bool, zero: bool = False) -> str:
    names = " ".join(["deciding"] * marked + ["zero"] * zero)
    return f' class="{names}"' if names else ""
