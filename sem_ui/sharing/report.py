"""The report: one HTML file that needs no network, and prints."""

import re
from collections.abc import Iterable, Iterator, Mapping
from html import escape
from importlib.resources import files

import plotly.graph_objects as go

import sem_engine as sem
from sem_engine.errors import listed
from sem_engine.export import judged_layout, results_table, tests_table
from sem_engine.fitting import Advice, headline, trust
from sem_engine.formatting import Note, html_table, in_html, is_warning
from sem_engine.inference import Test
from sem_engine.model import market_of
from sem_engine.teaching.working import leading_terms
from sem_ui.charts.coefficients import coefficient_figure
from sem_ui.charts.market import market_figure
from sem_ui.paths import PACKAGE
from sem_ui.session.meaning import emphasis, meaning
from sem_ui.session.policy import PolicyResult
from sem_ui.session.tried import Tried
from sem_ui.session.work import Work
from sem_ui.sharing.market_section import Scene, market_scenes
from sem_ui.sharing.tests_section import of_equation, of_system
from sem_ui.sharing.writeup import Writeup

_STYLES = (PACKAGE / "assets" / "tables.css", PACKAGE / "sharing" / "report.css")
_POLICY = "default-src 'none'; img-src data: blob:; style-src 'unsafe-inline'; script-src 'unsafe-inline'"
# Each chart becomes a vector image, which scales to a phone or a sheet of paper without being drawn again.
_DRAW = """
(async () => {
  for (const image of document.querySelectorAll("img[data-figure]")) {
    const figure = JSON.parse(image.dataset.figure);
    image.src = await Plotly.toImage(figure, { format: "svg", width: 800, height: figure.layout.height });
  }
})();
"""


def html_report(
    work: Work,
    fits: sem.Comparison,
    writeup: Writeup,
    policy: PolicyResult | None,
    tried: Tried | None = None,
) -> str:
    scenes, advice = market_scenes(work, fits, tried or Tried()), sem.advise(fits, name=work.describe)
    crossed = any(scene.figure for scene in scenes)
    charts = [*([] if crossed else _curve_by_curve(work, fits)), *_coefficient_charts(work, fits)]
    sections = {
        "What to report": [_advice(work, fits, label, item) for label, item in advice.items()],
        "Comments": _paragraphs(writeup.comments, "comments"),
        "The market": [part for scene in scenes for part in _scene(scene)],
        "Model": _model(work, fits.model),
        "Identification": _verdicts(work, fits.model),
        "Estimates": _estimates(work, fits, advice),
        "Charts": charts,
        "Policy and forecast": _policy(policy) if policy else [],
        "Tests": list(_tests(work, fits, advice)),
    }
    parts = [
        f"<h1>{escape(work.name)}</h1>",
        *_paragraphs(writeup.author, "author"),
        *_notes(provenance(work)),
    ]
    for title, content in sections.items():
        parts += [f"<h2>{title}</h2>", *content] if content else []
    if charts or policy or crossed:
        library = (files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8")
        parts += [f"<script>{library}</script>", f"<script>{_DRAW}</script>"]
    head = [
        '<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        f"<title>{escape(work.name)} · SEM Lab</title>",
        f"<style>{''.join(sheet.read_text(encoding='utf-8') for sheet in _STYLES)}</style>",
    ]
    page = ["<!doctype html>", '<html lang="en-GB"><head>', *head, "</head><body><main>", *parts]
    return "\n".join([*page, "</main></body></html>\n"])


def provenance(work: Work) -> tuple[str, ...]:
    """Sentences on which data these are."""
    credit = f" {sem.example(work.example).credit}" if work.example else ""
    return (f"Data: {work.name}.{credit}",)


def _notes(sentences: Iterable[str]) -> list[str]:
    return [f'<p class="note{" warning" * is_warning(text)}">{in_html(text)}</p>' for text in sentences]


def _paragraphs(text: str, kind: str) -> list[str]:
    return [
        f'<p class="{kind}">{escape(part.strip())}</p>' for part in re.split(r"\n\s*\n", text) if part.strip()
    ]


def _advice(work: Work, fits: sem.Comparison, label: str, advice: Advice) -> str:
    sentences = [advice.sentence]
    if advice.method and advice.method in fits:
        terms = leading_terms(fits, label)
        sentences.append(" ".join(meaning(fits[advice.method], label, term, work.labels) for term in terms))
    content = "".join(f"<p>{in_html(text)}</p>" for text in sentences)
    return f'<section class="advice {advice.verdict}"><h3>{in_html(label)}</h3>{content}</section>'


def _model(work: Work, model: sem.Model) -> list[str]:
    rows = [
        [name, work.labels[name]]
        for name in sorted({*model.columns, *model.sources}, key=str.casefold)
        if name in work.labels
    ]
    legend = [html_table(["Variable", "What it is"], rows, "Variables", words=[1])] if rows else []
    return [f"<pre>{escape(str(work.model))}</pre>", *legend]


def _verdicts(work: Work, model: sem.Model) -> list[str]:
    verdicts = sem.identify(model)
    rows = [[label, verdict.reason] for label, verdict in verdicts.items()]
    table = html_table(["Equation", "Verdict"], rows, "Identification", words=[1])
    endogenous = f"Endogenous: {', '.join(map(work.describe, model.structure.endogenous))}."
    declared = listed(map(work.describe, model.exogenous))
    given = [f"Taken as given, by assumption: {declared}."] if declared else []
    return [table, *_notes([endogenous, *given, *verdicts.notes])]


def _estimates(work: Work, fits: sem.Comparison, advice: Mapping[str, Advice]) -> list[str]:
    layout = judged_layout(fits, work.truth)
    table = results_table(layout, emphasis(fits, work.labels, advice))
    # OLS is there to be compared, so its bias is no alarm.
    alarms = [note for note in layout.notes if is_warning(note) and note.kind != "inconsistent"]
    remarks = [note.body for note in layout.notes if note not in alarms]
    box = (
        [f'<p class="note warning">{"<br>".join(in_html(note.body) for note in alarms)}</p>']
        if alarms
        else []
    )
    return [
        f'<div class="{"many" * (len(layout.titles) > 8)}">{table}</div>',
        *box,
        *_notes([*layout.facts, *remarks]),
    ]


def _scene(scene: Scene) -> list[str]:
    heading = [f"<h3>{in_html(scene.title)}</h3>"] if scene.title else []
    figure = [_figure(scene.figure, scene.caption)] if scene.figure else []
    sentence = f"<p>{in_html(scene.sentence)}</p>"
    return ['<section class="scene">', *heading, *_notes(scene.caveats), sentence, *figure, "</section>"]


def _policy(policy: PolicyResult) -> list[str]:
    figures = [_figure(figure, caption) for figure, caption in policy.figures]
    warnings = list(filter(is_warning, policy.notes))
    remarks = [note for note in policy.notes if note not in warnings]
    return [*_notes(warnings), f"<p>{in_html(policy.sentence)}</p>", *figures, *_notes(remarks)]


def _estimated(fits: sem.Comparison) -> list[str]:
    return [label for label in fits.model.labels if any(label in fit.equations for fit in fits.values())]


def _curve_by_curve(work: Work, fits: sem.Comparison) -> Iterator[str]:
    labels = _estimated(fits)
    if labels and work.moment_rows is None and (market := market_of(fits.model)):
        caption = "The data and each estimator's fitted curves, with other variables held at their means."
        figure = market_figure(fits, market, work.truth, work.describe)
        yield _figure(figure, " ".join([caption, *(note.body for note in _caveats(fits, labels))]))


def _coefficient_charts(work: Work, fits: sem.Comparison) -> Iterator[str]:
    for label in _estimated(fits):
        titles = {term: f"{label}: {work.describe(term)}" for term in leading_terms(fits, label)}
        further = [note.body for note in _caveats(fits, [label]) if note.kind in ("inherited", "errors")]
        caption = " ".join([headline(fits, label), "Bars are 95% intervals.", *further])
        yield _figure(coefficient_figure(fits, label, work.truth, titles), caption)


def _caveats(fits: sem.Comparison, labels: list[str]) -> list[Note]:
    """Of every estimate of these equations, each once."""
    trusted = [trust(fit, label) for label in labels for fit in fits.values() if label in fit.equations]
    return list(dict.fromkeys(each.caveat for each in trusted if each.caveat))


def _figure(figure: go.Figure, caption: str) -> str:
    image = f'<img alt="Chart. {in_html(caption)}" data-figure="{escape(figure.to_json(validate=False))}">'
    return f"<figure>{image}<figcaption>{in_html(caption)}</figcaption></figure>"


def _tests(work: Work, fits: sem.Comparison, advice: Mapping[str, Advice]) -> Iterator[str]:
    try:
        fit = (fits if "2sls" in fits else work.compare("2sls"))["2sls"]
        found = sem.diagnose(fit)
    except sem.SemError as error:
        yield from _notes([str(error)])
        return
    for label, tests in found.equations.items():
        yield f"<h3>{escape(label)}</h3>"
        caveat = trust(fit, label).caveat
        yield from _notes([caveat] if caveat and caveat.kind not in ("weak", "errors") else [])
        yield from [f"<p>{in_html(tests.strength.sentence)}</p>"] if tests.strength else []
        yield from _test_table(of_equation(tests, advice[label]), label)
    yield "<h3>The system</h3>"
    yield from _test_table(of_system(found.system, advice), "the system")


def _test_table(tests: list[Test], title: str) -> Iterator[str]:
    if applying := [test for test in tests if test.applies]:
        yield tests_table(applying, f"Tests of {title}")
    idle: dict[str, list[str]] = {}
    for test in tests:
        if not test.applies:
            idle.setdefault(test.sentence, []).append(test.name)
    yield from _notes(f"Not applicable: {listed(names)}. {why}" for why, names in idle.items())
