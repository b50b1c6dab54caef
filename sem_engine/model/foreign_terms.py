"""Our spelling of other packages' terms, such as L.x, x(-1), I(x^2) and a##b. See habits.py."""

import re
from collections.abc import Collection
from itertools import combinations

NAME = r"[^\W\d][\w.]*"
_ARGUMENT = r"((?:[^(),]|\([^()]*\))+)"
_OURS = ("log", "exp", "sqrt", "lag", "diff", "factor")
_CALLS = {
    r"ln|Ln|LN|LOG|Log|(?:np|numpy|math)\.log": r"log(\1)",
    r"log10": r"(log(\1)/log(10))",
    r"EXP|Exp|np\.exp": r"exp(\1)",
    r"SQRT|Sqrt|sqr|np\.sqrt": r"sqrt(\1)",
    r"I": r"(\1)",
    r"L|l|Lag|LAG": r"lag(\1)",
    r"d|D|Δ|Diff|DIFF": r"diff(\1)",
    r"dlog|ldiff": r"diff(log(\1))",
    r"as\.factor|C|i|@expand|dummify": r"factor(\1)",
}
_GENERATED = {  # the names that gretl, and many people, give to series computed from the column (.+)
    r"ld_(.+)": "diff(log({}))",
    r"(?:l_|ln_?|log_?)(.+)": "log({})",
    r"(?:d_|diff_)(.+)": "diff({})",
    r"sq_(.+)|(.+?)_?(?:sq|squared)": "{}^2",
    r"lag_?(.+)|(.+?)(?:_1|_?lag1?)": "lag({})",
}
_RAISED = str.maketrans("²³⁴", "234")
_LONGEST_NAME = 64
_MOST_IN_A_RANGE = 24


def split_outside(text: str, signs: str) -> list[str]:
    """The parts between any of these signs, not counting signs inside brackets."""
    parts, depth = [""], 0
    for character in text:
        depth += (character in "([") - (character in ")]")
        if depth == 0 and character in signs:
            parts.append("")
        else:
            parts[-1] += character
    return [part.strip() for part in parts if part.strip()]


def main_effects_too(item: str, columns: Collection[str] | None) -> list[str]:
    """The terms that one item of a formula stands for: several for R's a*b, Stata's a##b or a range of lags."""
    if found := re.fullmatch(rf"[Ll]\((\d+)/(\d+)\)\.({NAME})", item):
        return _lags(found[3], int(found[1]), int(found[2]))
    if found := re.fullmatch(rf"({NAME})\(-?(\d+) to -(\d+)\)|(?:lag|[Ll])\(({NAME}), ?(\d+):(\d+)\)", item):
        name, first, last = (part for part in found.groups() if part)
        return _lags(name, int(first), int(last))
    if re.fullmatch(r"- ?1", item):
        return [item]
    item = re.sub(r"\s*- ?1$", "", stripped := item).replace("**", "^")
    factors = [respelled_terms(part, columns) for part in split_outside(item, "*:#")]
    crossed = len(split_outside(item.replace("##", "*"), "*")) > 1
    if len(factors) > 4 or (crossed and len(split_outside(item.replace("##", "*"), ":#")) > 1):
        return [stripped]
    sizes = range(1, len(factors) + 1) if crossed else [len(factors)]
    groups = [group for size in sizes for group in combinations(factors, size) if group]
    terms = [group[0] if len(group) == 1 else f"({' * '.join(group)})" for group in groups]
    terms = [f"({term})" if len(split_outside(term, "/<>=")) > 1 else term for term in terms]
    return [*terms[:-1], f"{terms[-1]} - 1"] if terms and re.search(r"- ?1$", stripped) else terms


def _lags(name: str, first: int, last: int) -> list[str]:
    return [_lagged(name, lag) for lag in range(first, min(last, first + _MOST_IN_A_RANGE) + 1)]


def _lagged(term: str, lag: int) -> str:
    return term if lag == 0 else f"lag({term})" if lag == 1 else f"lag({term}, {lag})"


def respelled_terms(text: str, columns: Collection[str] | None) -> str:
    text = re.sub(rf"(?<![\w.])({NAME})\(-\s*(\d+)\)", _dated, text)
    text = re.sub(rf"(?<![\w.])({NAME}?)(?:\[(?:t|_n)\s*-\s*(\d+)\]|_?[({{]t\s*-\s*(\d+)[)}}])", _dated, text)
    text = re.sub(rf"\b(?:lag|[Ll])\({_ARGUMENT},\s*(?:k\s*=\s*)?-?(\d+)\)", _dated_call, text)
    text = re.sub(rf"\blog\({_ARGUMENT},\s*(?:base\s*=\s*)?(\d+)\)", r"(log(\1)/log(\2))", text)
    text = re.sub(rf"\bdiff\({_ARGUMENT},\s*(?:lag\s*=\s*)?(\d+)\)", r"(\1 - lag(\1, \2))", text)
    if columns is not None:
        text = re.sub(
            rf"([=!]= ?)({NAME})(?= ?[)&|])", lambda m: m[0] if m[2] in columns else f'{m[1]}"{m[2]}"', text
        )
        text = text if "e" in columns else re.sub(rf"(?<![\w.])e\^({NAME})", r"exp(\1)", text)
    for names, ours in _CALLS.items():
        for _ in range(3):  # one inside another
            text = re.sub(rf"(?<![\w.])(?:{names})\((?!\d+\)){_ARGUMENT}\)", ours, text)
    text = re.sub(rf"(?<![\w.])\(({NAME}\^\d)\)(?!\^)", r"\1", text)
    return re.sub(rf"(?<![\w.])({NAME})(?![\w.(])", lambda match: _name(match[1], columns), text)


def _dated(match: re.Match[str]) -> str:
    return match.group() if match[1] in _OURS else _lagged(match[1], int(match[match.lastindex or 2]))


def _dated_call(match: re.Match[str]) -> str:
    ours = re.fullmatch(r"lag\(.+,\s*\d+\)", match.group())
    return match.group() if ours and int(match[2]) else _lagged(match[1], int(match[2]))


def _name(name: str, columns: Collection[str] | None) -> str:
    if name in (columns or ()) or len(name) > _LONGEST_NAME:
        return name
    if found := re.fullmatch(r"(.+)([²³⁴])", name):
        return f"{_name(found[1], columns)}^{found[2].translate(_RAISED)}"
    if found := re.fullmatch(r"[Δ∆](.+)", name):
        return f"diff({_name(found[1], columns)})"
    if found := re.fullmatch(r"([ic])\.(.+)", name):
        return _name(found[2], columns) if found[1] == "c" else f"factor({found[2]})"
    if found := re.fullmatch(r"((?:[LDSlds]\d{0,2})+)\.(.+)", name):
        term = _name(found[2], columns)
        for letter, digits in reversed(re.findall(r"([LDS])(\d*)", found[1].upper())):
            times = int(digits or 1)
            if letter == "D":
                term = "diff(" * times + term + ")" * times
            else:
                term = _lagged(term, times) if letter == "L" else f"({term} - {_lagged(term, times)})"
        return term
    for pattern, ours in _GENERATED.items():
        if (found := re.fullmatch(pattern, name)) and (stem := found[found.lastindex or 1]) in (
            columns or ()
        ):
            return ours.format(stem)
    return name
