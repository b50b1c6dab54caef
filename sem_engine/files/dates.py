"""The common spellings of years, quarters, months, weeks and dates."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sem_engine.files.table import AmbiguityError, quoted

LATEST_TWO_DIGIT_YEAR = 2035
MONTHS_IN = {"year": 12, "half-year": 6, "quarter": 3, "month": 1}
TIME_NAME = re.compile(
    r"(obs(ervation)?[ _]?|time[ _]?)?(year|yr|quarter|qtr|month|week|day|date|period)|time|yearmon"
    r"|yyyymm(dd)?|jahr|quartal|monat|datum|année|annee|año|ano|anno|jaar|trimestre|mois|mes|fecha",
    re.IGNORECASE,
)

# English, German, French, Spanish, Italian, Portuguese and Dutch, without accents.
_MONTH_NAMES = (
    "january januar janner janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}

_YEAR, _ANY_YEAR, _GAP = r"(?P<y>[12]\d{3})", r"'?(?P<y>[12]\d{3}|\d\d)", r"[-\s:/._,]{0,3}"
_QUARTER, _NAME = r"(?:q|qtr|quarter|quartal|t|trim|k|kw|kv)\.?", r"(?P<name>[a-z]{3,10})"
_DAY = r"(?P<b>\d\d?)(?:st|nd|rd|th|er)?"
_SPELLINGS = [
    (unit, re.compile(pattern, re.ASCII))
    for unit, pattern in (
        ("date", rf"{_YEAR}[-/.年년] ?(?P<a>\d\d?)[-/.月월] ?(?P<b>\d\d?)[.日일]?"),
        ("either", rf"(?P<a>\d\d?)[-/.] ?(?P<b>\d\d?)[-/.] ?{_ANY_YEAR}"),
        ("quarter", rf"{_ANY_YEAR}{_GAP}{_QUARTER} ?0?(?P<a>[1-4])"),
        ("quarter", rf"{_QUARTER} ?(?P<a>[1-4]){_GAP}{_ANY_YEAR}"),
        ("quarter", rf"(?P<a>[1-4])(?:st|nd|rd|th|\.)? ?{_QUARTER}{_GAP}{_ANY_YEAR}"),
        ("quarter", rf"{_YEAR}[-\s:/.]{{1,3}}(?P<a>[1-4]) ?q"),
        ("quarter", rf"{_YEAR}{_GAP}q?(?P<roman>i{{1,3}}|iv)"),
        ("quarter", rf"(?P<roman>i{{1,3}}|iv){_GAP}{_YEAR}"),
        ("month", rf"{_YEAR}(?:{_GAP}m|年) ?(?P<a>\d\d?)月?"),
        ("month", rf"m(?P<a>\d\d?)[-\s/]{_YEAR}"),
        ("month", rf"{_NAME}(?: de)?{_GAP}{_ANY_YEAR}"),
        ("month", rf"{_YEAR}{_GAP}{_NAME}\.?"),
        ("half-year", rf"{_YEAR}{_GAP}[hs](?P<a>[12])"),
        ("half-year", rf"[hs](?P<a>[12]){_GAP}{_YEAR}"),
        ("week", rf"{_YEAR}{_GAP}w(?P<a>\d\d?)"),
        ("part", rf"{_YEAR}[-:/ _](?P<a>\d\d?)"),
        ("part", rf"{_YEAR}:(?P<a>\d\d):00"),  # a spreadsheet takes 1950:1 for hours and minutes
        ("part", rf"(?P<a>\d\d?)[-/.]{_YEAR}"),
        ("date", rf"{_DAY}(?: de)?{_GAP}{_NAME}(?: de)?{_GAP}{_ANY_YEAR}"),
        ("date", rf"{_NAME}{_GAP}{_DAY}[-\s/,]{{1,3}}{_ANY_YEAR}"),
        ("date", rf"{_YEAR}{_GAP}{_NAME}{_GAP}{_DAY}"),
        ("year", rf"(?:fy|yr|year|y)? ?{_YEAR}(?:[-/][12]\d{{3}}| ?[a年*]| ?\(?[pre]\)?)?"),
    )
]
_CLOCK = re.compile(
    r"[ t,]{1,2}(\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)? ?([ap]m)? ?(?:z|utc|gmt|[-+]\d\d:?\d\d)?$", re.ASCII
)
_WEEKDAY = re.compile(r"^(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?[.,]? ")
_ISO = r"[12][0-9]{3}-[0-9]{2}-[0-9]{2}(?:[ T][0-9]{2}:[0-9]{2}(?::[0-9]{2})?)?"


class Stamp(NamedTuple):
    """One label taken apart. What `a` and `b` mean can depend on the rest of its column."""

    unit: str
    year: int
    a: int
    b: int
    seconds: int


@dataclass(frozen=True, eq=False)
class Times:
    """When each label starts (NaT where it is no time), and the stretch of time that the labels name."""

    starts: NDArray[np.datetime64]
    unit: str
    short_years: bool = False
    by_spacing: bool = False  # whether only the even spacing told the day from the month

    def labels(self) -> list[str]:
        """One unambiguous spelling: 1950, 1950Q1, 1950-01 or 1950-01-31."""
        if self.unit == "quarter":
            months = self.starts.astype("M8[M]").astype(np.int64).tolist()
            return [f"{1970 + month // 12}Q{month % 12 // 3 + 1}" for month in months]
        known = self.starts[~np.isnat(self.starts)]
        days = "D" if (known == known.astype("M8[D]")).all() else "s"
        precision = {"year": "Y", "half-year": "M", "month": "M"}.get(self.unit, days)
        return [
            text.replace("T", " ") for text in self.starts.astype(f"M8[{precision}]").astype(str).tolist()
        ]


def counted_period(count: int, per_year: int) -> str:
    """The label of a year, half-year, quarter or month that is counted from the start of the year 0."""
    year, part = divmod(count, per_year)
    return {1: "{}", 2: "{}H{}", 4: "{}Q{}", 12: "{}-{:02}"}[per_year].format(year, part + 1)


def stamp(label: str) -> Stamp | None:
    """Take one label apart, or return None if it is no time."""
    if len(label) > 48:
        return None
    text = _WEEKDAY.sub("", _plain(label))
    seconds = 0
    if clock := _CLOCK.search(text):
        hour = int(clock[1]) % 12 + 12 * (clock[4] == "pm") if clock[4] else int(clock[1])
        text, seconds = text[: clock.start()], 3600 * hour + 60 * int(clock[2]) + int(clock[3] or 0)
    for unit, pattern in _SPELLINGS:
        if not (match := pattern.fullmatch(text)):
            continue
        parts = match.groupdict()
        if "name" in parts and parts["name"] not in _MONTHS:
            continue
        a = _MONTHS.get(parts.get("name", "")) or _ROMAN.get(parts.get("roman", "")) or parts.get("a", 1)
        if unit == "part" and re.fullmatch(r"\d{4}-\d\d", text):
            unit = "iso month"
        return Stamp(unit, int(parts["y"]), int(a), int(parts.get("b", 1)), seconds)
    return None


def _plain(label: str) -> str:
    if not label.isascii():
        label = unicodedata.normalize("NFKD", label).replace("–", "-").replace("−", "-")
        kept = (str(unicodedata.decimal(c, c)) for c in label if not unicodedata.combining(c))
        label = unicodedata.normalize("NFC", "".join(kept))
    return " ".join(label.lower().split())


def shown_order(labels: Sequence[str]) -> bool | None:
    """Whether the day comes first, if the labels show it by a number above 12."""
    return _shown_order([stamp(label) for label in labels])


def _shown_order(stamps: Sequence[Stamp | None]) -> bool | None:
    orders = {s.a > 12 for s in stamps if s and s.unit == "either" and (s.a > 12) != (s.b > 12)}
    return orders.pop() if len(orders) == 1 else None


def read_times(labels: Sequence[str], where: Callable[[int], str], day_first: bool | None = None) -> Times:
    """Read a column's labels together. `where(i)` names the cell of label i, for the message."""
    if (starts := _iso_dates(labels)) is not None:
        return Times(starts, "date")
    stamps = _settle_parts([stamp(label) for label in labels])
    if day_first is None:
        day_first = _shown_order(stamps)
    if day_first is None and (question := _order_question(stamps, labels, where)):
        return _evenly_spaced(stamps, question)
    return _times(stamps, bool(day_first))


def spacing(starts: NDArray[np.datetime64]) -> tuple[str, float]:
    """The longest unit of which each date has its own, and the share of evenly spaced steps that are there."""
    days = np.unique(starts[~np.isnat(starts)].astype("M8[D]"))
    steps = np.diff(days).astype(np.int64)
    if not len(steps):
        return "day", 1.0
    months = np.diff(days.astype("M8[M]")).astype(np.int64)
    if steps.min() >= 25 and months.min() > 0:
        steps, step = months, int(np.gcd.reduce(months))
        unit = next(unit for unit, size in MONTHS_IN.items() if step % size == 0)
    else:
        step = int(np.gcd.reduce(steps))
        unit = "week" if np.median(steps) == 7 else "day"
    return unit, len(steps) * step / int(steps.sum())


def _evenly_spaced(stamps: list[Stamp | None], question: AmbiguityError) -> Times:
    """01/01, 01/02 … 01/12, 01/01 are months: as days they would leap from 12 January to the next year."""
    worse, better = sorted(
        (_times(stamps, order) for order in (True, False)), key=lambda t: spacing(t.starts)[1]
    )
    either = {s for s in stamps if s and s.unit == "either"}
    possible = len(either) > 3 and all(max(s.a, s.b) <= 12 for s in either)
    if possible and spacing(better.starts)[1] >= 0.8 and spacing(worse.starts)[1] < 0.4:
        return replace(better, by_spacing=True)
    raise question


def _times(stamps: list[Stamp | None], day_first: bool) -> Times:
    short = full_years({s.year for s in stamps if s and s.year < 100})
    moments = [s and _start(s, short.get(s.year, s.year), day_first) for s in stamps]
    units = pd.Series([s and s.unit.replace("either", "date") for s in stamps], dtype=object)
    unit = str(units.mode()[0]) if units.notna().any() else "date"
    starts = pd.DatetimeIndex(moments, dtype="M8[s]").to_numpy(copy=True)
    starts[(units != unit).to_numpy()] = np.datetime64("NaT", "s")
    return Times(starts, unit, bool(short))


def _iso_dates(labels: Sequence[str]) -> NDArray[np.datetime64] | None:
    if not pd.Series(labels, dtype=str).str.fullmatch(_ISO).all():
        return None
    try:
        return np.array(labels, dtype="M8[s]")
    except ValueError:
        return None


def _order_question(
    stamps: Sequence[Stamp | None], labels: Sequence[str], where: Callable[[int], str]
) -> AmbiguityError | None:
    for i, s in enumerate(stamps):
        if s and s.unit == "either" and s.a != s.b and 1 <= min(s.a, s.b) <= max(s.a, s.b) <= 12:
            first, second = (
                f"{day} {_MONTH_NAMES[month - 1].split()[0].title()}"
                for day, month in ((s.a, s.b), (s.b, s.a))
            )
            return AmbiguityError(
                f"The date {quoted(labels[i])} in {where(i)} could be {first} or {second}. Say whether the "
                "day or the month comes first (day_first), or write the dates as year-month-day.",
                "day_first",
                {f"Day first ({first})": True, f"Month first ({second})": False},
            )
    return None


def _settle_parts(stamps: list[Stamp | None]) -> list[Stamp | None]:
    """Decide whether the number after the year is a quarter (1950:1), a month or the next year (1950/51)."""
    parts = [s for s in stamps if s and s.unit in ("part", "iso month")]
    if not parts:
        return stamps
    years, numbers = {s.year for s in parts}, {s.a for s in parts}
    if all(s.a == (s.year + 1) % 100 for s in parts) and (len(years) > 1 or max(numbers) > 12):
        unit = "year"
    elif max(numbers) <= 4 and any(s.unit == "part" for s in parts):
        unit = "quarter"
    else:
        unit = "week" if len(numbers) > 24 else "month"
    return [s._replace(unit=unit) if s and s.unit in ("part", "iso month") else s for s in stamps]


def full_years(short: set[int]) -> dict[int, int]:
    """Give two-digit years the centuries that keep them closest together."""
    if not short:
        return {}
    years = sorted(short)
    gaps = [(later - year) % 100 for year, later in zip(years, [*years[1:], years[0]], strict=True)]
    last = years[int(np.argmax(gaps))]
    end = LATEST_TWO_DIGIT_YEAR - (LATEST_TWO_DIGIT_YEAR - last) % 100
    return {year: end - (last - year) % 100 for year in years}


def _start(s: Stamp, year: int, day_first: bool) -> datetime | None:
    try:
        if s.unit == "week":
            return datetime.combine(date.fromisocalendar(year, s.a, 1), datetime.min.time())
        if s.unit in MONTHS_IN:
            return datetime(year, 1 if s.unit == "year" else (s.a - 1) * MONTHS_IN[s.unit] + 1, 1)
        month, day = (s.b, s.a) if s.unit == "either" and day_first else (s.a, s.b)
        return datetime(year, month, day) + timedelta(seconds=s.seconds)
    except ValueError:
        return None
