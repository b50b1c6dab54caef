"""One number format for every table, sentence and chart."""

import math
import re


def number(value: float, digits: int = 4) -> str:
    """`digits` significant figures, with an exponent only for the very large and the very small."""
    if math.isnan(value):
        return "–"
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    if value == 0:
        return "0"
    scientific = f"{value:.{digits - 1}e}"
    magnitude = int(scientific.partition("e")[2])
    text = f"{value:.{max(digits - 1 - magnitude, 0)}f}" if -4 <= magnitude < 7 else scientific
    return text.replace("-", "−")


def amount(value: float, digits: int = 4) -> str:
    """A quantity in a sentence: as `number`, but grouped in thousands, and written out below 10¹⁵."""
    if 1e7 <= abs(value) < 1e15:
        return f"{float(f'{value:.{digits}g}'):,.0f}".replace("-", "−")
    return re.sub(r"(?<![.\d])\d{4,}", lambda whole: f"{int(whole[0]):,}", number(value, digits))


def p_value(value: float) -> str:
    """Three decimals, or '< 0.001'."""
    if math.isnan(value):
        return "–"
    return "< 0.001" if value < 0.001 else f"{value:.3f}"
