"""The side-by-side table as Markdown and as LaTeX, with each standard error under its estimate."""

import re
from collections.abc import Iterator, Sequence

from sem_engine.export.pdflatex import latex_text
from sem_engine.export.spreadsheet import all_notes
from sem_engine.export.verdicts import verdicts_of
from sem_engine.fitting import Block, Layout
from sem_engine.formatting import number

_COLUMNS_ON_A_PAGE = 6
_OPENING = r"""% Estimates from SEM Lab. Compile this file as it is, or copy its body into a document that loads the
% same packages. Names in scripts other than Latin and Greek are spelled in Latin letters.
\documentclass{article}
\usepackage[T1]{fontenc}
\usepackage[margin=2cm]{geometry}
\usepackage{booktabs,longtable}
\begin{document}
"""


def markdown_table(layout: Layout) -> str:
    methods = list(layout.titles)
    header = _header(layout, methods)
    rows = [list(map(_markdown, header)), [":--", *["--:"] * (len(header) - 1)]]
    for block in layout.blocks:
        rows.append([f"**{_markdown(_heading(layout, block).strip())}**", *[""] * (len(header) - 1)])
        rows += [[_markdown(term), *cells] for term, *cells in _rows(layout, block, methods)]
    table = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    return table + "\n\n" + "".join(f"- {_markdown(note)}\n" for note in all_notes(layout))


def latex_table(layout: Layout) -> str:
    """A whole document. Tables break across pages, and many estimators are spread over several tables."""
    methods = list(layout.titles)
    tables = -(-len(methods) // _COLUMNS_ON_A_PAGE)
    size = -(-len(methods) // tables)
    body = [_longtable(layout, methods[start : start + size]) for start in range(0, len(methods), size)]
    notes = "".join(f"\\noindent {latex_text(note)}\\par\n" for note in all_notes(layout))
    return f"{_OPENING}\n{''.join(body)}{{\\footnotesize\n{notes}}}\n\n\\end{{document}}\n"


def _longtable(layout: Layout, methods: Sequence[str]) -> str:
    header = _header(layout, methods)
    lines = [rf"\begin{{longtable}}{{l{'r' * (len(header) - 1)}}}", r"\toprule"]
    lines += [" & ".join(map(latex_text, header)) + r" \\", r"\endhead"]
    for block in layout.blocks:
        lines += [
            r"\midrule",
            rf"\multicolumn{{{len(header)}}}{{l}}{{\textbf{{{latex_text(_heading(layout, block))}}}}} \\*",
        ]
        for term, *cells in _rows(layout, block, methods):
            end = r" \\*" if term and term != "R²" else r" \\"
            lines.append(" & ".join([rf"\quad {latex_text(term)}", *map(_latex_number, cells)]) + end)
    return "\n".join([*lines, r"\bottomrule", r"\end{longtable}", "", ""])


def _header(layout: Layout, methods: Sequence[str]) -> list[str]:
    return ["", *["Truth"] * layout.has_truth, *(layout.titles[method] for method in methods)]


def _heading(layout: Layout, block: Block) -> str:
    name = block.label if block.left == block.label else f"{block.label} (explains {block.left})"
    return f"{name}: {verdict}" if (verdict := verdicts_of(layout).get(block.label)) else name


def _rows(layout: Layout, block: Block, methods: Sequence[str]) -> Iterator[list[str]]:
    blank = [""] * layout.has_truth
    for row in block.rows:
        cells = [row.cells.get(method) for method in methods]
        truth = blank if row.truth is None else [number(row.truth)]
        yield [row.term, *truth, *(number(cell[0]) if cell else "–" for cell in cells)]
        yield ["", *blank, *(f"({number(cell[1])})" if cell else "" for cell in cells)]
    yield ["R²", *blank, *(number(block.r_squared[m], 3) if m in block.r_squared else "" for m in methods)]


def _markdown(text: str) -> str:
    """Lighter than `escape.markdown`, since people read and edit this file as it is."""
    text = re.sub(r"[\\`*_\[\]<>|$&~^#@]|:(?=\S)|(?<=www)\.|^[-+=]", r"\\\g<0>", " ".join(text.split()))
    return re.sub(r"^(\d+)([.)])(?= |$)", r"\1\\\2", text)


def _latex_number(text: str) -> str:
    if not re.search(r"\d", text):
        return latex_text(text)
    return "$" + re.sub(r"e\+?(-?)0*(\d+)", r"\\times 10^{\1\2}", text.replace("−", "-")) + "$"
