"""A key as Moodle XML: one embedded-answers (cloze) question for each data set, with its CSV attached.

Moodle finds the gaps with a pattern in which { } ~ # = and % have meanings. It decodes HTML entities once in a
gap's options and feedback, and then takes them as HTML. In a numerical gap the first answer that fits counts.
"""

import base64
import re
from html import escape
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from sem_engine.errors import counted
from sem_engine.teaching.homework.key import Answer, Copy, Key
from sem_engine.teaching.homework.sheets import Paper, Prompt, guidance
from sem_engine.teaching.homework.slips import SLIPS

_VARIANTS_EACH, _MOST_VARIANTS = 5, 400
_TYPING = "Type each number, with a hyphen (-) for minus: Moodle does not read a pasted “−”."


def variants_for(students: int) -> int:
    """Moodle deals variants at random, so it takes many more than students to keep most of them apart."""
    return max(min(_VARIANTS_EACH * students, _MOST_VARIANTS), students) if students > 1 else 1


def sharing(key: Key) -> str:
    """What the quiz cannot prevent, in a sentence."""
    students, variants = len(key.copies), len(key.copies) + len(key.spares)
    chance = 1 - (1 - 1 / variants) ** (students - 1)
    return (
        f"The Moodle quiz has {counted(variants, 'variant')}, dealt at random, so about "
        f"{students * chance:.0f} of {students:,} would share their data with a classmate."
    )


def moodle_xml(key: Key) -> str:
    """A gap cannot hold free text, so each such question is an essay in a category of its own."""
    quiz, paper = Element("quiz"), key.paper
    _category(quiz, paper, "Variants")
    for number, copy in enumerate((*key.copies, *key.spares), start=1):
        text = _question(quiz, "cloze", f"{paper.title}, variant {number:03}", _body(paper, copy))
        file = SubElement(text, "file", name="data.csv", path="/", encoding="base64")
        file.text = base64.b64encode(key.sheet(copy).as_csv().encode()).decode()
    if essays := [prompt for prompt in paper.prompts if prompt.form == "text"]:
        _category(quiz, paper, "Free text")
    for prompt in essays:
        _question(quiz, "essay", f"{paper.title}, {prompt.heading}", f"<p>{_outside(prompt.text)}</p>")
    indent(quiz)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(quiz, encoding="unicode")}\n'


def _texted(parent: Element, tag: str, text: str) -> Element:
    child = SubElement(parent, tag)
    SubElement(child, "text").text = text
    return child


def _category(quiz: Element, paper: Paper, name: str) -> None:
    title = re.sub("[<>]", "", paper.title).replace("/", "//")  # a single slash would begin a subcategory
    _texted(SubElement(quiz, "question", type="category"), "category", f"$course$/top/{title}: {name}")


def _question(quiz: Element, kind: str, name: str, body: str) -> Element:
    question = SubElement(quiz, "question", type=kind)
    _texted(question, "name", name)
    text = _texted(question, "questiontext", body)
    text.set("format", "html")
    return text


def _body(paper: Paper, copy: Copy) -> str:
    columns = "".join(f"<li>{_outside(f'{name}: {label}')}</li>" for name, label in paper.labels.items())
    gaps = "".join(
        f"<li><p>{_outside(prompt.text)} {guidance(prompt)}</p>{_gap(prompt, copy.answers[prompt.name])}</li>"
        for prompt in paper.prompts
        if prompt.form != "text"
    )
    return (
        f'<p>{_outside(paper.story)}</p><p>Your data: <a href="@@PLUGINFILE@@/data.csv">data.csv</a></p>'
        + (f"<ul>{columns}</ul>" if columns else "")
        + (f"<pre>{_outside(paper.model)}</pre>" if paper.model else "")
        + f"<p>{_TYPING}</p><ol>{gaps}</ol>"
    )


def _gap(prompt: Prompt, answer: Answer) -> str:
    if prompt.form == "number":
        kind = "NUMERICAL"
        options = [f"={value:.10g}:{answer.tolerance:.6g}" for value in answer.right]
        options += [
            f"%0%{value:.6g}:{answer.slip_tolerance(prompt, value):.3g}#{_inside(SLIPS[code].sentence)}"
            for code, value in answer.slips
        ]
    else:
        kind = "MULTIRESPONSE" if prompt.form == "set" else "MULTICHOICE_V"
        notes = {option: SLIPS[code].sentence for code, option in answer.slips}
        options = [
            f"={_inside(option)}"
            if option in answer.right
            else f"{_inside(option)}#{_inside(notes.get(option, answer.why))}"
            for option in prompt.options
        ]
    return f"{{{prompt.points}:{kind}:{'~'.join(options)}}}"


def _entities(text: str, signs: str) -> str:
    return "".join(f"&#{ord(sign)};" if sign in signs else sign for sign in text)


def _outside(text: str) -> str:
    return _entities(escape(text, quote=False), "{}")


def _inside(text: str) -> str:
    return _entities(escape(text, quote=False), "&{}~#=%\\")
