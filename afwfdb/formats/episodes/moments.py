"""The times in an episode table, as people and spreadsheets write them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime

from afwfdb.core.errors import InputError
from afwfdb.formats.wfdb.times import Clock, elapsed_seconds, spoken_seconds

_DAY, _NOON = 86400, 12
_SPREADSHEET_EPOCH = date(1899, 12, 31)  # a spreadsheet's date for a time with none
_OF_DAY = re.compile(
    r"(?<![\d:])(\d{1,2}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?![\d:])(?: ?([ap])\.?m\.?)?", re.ASCII
)
_DATE = re.compile(r"(\d{1,4})[-/.](\d{1,2})[-/.](\d{1,4})", re.ASCII)
_DAYS_LATER = re.compile(r"\+(\d{1,4})d", re.ASCII)
_NUMBER = re.compile(r"\d{1,3}(?:[., ]\d{3})+(?:[.,]\d+)?", re.ASCII)  # that may be in groups
_DECIMALS = re.compile(
    r"(?:\d{4,}|0|\d[\d., ]*[., ]\d{3})([.,])\d+|\d+([.,])(?:\d\d?|\d{4,})", re.ASCII
)
_WORDED_DATES = ("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y")
_SAMPLE = re.compile(r"s(\d{1,15})", re.ASCII)
_SCIENTIFIC = re.compile(r"\d+\.?\d*e[-+]?\d{1,2}", re.ASCII)
_DURATION = re.compile(r"(\d{1,4}) days?,? (.+)", re.ASCII)  # as pandas and Python print one


@dataclass(frozen=True)
class Moment:
    """Each way to read one cell. ``14:30:00`` is both an elapsed time and a time of day.

    Attributes
    ----------
    seconds, sample
        From the start of the recording. Its end is infinitely many seconds.
    of_day
        Seconds after midnight.
    dates
        The days that its date may mean: ``3/4/2026`` means two.
    days_later
        The days after that of the recording's start, if it counts them.
    """

    seconds: float | None = None
    sample: int | None = None
    of_day: float | None = None
    dates: tuple[date, ...] = ()
    days_later: int | None = None

    @classmethod
    def parse(cls, cell: str, thousands: str = "") -> Moment | None:
        """None if it is no time. Numbers may have the mark `thousands`, or spaces for that."""
        text = " ".join(cell.lower().split())
        if _NUMBER.fullmatch(text):
            text = text.replace(" ", "").replace(thousands, "")
        text = re.sub(r"(?<=\d),(?=\d+$)", ".", text)
        if text == "e":
            return cls(seconds=math.inf)
        if sample := _SAMPLE.fullmatch(text):
            return cls(sample=int(sample[1]))
        if _SCIENTIFIC.fullmatch(text):
            return cls(seconds=float(text))
        if (days := _DURATION.fullmatch(text)) and (rest := elapsed_seconds(days[2])) is not None:
            return cls(seconds=int(days[1]) * _DAY + rest)
        seconds, clock = spoken_seconds(text), _clock_time(text.removeprefix("[").rstrip("]"))
        if seconds is None:
            return clock
        return cls(seconds, of_day=clock.of_day if clock else None)

    def elapsed(self, fs: float) -> float | None:
        """Its seconds as an elapsed time, where samples are counted at `fs`."""
        return self.seconds if self.sample is None else self.sample / fs

    def by_clock(self, clock: Clock, not_before: float) -> float | None:
        """Its seconds from the start as a clock time; with no date, the first that is possible."""
        if self.of_day is None:
            return None
        return clock.seconds_until(self.of_day, self.dates, self.days_later, not_before)


def thousands_mark(cells: Iterable[str], separator: str, name: str) -> str:
    """Whether ``1,200`` or ``1.200`` is over a thousand, by the decimals of the other times."""
    texts = [" ".join(cell[:80].split()) for cell in cells]
    decimals = {found[1] or found[2] for found in map(_DECIMALS.fullmatch, texts) if found}
    if len(decimals) == 1:
        return "," if "." in decimals else "."
    doubtful = [text for text in texts if "," in text and _NUMBER.fullmatch(text)]
    if doubtful and separator != ";":
        raise InputError(
            f"{name}: the comma in {doubtful[0]} may mark decimals or thousands; save the times "
            "with a decimal point and no other mark"
        )
    return ""


def _clock_time(text: str) -> Moment | None:
    found = _OF_DAY.search(text)
    if found is None or int(found[1]) > (_NOON if found[4] else 23):
        return None
    hour = int(found[1]) % _NOON + _NOON * (found[4] == "p") if found[4] else int(found[1])
    of_day = hour * 3600 + int(found[2]) * 60 + float(found[3] or 0)
    rest = (text[: found.start()].removesuffix("t") + text[found.end() :]).strip(" ,")
    if not rest:
        return Moment(of_day=of_day)
    if later := _DAYS_LATER.fullmatch(rest):
        return Moment(of_day=of_day, days_later=int(later[1]))
    dates = (
        tuple(_dates(*parts.groups())) if (parts := _DATE.fullmatch(rest)) else tuple(_worded(rest))
    )
    if dates and 0 <= (days := (dates[0] - _SPREADSHEET_EPOCH).days) < 365:
        return Moment(seconds=days * _DAY + of_day)  # an elapsed time of over a day
    return Moment(of_day=of_day, dates=dates) if dates else None


def _worded(text: str) -> Iterator[date]:
    for form in _WORDED_DATES:
        with suppress(ValueError):
            yield datetime.strptime(" ".join(re.split("[-, ]+", text)), form).date()


def _dates(first: str, middle: str, last: str) -> Iterator[date]:
    orders = [(first, middle, last)]
    if len(first) < 4:
        year = last if len(last) > 2 else str(datetime.strptime(last.zfill(2), "%y").year)
        orders = [(year, middle, first), (year, first, middle)]
    for order in orders:
        with suppress(ValueError):
            yield date(*map(int, order))
