"""What one cell's text is: blank, a mark for a missing value, a number, a time or a word."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Literal, NamedTuple

from sem_engine.files.dates import stamp

Kind = Literal["blank", "missing", "number", "time", "word"]

TRUTH = {"yes": 1.0, "true": 1.0, "no": 0.0, "false": 0.0}
# These are missing in any column, but for NA among codes; the marks below are missing only among numbers and times.
ALWAYS_MISSING = ("", "NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "<NA>", "#N/A", ".")
_CODE = re.compile(r"[A-Z][A-Z0-9]{1,4}")
# Statistical offices' remarks on a number: Eurostat's letters, which come in order, or a note in brackets.
_FLAG = r" (?!bn|bp)(?=[b-z@])b?c?d?e?f?i?n?p?r?s?u?z?(?:@[CN])?| ?(?:\[[a-z]{1,2}\]|\([bepr]\)|\*{1,3})"
_MISSING = re.compile(
    r"[-.–—−…:?*_]+|: ?[a-z@]{1,4}|\[[cwxz]\]|\((?:na|d|x)\)|\.[a-z]|n\.? ?[acd]\.?"
    r"|n/[ad]|<na>|-?nan|nat|null|none|missing|[-+−]?(?:inf|infinity|∞)"
    r"|#[^\W\d][\w/. ]*[!?]|#(?:n/a|na|nv|n/d|n/b|getting_data)|#{2,}|err:\d+|\\n|[$€£] ?-",
    re.IGNORECASE,
)
_SIGN = r"%|(?:US|AU|CA|NZ|HK|[ACRS])?\$|[¢-¥₠-₿元円]|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|kr\.?|zł|Kč|Rs\.?"
_NUMBER = re.compile(
    rf"(?P<before>(?:[-+( ]|{_SIGN}){{0,5}}|')"
    r"(?P<body>(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?\.?)(?:[eE][-+]?\d+)?)"
    rf"(?P<after>(?:[-) ]|{_SIGN}){{0,5}})(?P<flag>{_FLAG})?",
    re.ASCII,
)
_DIGITS = {
    mark: re.compile(
        rf"(?:\d*|[1-9]\d{{0,2}}([{group}' ])(?:\d\d\1)*(?:\d{{3}}\1)*\d{{3}})(?:[{mark}]\d*)?", re.ASCII
    )
    for mark, group in (".,", ",.")
}
_LOOKALIKES = {
    **dict.fromkeys("−–‐‑‒﹣－", "-"),
    **dict.fromkeys("\xa0\u2007\u2009\u202f\u3000", " "),
    **dict(zip("’．，＋％＄（）￥٫٬٪", "'.,+%$()¥.'%", strict=True)),
    **dict.fromkeys("\u200b\u200e\u200f\u202a\u202c\u2060", ""),
}


class Form(NamedTuple):
    """How a number is written: where its digits are, and the decimal marks that could make sense of them."""

    start: int
    end: int
    marks: str
    separators: str  # the points and commas, in order
    spaced: bool
    negative: bool
    flagged: bool
    signs: tuple[str, ...]


def ascii_digits(text: str) -> str:
    """Replace other scripts' digits, and typographic signs and spaces, with the plain ones."""
    if text.isascii():
        return text
    table = {ord(c): _LOOKALIKES.get(c, str(unicodedata.decimal(c, c))) for c in set(text)}
    return text.translate(table)


def number_form(text: str) -> Form | None:
    """The form of a number in plain digits, or None if the text is no number."""
    if len(text) > 80 or not (match := _NUMBER.fullmatch(text)):
        return None
    before, digits, after = match["before"], match["digits"], match["after"]
    around = before + after
    minuses = around.count("-") + around.count("(")
    marks = "".join(mark for mark, pattern in _DIGITS.items() if pattern.fullmatch(digits))
    if not marks or minuses + around.count("+") > 1 or before.count("(") != after.count(")"):
        return None
    separators, spaced = re.sub(r"[^.,]", "", digits), " " in digits or "'" in digits
    signs = tuple(re.findall(_SIGN, around))
    return Form(*match.span("body"), marks, separators, spaced, minuses == 1, bool(match["flag"]), signs)


def is_missing(text: str) -> bool:
    return not text or (len(text) < 20 and _MISSING.fullmatch(text) is not None)


def is_among_codes(labels: Iterable[str], strays: float = 0.1) -> bool:
    """Whether NA would be one more code beside these, as Namibia is beside ZA and North America beside EU.

    `strays` is the share of the labels that may be something else.
    """
    others = [label for label in labels if label not in ALWAYS_MISSING]
    codes = list(filter(_CODE.fullmatch, others))
    return len(codes) >= (1 - strays) * len(others) and any(len(code) == 2 for code in codes)


def kind(cell: str) -> Kind:
    text = cell.strip()
    if not text:
        return "blank"
    if number_form(ascii_digits(text)) or text.lower() in TRUTH:
        return "number"
    if is_missing(text):
        return "missing"
    return "time" if any(map(str.isdigit, text[:48])) and stamp(text) else "word"


def is_value(cell: str) -> bool:
    return kind(cell) in ("number", "time")


def is_year(cell: str) -> bool:
    return len(cell) == 4 and cell.isascii() and cell.isdigit() and 1800 < int(cell) < 2200


def cell_text(cell: object) -> str:
    """Any cell as text: 3.0 is "3" and NaN is blank."""
    if isinstance(cell, float):
        return "" if cell != cell else str(cell).removesuffix(".0")
    return "" if cell is None else str(cell).strip()
