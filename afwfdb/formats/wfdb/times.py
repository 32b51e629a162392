"""Times as the WFDB tools read and print them."""

from __future__ import annotations

import re
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

from afwfdb.core import limits
from afwfdb.core.errors import UsageError

_ELAPSED = re.compile(r"(?:(?:(\d{1,9}):)?(\d{1,9}):)?(\d{1,12}\.?\d*|\.\d+)", re.ASCII)
_NO_DATE = date(1900, 1, 1)


def elapsed_seconds(text: str) -> float | None:
    """The seconds in ``90``, ``5:0`` or ``1:2:3.5``; None for other text."""
    match = _ELAPSED.fullmatch(text)
    if match is None:
        return None
    return int(match[1] or 0) * 3600 + int(match[2] or 0) * 60 + float(match[3])


@dataclass(frozen=True)
class Time:
    """A time that the user gave: seconds, a sample number, or (with neither) the record's end."""

    seconds: float | None = None
    sample: int | None = None

    @classmethod
    def parse(cls, text: str) -> Time:
        """Read ``90``, ``5:0``, ``1:2:3.5``, ``s1000`` or ``e``."""
        if text == "e":
            return cls()
        if re.fullmatch(r"s[0-9]{1,15}", text):
            return cls(sample=int(text[1:]))
        seconds = elapsed_seconds(text)
        if seconds is None:
            raise UsageError(f"{text!r} is no time; write it like 90, 5:0, 1:2:3.5, s1000 or e")
        return cls(seconds=seconds)

    def samples(self, fs: float, header_fs: float | None = None) -> int | None:
        """The sample at `fs`, or None for the end. ``sN`` counts samples at `header_fs`."""
        if self.sample is not None:
            return min(int(self.sample * fs / (header_fs or fs) + 0.5), limits.SAMPLE)
        return None if self.seconds is None else min(int(self.seconds * fs + 0.5), limits.SAMPLE)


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
