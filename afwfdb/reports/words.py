"""Times, shares and names in words, and what every report says."""

import posixpath

from afwfdb.formats.wfdb.times import Clock, elapsed
from afwfdb.reports.figures import Burden
from afwfdb.reports.periods import DAY, HOUR, MINUTE

DISCLAIMER = "Made by a research tool, not a medical device. This is not a diagnosis."
NO_BEATS = (
    "Rates, pauses and ECG strips need the beats, which these labels lack. Give afreport the "
    "recording itself, or afdetect --scores, or name the record with -r."
)
NO_TYPES = "Ectopic beats are not counted: the beats come with no types, or all as N."


def exact(seconds: float | None) -> str:
    """A time to the millisecond, which -f and -t take."""
    return "-" if seconds is None else elapsed(round(seconds * 1000), 1000)


def whole(seconds: float) -> str:
    """An elapsed time without its fraction."""
    return exact(seconds).partition(".")[0]


def lasting(seconds: float | None) -> str:
    """A length of time in its two largest units, such as ``9 min 12 s``. It is never rounded up."""
    if seconds is None:
        return "-"
    if seconds < MINUTE:
        return f"{int(seconds * 10 + 1e-6) / 10:g} s"
    if seconds < HOUR:
        return _in_units(seconds, "min", MINUTE, "s", 1)
    if seconds < 2 * DAY:
        return _in_units(seconds, "h", HOUR, "min", MINUTE)
    return _in_units(seconds, "d", DAY, "h", HOUR)


def _in_units(seconds: float, large: str, size: int, small: str, part: int) -> str:
    count, rest = divmod(int(seconds), size)
    return f"{count} {large}" + (f" {rest // part} {small}" if rest >= part else "")


def share(percent: float | None) -> str:
    """A percentage that reads 0 or 100 only if it is."""
    if percent is None:
        return "-"
    if 0 < percent < 0.1 or 99.9 < percent < 100:
        return "<0.1%" if percent < 1 else ">99.9%"
    return f"{percent:.1f}".removesuffix(".0") + "%"


def moment(burden: Burden, seconds: float | None) -> str:
    """The clock time of an elapsed time, or else that itself."""
    if seconds is None:
        return "-"
    clock = Clock.parse(burden.start)
    return clock.at(seconds) if clock else whole(seconds)


def short_name(record: str) -> str:
    """A record's name for a title: without the folders of an absolute path or an address."""
    return (
        posixpath.basename(record) if record.startswith(("/", "../")) or "://" in record else record
    )
