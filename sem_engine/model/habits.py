"""Our spelling of a line that was written as for Stata, R, gretl, EViews or a textbook.

None of this is part of the language. It is tried only on text that has been refused, and what it finds is
offered to the user and never estimated unasked.
"""

import re
from collections.abc import Callable, Collection, Iterator
from typing import Literal

from sem_engine.model.foreign_formulas import (
    NoSpellingError,
    lacks_constant,
    respelled_declaration,
    respelled_formula,
    squeezed,
)
from sem_engine.model.foreign_terms import NAME, respelled_terms, split_outside
from sem_engine.model.tokens import QUOTED

_HEADINGS = {
    "instruments": "instruments?|instr?|ivs?|excluded",
    "exogenous": "exogenous|exog|exo|predetermined",
    "endogenous": "endogenous|endog|endo",
    "define": "define|definition|def|let|gen|generate|genr|series",
    "sample": "sample|smpl|filter|subset|where|if|keep",
    "panel": "panel|xtset|unit|entity|id",
    "effects": "effects?|fe|absorb|fixed[ _]?effects?",
    "weights": "a?weights?|aw",
    "time": "time|period|tsset",
    "restrict": "restrict|restrictions?|constraints?",
}
_LONGEST = 600  # characters in a line, which keeps the patterns below quick
_SOME_UNIT = "your_unit"
_ASIDE = "# not part of the model:"
_COEFFICIENT = re.compile(r"(?:[a-dA-D]|alpha|beta|gamma|delta|[α-ω])_?[\d₀-₉]*|[cC]\(\d+\)")
_ERROR = re.compile(r"(?:[uev]|eps|epsilon|err|error|ε)(?:_?[\dtids]+)?")
_STATA = r"(?:a?reg|regress|(?:iv)?reghdfe|ivreg2?|ivregress\s+\w+)"
Package = Literal["stata", "gretl", "eviews"]


def respelled(text: str, columns: Collection[str] | None = None, comments: bool = True) -> dict[str, str]:
    """Ours for each line that has another package's spelling. Names among the `columns` stay as they are.

    Without `comments`, a # inside a line is taken for an interaction.
    """
    lines = [line for line in re.split(r"\r\n?|\n", text) if line.strip() and len(line) <= _LONGEST]
    lone = len([line for line in lines if re.search("^[^#]*[~=]", line)]) == 1
    unit = "".join(re.findall(r"(?m)^\s*(?:xtset\s|panel\s*:)\s*(\w+)", "\n".join(lines))[:1])
    found = {
        line: _protected(line, comments, lambda code: _line(code, columns, lone, unit)) for line in lines
    }
    written = "\n".join(found.values())
    constant = any(not lacks_constant(right) for right in re.findall(r"(?m)^[^#\n]*~([^#\n]*)", written))
    defines = re.search("(?m)^define:", written) is not None
    changes = {
        line: _tidied(ours, constant, defines)
        for line, ours in found.items()
        if squeezed(ours) != squeezed(line)
    }
    return {line: ours for line, ours in changes.items() if squeezed(ours) != squeezed(line)}


def _tidied(ours: str, constant: bool, defines: bool) -> str:
    """An equation's constant is an instrument already. With no defined names, exogenous means instruments."""
    ours = ours if defines else re.sub("^exogenous:", "instruments:", ours)
    return (
        re.sub(r"\ninstruments: 1$|(?<=instruments: )1, ", "", ours, flags=re.MULTILINE) if constant else ours
    )


def caveats_of(line: str, ours: str) -> Iterator[str]:
    """For a habit that means different things in different packages."""
    if "~" in line and re.search(r"\w\s*\*\s*\w", line) and ours.count("+") > line.count("+"):
        yield "That is what * means in R. For the product alone, keep only the term in parentheses."
    if line.count("|") == 1 and line.count("~") == 1 and "ivreg" not in line and "effects:" not in ours:
        yield "That is what | means in R's ivreg. For fixest's fixed effects, write an effects: line."
    if re.search(r"(?<![.\w])\w+#|#\w+(?![.\w])", line) and "~" in line and "*" in ours:
        yield "Where a column of numbers stands for categories, as Stata assumes, write factor( ) around it."
    if (
        "~" in ours
        and lacks_constant(ours.split("~")[1].split("\n")[0])
        and not re.search(r"- ?1|noc|[~+] ?0", line)
    ):
        yield "The - 1 is there because that line, as written, has no constant. Delete it to have one."
    if _ASIDE in ours:
        yield "The options are not applied: choose standard errors under Estimators, on the Estimate page."
    if _SOME_UNIT in ours:
        yield f"In place of {_SOME_UNIT}, name the column of your panel's units."
    if re.search(r"lag\([^()]*,\s*-\d", line):
        yield "That is what a negative lag means for R's ts. There are no leads here."
    if re.match(r"(?:[^~=(]+:)?\s*[\w.()]+\s*=", line) and "~" in ours and "~" not in line:
        yield "An equation to estimate uses ~, and each of its terms is given a coefficient for you."


def with_lines(text: str, changes: dict[str, str]) -> str:
    return "\n".join(changes.get(line, line) for line in re.split(r"\r\n?|\n", text))


def _protected(line: str, comments: bool, change: Callable[[str], str]) -> str:
    """Quoted text and comments go through unchanged."""
    kept: list[str] = []

    def hide(match: re.Match[str]) -> str:
        kept.append(match.group())
        return f"ǂ{len(kept) - 1}ǂ"

    code = re.sub(QUOTED, hide, line.replace("ǂ", ""))
    code = re.sub(r"^\s*\*|//", "#", code)
    in_stata = re.match(rf"\s*(?:{_STATA}|xt\w*reg2?|reg3)\b[^~]*$", code)
    start = re.search(r"\s#" if in_stata else "#" if comments else r"^\s*#|\s#\s*\w+\s+\w", code)
    code, comment = (code[: start.start()], code[start.start() :].strip()) if start else (code, "")
    try:
        ours = f"{change(code.strip().rstrip(';'))}  {comment}".strip()
    except NoSpellingError:
        return line
    return re.sub(r"ǂ(\d+)ǂ", lambda match: kept[int(match[1])], ours)


def _line(code: str, columns: Collection[str] | None, lone: bool, unit: str) -> str:
    """`lone` is for a text with one equation, which is then meant to be estimated whatever its sign."""
    code = re.sub(r"\s+", " ", code)
    if re.search(r"[-+*:|~=,] ?(?:$|[+|,])|[~=] ?[:*]", code):
        return code  # unfinished in any language
    if (ours := _statement(code, columns, unit)) is not None:
        return ours
    if found := re.fullmatch(r"(?:\w+ ?(?:<-|=) ?)?(lm|ivreg|feols|tsls|iv_robust|dynlm)\((.+~.+)\)", code):
        formula, *others = split_outside(found[2], ",")
        fixest = found[1] == "feols"
        # On the right of R's formulas / nests and ^ crosses, which is not what they do here.
        operators = len(split_outside(formula.partition("~")[2], "/" if fixest else "/^")) > 1
        plain = not operators and all(re.match(r"data ?=", part) for part in others)
        return respelled_formula("", formula, columns, fixest) if plain else code
    label, body = found.groups() if (found := re.fullmatch(r"([^~=(]+:\s*)(.+[~=].+)", code)) else ("", code)
    if "~" in body:
        return respelled_formula(label, body, columns)
    if re.match(r"restrict|base ?:", label.lower()) or len(sides := split_outside(body, "=")) != 2:
        return code
    regressors = _without_coefficients(sides[1], columns)
    if regressors is None and not (label or lone):
        return respelled_terms(code, columns)
    return respelled_formula(label, f"{sides[0]} ~ {sides[1] if regressors is None else regressors}", columns)


def _statement(code: str, columns: Collection[str] | None, unit: str) -> str | None:
    """Ours for a command or an assignment, if the line is one. `unit` is the panel's, if the text names it."""
    if "~" in code:
        return None
    if re.fullmatch(r"(?:end )?system(?: .*)?", code):
        return ""
    if found := re.fullmatch(r"(?:xtset|tsset) (\S+) ([^\s,]+)", code):
        return f"panel: {found[1]}\ntime: {found[2]}"
    if found := re.fullmatch(r"((?i:fixed )?\w+)\s*[: ]\s*([^=:\s].*)", code):
        for keyword, spellings in _HEADINGS.items():
            if re.fullmatch(spellings, found[1].lower()):
                return respelled_declaration(keyword, found[2], columns)
    if found := re.fullmatch(rf"({NAME}) ?(?:<-|:=) ?(.+)", code):
        return respelled_declaration("define", f"{found[1]} = {found[2]}", columns)
    if found := re.fullmatch(r"identity:? (.+=.+)", code):
        return respelled_terms(found[1], columns)
    if found := re.fullmatch(r"reg3((?: ?\([^()]+\))+)(?: ?, ?endog\((.+)\))?", code):
        parts = [_command(part, columns) for part in re.findall(r"\(([^()]+)\)", found[1])]
        return "\n".join(
            [*parts, *([respelled_declaration("endogenous", found[2], columns)] if found[2] else [])]
        )
    if found := re.fullmatch(r"xt(?:iv)?reg2? (.+,.*)\bfe\b(.*)", code):  # without fe it is random effects
        return _command(f"{found[1]} absorb({unit or _SOME_UNIT}) {found[2]}", columns)
    if found := re.fullmatch(r"(?:(?:equation )?\w+\.)?(?:ls (?![=:])(.+)|tsls (.+ @ .+))", code):
        return _command(found[1] or found[2], columns, "eviews")
    if found := re.fullmatch(r"(?:ols|tsls|equation) ([^=:].*)", code):
        return _command(found[1], columns, "gretl")
    found = re.fullmatch(rf"{_STATA} ([^=:].*)", code)
    return _command(found[1], columns) if found else None


def _without_coefficients(right: str, columns: Collection[str] | None) -> str | None:
    """The regressors of `a + b*p + u`, or None if it has no unknown coefficient."""

    def unknown(word: str, pattern: re.Pattern[str]) -> bool:
        return bool(pattern.fullmatch(word)) and word not in (columns or ())

    regressors, constant, slopes = [], False, 0
    for addend in split_outside(right, "+-"):
        addend = addend[1:-1] if re.fullmatch(r"\(\w+ \* .*\)", addend) else addend  # as a model prints it
        first, *rest = split_outside(addend, "*·× ") or [""]
        if rest and unknown(first, _COEFFICIENT):
            product = addend.removeprefix(first).lstrip("*·× ")
            regressors.append(f"({product})" if len(split_outside(product, "*/")) > 1 else product)
            slopes += 1
        elif not rest and not constant and not regressors and unknown(first, _COEFFICIENT):
            constant = True
        elif not unknown(addend, _ERROR):
            return None
    return " + ".join(regressors) + ("" if constant else " - 1") if slopes else None


def _command(body: str, columns: Collection[str] | None, package: Package = "stata") -> str:
    """`y x1 x2`, with instruments as Stata's `(p = z)` or after gretl's `;` or EViews's `@`.

    Only Stata adds a constant to the equation. EViews always adds one to the instruments, and gretl does if the
    equation has one.
    """
    body, *options = split_outside(re.sub(r" --", ", ", body), ",") or [""]
    words = split_outside(" ".join(options), " ")
    absorbed = [word for word in words if re.fullmatch(r"a(?:bsorb)?\(.+\)", word)]
    effects = [respelled_declaration("effects", word.partition("(")[2][:-1], columns) for word in absorbed]
    bare = [word for word in words if word.startswith("noc")]
    # The others, such as robust, are no part of a model. They stay in view as a comment, so as not to be lost.
    aside = (
        f"  {_ASIDE} {' '.join(others)}" if (others := [w for w in words if w not in bare + absorbed]) else ""
    )
    body, *conditions = body.split(" if ", 1)
    lists = [split_outside(part, " ") for part in re.split(r";| @ ", body)]
    if not all(lists):
        return body
    (left, *right), *listed = lists
    names = {"stata": (), "gretl": ("const", "0"), "eviews": ("c", "C", "const")}[package]
    constant = not bare if package == "stata" else any(word in names for word in right)

    def side(words: list[str], has_constant: bool) -> str:
        terms = (_as_factors(word) if package == "stata" else word for word in words if word not in names)
        return (" + ".join(terms) or "1") + " - 1" * (not has_constant)

    sides = [side(right, constant)]
    sides += [
        side(words, constant or package == "eviews" or any(w in names for w in words)) for words in listed
    ]
    formula = " if ".join([f"{left} ~ {' | '.join(sides)}", *conditions])
    first, *more = respelled_formula("", formula, columns).split("\n")
    return "\n".join([first + aside, *more, *effects])


def _as_factors(word: str) -> str:
    """Stata takes both sides of # for categories, unless told otherwise."""
    return re.sub(r"(?<![\w.])([^\W\d]\w*)(?=#)|(?<=#)([^\W\d]\w*)(?![\w.])", r"i.\g<0>", word)
