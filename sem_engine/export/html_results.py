"""The side-by-side table and tables of tests, as HTML in which every user's text is escaped."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from sem_engine.errors import listed
from sem_engine.export.verdicts import verdicts_of
from sem_engine.fitting import Block, Layout
from sem_engine.formatting import in_html, number, p_value, scrollable
from sem_engine.inference import Test

_LONG_REASON = 170  # characters; a longer reason in a narrow gap is given under the table


@dataclass(frozen=True)
class Emphasis:
    """How to show one equation. Terms go by their titles."""

    in_view: Sequence[
        str
    ] = ()  # these come first, and any others fold away; none leaves the rows as they are
    meanings: Mapping[str, str] = field(default_factory=dict)  # a few words on what a term is
    advised: str | None = None  # the method whose column stands out


def results_table(layout: Layout, emphasis: Mapping[str, Emphasis] | None = None) -> str:
    """`emphasis` is by equation label."""
    titles = [*(["Truth"] if layout.has_truth else []), *layout.titles.values()]
    head = "".join(f'<th scope="col" class="number">{in_html(title)}</th>' for title in titles)
    below: list[str] = []
    body = "".join(
        _block(layout, block, (emphasis or {}).get(block.label, Emphasis()), below) for block in layout.blocks
    )
    table = scrollable(f"<thead><tr><td></td>{head}</tr></thead>{body}", "Estimates", "sem-results")
    return table + "".join(f'<p class="sem-reason">{n}. {in_html(why)}</p>' for n, why in enumerate(below, 1))


def implied_table(titles: list[str], rows: Mapping[str, list[tuple[float, float]]]) -> str:
    """Functions of the coefficients, each with an estimate and a standard error by method."""
    head = "".join(f'<th scope="col" class="number">{in_html(title)}</th>' for title in titles)
    body = "".join(
        f'<tr><th scope="row">{in_html(name)}</th>{"".join(_estimate(*cell) for cell in cells)}</tr>'
        for name, cells in rows.items()
    )
    return scrollable(
        f"<thead><tr><th>Implied</th>{head}</tr></thead><tbody>{body}</tbody>", "Implied", "sem-results"
    )


def tests_table(tests: Iterable[Test], label: str) -> str:
    rows = []
    for test in tests:
        name = f'<th scope="row">{in_html(test.name)}<small>Null: {in_html(test.null)}</small></th>'
        if test.statistic is None or test.p_value is None:
            figures = '<td colspan="2" class="number"><em>does not apply</em></td>'
        else:
            figures = (
                f'<td class="number">{number(test.statistic)}<small>{test.distribution}</small></td>'
                f'<td class="number">{in_html(p_value(test.p_value))}</td>'
            )
        rows.append(f'<tr>{name}{figures}<td class="words">{in_html(test.sentence)}</td></tr>')
    head = '<th>Test</th><th class="number">Statistic</th><th class="number">p&#8209;value</th><th>What it means</th>'
    return scrollable(f"<thead><tr>{head}</tr></thead><tbody>{''.join(rows)}</tbody>", label, "sem-tests")


def _block(layout: Layout, block: Block, emphasis: Emphasis, below: list[str]) -> str:
    places = {term: place for place, term in enumerate(emphasis.in_view or [row.term for row in block.rows])}
    folded = [row.term for row in block.rows if row.term not in places]
    width = 1 + layout.has_truth + len(layout.titles)
    heading = _heading(block, folded, verdicts_of(layout).get(block.label, ""))
    rows = [f'<tr class="equation"><th colspan="{width}" scope="rowgroup">{heading}</th></tr>']
    runs = [(why, list(methods)) for why, methods in groupby(layout.titles, _shared_reasons(block).get)]
    for index, row in enumerate(sorted(block.rows, key=lambda row: places.get(row.term, len(places)))):
        words = emphasis.meanings.get(row.term)
        cells = [
            f'<th scope="row">{in_html(row.term)}{f"<small>{in_html(words)}</small>" if words else ""}</th>'
        ]
        if layout.has_truth:
            cells.append(f'<td class="number truth">{"" if row.truth is None else number(row.truth)}</td>')
        for why, methods in runs:
            if why is None:
                cells += [_estimate(*row.cells[method], method == emphasis.advised) for method in methods]
            elif index == 0:
                cells.append(_reason(why, len(block.rows) + 1, len(methods), below))
        opening = "<tr>" if row.term in places else '<tr class="folded">'
        rows.append(f"{opening}{''.join(cells)}</tr>")
    fit = "".join(
        f'<td class="number">{number(block.r_squared[method], 3)}</td>'
        for method in layout.titles
        if method in block.r_squared
    )
    rows.append(f'<tr class="fit"><th scope="row">R²</th>{"<td></td>" * layout.has_truth}{fit}</tr>')
    return f"<tbody>{''.join(rows)}</tbody>"


def _heading(block: Block, folded: list[str], verdict: str) -> str:
    heading = in_html(block.label)
    if block.left != block.label:
        heading += f' <span class="left">explains {in_html(block.left)}</span>'
    if verdict:
        heading += f' <span class="flag verdict">{in_html(verdict)}</span>'
    elif block.weak:
        heading += f' <span class="flag">weak instruments: {in_html(block.weak)}</span>'
    if folded:  # the style sheet shows the folded rows while this is open
        heading += f"<details><summary>Also {in_html(listed(folded, most=4))}</summary></details>"
    return heading


def _shared_reasons(block: Block) -> dict[str, str]:
    """A system method that fails because of this very equation gives the equation's own reason."""
    reasons = set(block.reasons.values())
    return {
        method: min((other for other in reasons if other in why), key=len)
        for method, why in block.reasons.items()
    }


def _estimate(value: float, error: float, advised: bool = False) -> str:
    return f'<td class="number{" advised" * advised}">{number(value)}<small>({number(error)})</small></td>'


def _reason(why: str, rows: int, columns: int, below: list[str]) -> str:
    if columns < 3 and len(why) > _LONG_REASON * columns // 2:
        if why not in below:
            below.append(why)
        why = f"Not estimated: see note {below.index(why) + 1} below."
    return f'<td class="reason" rowspan="{rows}" colspan="{columns}">{in_html(why)}</td>'
