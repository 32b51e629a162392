"""Times as the WFDB tools read and print them."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta

from afwfdb.core import limits
from afwfdb.core.errors import UsageError

_ELAPSED = re.compile(r"(?:(?:(\d{1,9}):)?(\d{1,9}):)?(\d{1,12}\.?\d*|\.\d+)", re.ASCII)
_SPOKEN = re.compile(r"(\d{1,9}(?:\.\d+)?) ?(ms|min|sec|s|m|h|d)")
_OF_DAY = re.compile(
    r"\[([01]?\d|2[0-3]):([0-5]?\d)(?::([0-5]?\d(?:\.\d*)?))?(?: ([\d/]{8,10})| (\d{1,4}))?\]",
    re.ASCII,
)
_DAY = 86400
_UNITS = {"ms": 0.001, "s": 1, "sec": 1, "m": 60, "min": 60, "h": 3600, "d": _DAY}
_SLACK = 1.0  # seconds by which a clock time, being rounded, may precede the recording
_NO_DATE = date(1900, 1, 1)


def elapsed_seconds(text: str) -> float | None:
    """The seconds in ``90``, ``5:0`` or ``1:2:3.5``; None for other text."""
    match = _ELAPSED.fullmatch(text)
    if match is None:
        return None
    return int(match[1] or 0) * 3600 + int(match[2] or 0) * 60 + float(match[3])


def spoken_seconds(text: str) -> float | None:
    """The same, or the seconds in ``30s``, ``5min``, ``2h`` or ``1h30min``."""
    if not re.fullmatch(f"(?:{_SPOKEN.pattern} ?){{1,5}}", text, re.ASCII):
        return elapsed_seconds(text)
    return sum(float(count) * _UNITS[unit] for count, unit in _SPOKEN.findall(text))


@dataclass(frozen=True)
class Time:
    """A time that the user gave: seconds, a sample number, a time of day, or else the record's end.

    A time `of_day` is in seconds after midnight, perhaps on a `day` or some `days_later`.
    """

    seconds: float | None = None
    sample: int | None = None
    of_day: float | None = None
    day: date | None = None
    days_later: int | None = None
    text: str = field(default="", compare=False)

    @classmethod
    def parse(cls, text: str) -> Time:
        """Read ``90``, ``5:0``, ``1:2:3.5``, ``5min``, ``s1000``, ``[14:30:00]`` or ``e``."""
        if text == "e":
            return cls()
        if re.fullmatch(r"s[0-9]{1,15}", text):
            return cls(sample=int(text[1:]))
        if match := _OF_DAY.fullmatch(text):
            of_day = int(match[1]) * 3600 + int(match[2]) * 60 + float(match[3] or 0)
            with suppress(ValueError):
                day = datetime.strptime(match[4], "%d/%m/%Y").date() if match[4] else None
                return cls(None, None, of_day, day, int(match[5]) if match[5] else None, text)
        if (seconds := spoken_seconds(text)) is None:
            raise UsageError(
                f"{text!r} is no time; write it like 90, 5:0, 1:2:3.5, 5min, s1000, [14:30:00] or e"
            )
        return cls(seconds=seconds, text=text)

    def on(self, clock: Clock | None, not_before: float = 0) -> Time:
        """The same as an elapsed time."""
        if self.of_day is None:
            return self
        if clock is None:
            raise UsageError(f"{self.text} is a clock time, but the recording has no clock")
        dates = (self.day,) if self.day else ()
        seconds = clock.seconds_until(self.of_day, dates, self.days_later, not_before)
        if seconds < -_SLACK:
            raise UsageError(f"{self.text} is before the recording, which starts at {clock.at(0)}")
        return Time(seconds=max(seconds, 0))

    def samples(self, fs: float, header_fs: float | None = None) -> int | None:
        """The sample at `fs`, or None for the end. ``sN`` counts samples at `header_fs`."""
        self.on(None)  # a time of day must have been put on its clock
        if self.sample is not None:
            return min(int(self.sample * fs / (header_fs or fs) + 0.5), limits.SAMPLE)
        return None if self.seconds is None else min(int(self.seconds * fs + 0.5), limits.SAMPLE)

    def slip(self, clock: Clock | None, length: float) -> str | None:
        """A remark, if it is past the end of so many seconds and may be meant by the clock."""
        if (
            clock is None
            or not _OF_DAY.fullmatch(f"[{self.text}]")
            or (self.seconds or 0) <= length
        ):
            return None
        return (
            f"{self.text} is taken as elapsed time, which is past the end; for the clock, which "
            f"starts at {clock.at(0)}, write [{self.text}]"
        )


def elapsed(sample: int, fs: float) -> str:
    """``m:ss.mmm`` or ``h:mm:ss.mmm``, rounded as the WFDB tools round."""
    whole = int(sample / fs)
    whole, milliseconds = divmod(whole * 1000 + int((sample - whole * fs) * 1000 / fs + 0.5), 1000)
    hours, minutes, seconds = whole // 3600, whole // 60 % 60, whole % 60
    front = f"{hours}:{minutes:02}" if hours else f"{minutes}"
    return f"{front}:{seconds:02}.{milliseconds:03}"


@dataclass(frozen=True)
class Clock:
    """The time of day, and perhaps the date, at a record's sample 0."""

    start: datetime
    dated: bool

    @classmethod
    def of(cls, day: date | None, seconds: float) -> Clock:
        """So many seconds after the start of a day, which may be unknown."""
        midnight = datetime.combine(day or _NO_DATE, time())
        return cls(midnight + timedelta(seconds=seconds), dated=day is not None)

    @classmethod
    def parse(cls, text: str | None) -> Clock | None:
        """Read what `str` gives; None for anything else."""
        if not text:
            return None
        try:
            return cls(
                datetime.fromisoformat(text if "T" in text else f"{_NO_DATE}T{text}"), "T" in text
            )
        except ValueError:
            return None

    def __str__(self) -> str:
        text = self.start.isoformat(
            timespec="milliseconds" if self.start.microsecond else "seconds"
        )
        return text if self.dated else text.partition("T")[2]

    def seconds_until(
        self, of_day: float, dates: Sequence[date], days_later: int | None, not_before: float
    ) -> float:
        """Until a time of day: on the nearest of some dates, or else the first that is possible."""
        midnight = datetime.combine(self.start.date(), time())
        seconds = of_day - (self.start - midnight).total_seconds()
        if dates and self.dated:
            return min((seconds + (day - midnight.date()).days * _DAY for day in dates), key=abs)
        if days_later is not None:
            return seconds + days_later * _DAY
        return seconds + _DAY * math.ceil((not_before - _SLACK - seconds) / _DAY)

    def at(self, seconds: float) -> str:
        """The clock time after so many seconds; with no date, ``+1d`` marks the next day."""
        try:
            moment = self.start + timedelta(seconds=seconds)
        except OverflowError:
            return "-"
        if self.dated:
            return moment.isoformat(" ", timespec="seconds")
        days = (moment.date() - self.start.date()).days
        return f"{moment:%H:%M:%S}" + (f" +{days}d" if days else "")
