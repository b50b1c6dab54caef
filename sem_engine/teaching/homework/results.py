"""What marking gives back: the gradebook, each student's feedback, and the class's mistakes by kind."""

from collections import Counter
from html import escape

from sem_engine.errors import counted
from sem_engine.formatting import html_table
from sem_engine.teaching.homework.collecting import Problem
from sem_engine.teaching.homework.judging import RIGHT
from sem_engine.teaching.homework.marking import KINDS, Mark, Marks
from sem_engine.teaching.homework.questions import RESERVED
from sem_engine.teaching.homework.rosters import LISTED_AS, WORKSHEET_IDENTITY, layout_of
from sem_engine.teaching.homework.slips import SLIPS
from sem_engine.teaching.homework.tables import csv_text, file_names

_GREEN, _GREY = "#0c9a72", "#7d8590"
_COLOURS = {RIGHT: _GREEN, "other": _GREY, "blank": "#b8bec6", "unreadable": "#57606a"}
_WORDS = {"damaged": "not readable"}
_HUES = (
    "#cc5a9c",
    "#d96c06",
    "#2b83d6",
    "#8f6fe0",
    "#ad8600",
    "#1597b8",
    "#b5754f",
    "#7585c9",
    "#c23b3b",
    "#a3779b",
)
_PAGE_STYLE = (
    "body{font:16px/1.45 system-ui,sans-serif;max-width:52rem;margin:2rem auto;padding:0 1rem}"
    "th,td{text-align:left;vertical-align:top;padding:.3rem .8rem .3rem 0;border-top:1px solid #8884;"
    "white-space:pre-line;overflow-wrap:anywhere}table{border-collapse:collapse;width:100%}"
)


def result_files(marks: Marks) -> dict[str, str]:
    """All but the gradebook."""
    names = file_names(item.copy.student for item in marks.marks)
    return {
        "report.html": report(marks),
        "problems.csv": csv_text([Problem._fields, *marks.problems]),
        **{
            f"feedback/{name}.txt": feedback(marks, item)
            for name, item in zip(names, marks.marks, strict=True)
        },
    }


def gradebook(marks: Marks) -> list[list[str | float]]:
    """A header, and a row for everyone on the roster. A question's column has its points, or its free text."""
    prompts = marks.paper.prompts
    taken = {*RESERVED, LISTED_AS, *(prompt.name for prompt in prompts)}
    details = list(
        dict.fromkeys(
            name
            for item in marks.marks
            for name in item.copy.details
            if name not in taken
            and (name in WORKSHEET_IDENTITY or layout_of(item.copy.details) != "worksheet")
        )
    )
    notes: dict[str, list[str]] = {}
    for problem in marks.problems:
        notes.setdefault(problem.student, []).append(problem.detail)
    rows: list[list[str | float]] = [
        [*RESERVED[:-1], *details, *(prompt.name for prompt in prompts), RESERVED[-1]]
    ]
    for item in marks.marks:
        earned = {
            p.name: p.points * (item.outcomes[p.name].result == RIGHT)
            for p in prompts
            if p.name in item.outcomes
        }
        cells: dict[str, str | float] = {**earned, **item.texts}
        total: tuple[str | float, ...] = ("", "") if item.is_blank else (marks.percent(item), item.points)
        rows.append(
            [
                *(item.copy.student, *total, marks.paper.points, item.status),
                *(item.copy.details.get(name, "") for name in details),
                *(cells.get(prompt.name, "") for prompt in prompts),
                " ".join(notes.get(item.copy.student, [])[:5]),
            ]
        )
    return rows


def feedback(marks: Marks, item: Mark) -> str:
    """It names no classmate. A student without a mark gets no answers, so that they can still do the work."""
    lines = [marks.paper.title, item.copy.student, ""]
    if not item.outcomes:
        why = (
            "Your hand-in could not be marked"
            if item.status == "damaged"
            else "No hand-in of yours was found"
        )
        return "\n".join([*lines, f"{why}. Please ask your instructor.", ""])
    lines += [f"{item.points} of {marks.paper.points} points ({marks.percent(item):g}%)", ""]
    for number, prompt in enumerate(marks.paper.prompts, start=1):
        lines.append(f"{number}. {prompt.text}")
        if prompt.form == "text":
            lines += [
                f"You wrote: {item.texts[prompt.name] or 'nothing'}",
                "Your instructor reads this one.",
                "",
            ]
            continue
        (given, result), answer = item.outcomes[prompt.name], item.copy.answers[prompt.name]
        lines.append(f"You answered: {given or 'nothing'}")
        if result == RIGHT:
            lines += [f"Right: {counted(prompt.points, 'point')}.", ""]
        else:
            sentences = (SLIPS[result].sentence, f"The answer is {answer.shown(prompt)}.", answer.why)
            lines += [f"0 of {counted(prompt.points, 'point')}. {' '.join(filter(None, sentences))}", ""]
    return "\n".join(lines)


def summary(marks: Marks) -> str:
    percents = [marks.percent(item) for item in marks.marks if item.outcomes]
    text = f"Marked {len(percents):,} of {counted(len(marks.marks), 'student')}"
    text += f", with an average of {sum(percents) / len(percents):.0f}%." if percents else "."
    kinds = Counter(problem.kind for problem in marks.problems)
    listing = ", ".join(f"{kinds[kind]:,} {_WORDS.get(kind, kind)}" for kind in KINDS if kinds[kind])
    return f"{text} To look at: {listing}." if listing else text


def chart(marks: Marks) -> str:
    """HTML that needs no script: a bar for each question, split by kind of mistake and labelled in words."""
    marked = [item.outcomes for item in marks.marks if item.outcomes]
    overall = Counter(outcome.result for outcomes in marked for outcome in outcomes.values())
    named = [code for code, _ in overall.most_common() if code not in _COLOURS]
    colours = _COLOURS | {code: _HUES[i % len(_HUES)] for i, code in enumerate(named)}
    rows = []
    for number, prompt in enumerate(marks.paper.prompts, start=1):
        if marked and prompt.form != "text":
            counts = Counter(outcomes[prompt.name].result for outcomes in marked)
            order = sorted(counts, key=lambda code: (code != RIGHT, code in _COLOURS, -counts[code]))
            rows.append(
                _bar(f"{number}. {prompt.heading}", prompt.text, [(c, counts[c], colours[c]) for c in order])
            )
    return f'<div role="group" aria-label="Mistakes by question">{"".join(rows)}</div>'


def problem_table(marks: Marks, most: int | None = None) -> str:
    rows = (
        [_WORDS.get(problem.kind, problem.kind).capitalize(), ": ".join(filter(None, problem[1:]))]
        for problem in marks.problems[:most]
    )
    return html_table(["Problem", "Who, which file and why"], rows, "Hand-ins to look at", words=[1])


def report(marks: Marks) -> str:
    title = escape(marks.paper.title)
    parts = [f"<h1>{title}</h1><p>{escape(summary(marks))} <b>{escape(marks.unfinished)}</b></p>"]
    parts += ["<h2>Mistakes by question</h2>", chart(marks)]
    if marks.problems:
        parts += ["<h2>Hand-ins to look at</h2>", problem_table(marks)]
    for prompt in (prompt for prompt in marks.paper.prompts if prompt.form == "text"):
        rows = [[item.copy.student, text] for item in marks.marks if (text := item.texts.get(prompt.name))]
        parts += [
            f"<h2>{escape(prompt.text)}</h2>",
            html_table(["Student", "Answer"], rows, prompt.heading, [1]),
        ]
    return (
        '<!doctype html><html lang="en"><meta charset="utf-8"><meta name="color-scheme" content="light dark">'
        f'<meta name="viewport" content="width=device-width"><title>{title}</title><style>{_PAGE_STYLE}</style>'
        f"<main>{''.join(parts)}</main></html>"
    )


def _bar(name: str, question: str, parts: list[tuple[str, int, str]]) -> str:
    pieces = "".join(f'<div style="flex:{count};background:{colour}"></div>' for _, count, colour in parts)
    labels = " ".join(
        f'<span style="display:inline-block;margin-right:.9em"><span style="color:{colour}">■</span> '
        f"{'Right' if code == RIGHT else escape(SLIPS[code].name)} <b>{count}</b></span>"
        for code, count, colour in parts
    )
    return (
        f'<div style="display:flex;flex-wrap:wrap;gap:0 1em;margin-bottom:.55em" title="{escape(question)}">'
        f'<b style="flex:0 0 14em;overflow-wrap:anywhere">{escape(name)}</b><div style="flex:1 1 18em">'
        f'<div style="display:flex;gap:2px;height:1.1em;margin-top:.25em;print-color-adjust:exact">{pieces}</div>'
        f'<div style="font-size:.88em">{labels}</div></div></div>'
    )
