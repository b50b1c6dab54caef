"""Read a column of numbers as people write them: 1.234,5 or $1,234.50 or (12) or 5%."""

import re
from collections.abc import Callable
from functools import cached_property
from typing import Any, cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sem_engine.files.cells import Form, ascii_digits, number_form
from sem_engine.files.table import AmbiguityError, quoted

_SHAPE = str.maketrans("012345678\x01", "9999999990")
_OTHER = {".": ",", ",": "."}
_PLAIN = {".": str.maketrans("", "", ",' "), ",": str.maketrans(",", ".", ".' ")}


def is_whole(values: NDArray[np.float64], blanks: bool = False) -> bool:
    """Whether every value is an integer that a float holds exactly (or, with `blanks`, is NaN)."""
    for part in (values[:100], values):
        if not (((part == np.round(part)) & (np.abs(part) <= 2**53)) | (blanks & np.isnan(part))).all():
            return False
    return True


class Numerals:
    """The distinct texts of a column, each with the form of the number it spells, if any.

    Texts that differ only in their digits have the same form, so a million cells need few matches.
    """

    def __init__(self, labels: list[str]) -> None:
        self.labels = labels
        joined = ascii_digits("\0".join(labels))
        self.texts = joined.split("\0") if labels else []
        # A leading zero is kept, since 0,123 cannot have a thousands separator.
        shapes = re.sub(r"0(?<![\d.,]0)", "\x01", joined.replace("\x01", "?")).translate(_SHAPE)
        self.codes, distinct = pd.factorize(np.array(shapes.split("\0") if labels else [], dtype=object))
        self.forms = [number_form(shape) for shape in distinct]

    def where(self, test: Callable[[Form], object]) -> NDArray[np.bool_]:
        return np.array([form is not None and bool(test(form)) for form in self.forms], dtype=bool)[
            self.codes
        ]

    @property
    def proofs(self) -> set[str]:
        """The decimal marks without which some number here would make no sense."""
        return {form.marks for form in self.forms if form and len(form.marks) == 1}

    @property
    def signs(self) -> list[str]:
        return sorted({sign for form in self.forms if form for sign in form.signs})

    def settle(self, elsewhere: set[str], where: Callable[[int], str]) -> str:
        """The decimal mark, by this column's evidence or else by the marks proved `elsewhere` in the file.

        4,125 beside 5.75 could be two styles in one column. It counts as thousands only beside a number
        such as 1,234.5, or in a column with no fractions.
        """
        doubtful = {form.separators for form in self.forms if form and _is_doubtful(form)}
        if not doubtful:
            return "."
        if len(evidence := self.proofs or elsewhere) == 1:
            mark = next(iter(evidence))
            has_fractions = mark in doubtful | self._roles[0]
            if doubtful == {mark} or _OTHER[mark] in self._roles[1] or not has_fractions:
                return mark
        raise self._question(where)

    def decimal_marks(self, mark: str) -> set[str]:
        """The marks that are read as decimal marks somewhere in the column."""
        read = ((form, self._mark(form, mark)) for form in self.forms if form)
        return {used for form, used in read if used in form.separators}

    def grouped(self, mark: str) -> bool:
        """Whether any number has thousands separators."""
        forms = filter(None, self.forms)
        return any(form.spaced or _OTHER[self._mark(form, mark)] in form.separators for form in forms)

    def values(self, mark: str) -> NDArray[np.float64]:
        """The numbers, with NaN for other texts. `mark` decides what the column itself leaves open."""
        rules = [form and (form.start, form.end, _PLAIN[self._mark(form, mark)]) for form in self.forms]
        plain = [
            text[rule[0] : rule[1]].translate(rule[2]) if (rule := rules[code]) else "nan"
            for text, code in zip(self.texts, self.codes.tolist(), strict=True)
        ]
        return np.where(self.where(lambda form: form.negative), -1.0, 1.0) * np.array(plain, dtype=float)

    @cached_property
    def _roles(self) -> tuple[set[str], set[str]]:
        """The signs that are surely a decimal mark in some number, and those that surely group thousands."""
        sure = [form for form in self.forms if form and len(form.marks) == 1]
        return (
            {form.marks for form in sure if form.marks in form.separators},
            {_OTHER[form.marks] for form in sure if _OTHER[form.marks] in form.separators},
        )

    def _mark(self, form: Form, mark: str) -> str:
        """The decimal mark of one number. A sign with only one role in the column has it in 1.234 too."""
        if not _is_doubtful(form):
            return form.marks[0]
        is_decimal, groups = (form.separators in role for role in self._roles)
        if is_decimal == groups:
            return mark
        return form.separators if is_decimal else _OTHER[form.separators]

    def _question(self, where: Callable[[int], str]) -> AmbiguityError:
        point, comma = self.values("."), self.values(",")
        doubtful = self.where(_is_doubtful)
        differing = doubtful & (point != comma)
        i = int(np.argmax(differing if differing.any() else doubtful))
        text = self.labels[i]
        form = cast(Form, self.forms[self.codes[i]])
        small, large = sorted(
            float(self.texts[i][form.start : form.end].translate(t)) for t in _PLAIN.values()
        )
        mixed = self.proofs or len({form.separators for form in self.forms if form and form.separators}) > 1
        cause = "the column mixes number styles" if mixed else "the rest of the file does not settle it"
        doubt = f"{quoted(text)} in {where(i)} could be {small:g} or {large:g}, and {cause}."
        if not differing.any():
            return AmbiguityError(
                f"{doubt} Confirm that it is {point[i]:g} (decimal), or write the column in one style.",
                "decimal",
                {f"{text} is {point[i]:g}": "."},
            )
        return AmbiguityError(
            f"{doubt} Say whether the decimal mark is a point or a comma (decimal).",
            "decimal",
            {f"Decimal point ({text} is {point[i]:g})": ".", f"Decimal comma ({text} is {comma[i]:g})": ","},
        )


def _is_doubtful(form: Form) -> bool:
    """Whether the value depends on the decimal mark, as that of 1,234 does."""
    return bool(form.separators) and len(form.marks) == 2


def at_own_precision(values: NDArray[Any]) -> NDArray[Any]:
    """Doubles that were once single precision, as in data converted from Stata, become that again.

    No value changes. Halves and thirty-seconds are exact in both, and leave the last bits unused.
    """
    if values.dtype != np.float64:
        return values
    with np.errstate(over="ignore"):
        single = values.astype(np.float32)
    if not np.array_equal(single, values, equal_nan=True):
        return values
    fractions = single[np.isfinite(single) & (single != np.round(single))]
    return single if 2 * np.count_nonzero(fractions.view(np.uint32) & 0xFF) > len(fractions) else values
