"""A WFDB header, read as leniently as the C library reads it.

The parser is ours because wfdb 4.3.1 takes a second to import, reads ``µV`` as volts and a gain of
``1.0E+02`` as 1, and refuses forms that the C library reads.
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from datetime import date
from itertools import takewhile
from typing import NamedTuple

from afwfdb.core import limits
from afwfdb.core.errors import InputError
from afwfdb.formats.spelling import decoded, plain_unit
from afwfdb.formats.wfdb.times import Clock, elapsed_seconds

EDF = (".edf", ".bdf")  # such a file is a header and its signals in one
NOTHING = "~"  # in place of the name of a segment or a signal file

_RECORD = re.compile(r"[^\s/<]+(?:/(\d{1,9}))?\s+\+?(\d{1,9})\S*(.*)", re.ASCII)
_NUMBER = re.compile(r"[-+]?(?:\d+(?:[.,]\d*)?|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_LARGEST = 1e18  # no field means anything by a number beyond this, or as near to 0
_COUNTS = 5  # fields between gain and name: resolution, zero, initial value, checksum, block size
_DEFAULT_GAIN = 200.0  # of a signal that is not calibrated


class SignalLine(NamedTuple):
    """What a header says of one signal."""

    file: str
    format: int | None
    per_frame: int  # samples
    skew: int  # stored samples before sample 0
    offset: int  # bytes before the file's samples
    gain: float  # steps in one unit
    baseline: int
    unit: str
    initial: int  # the value that the differences of format 8 start from
    checksum: int
    name: str

    @property
    def is_stored(self) -> bool:
        """Whether a file holds it. Format 0 marks a signal without samples."""
        return self.format != 0 and self.file != NOTHING


class SegmentLine(NamedTuple):
    """A record that is a part of another, and its frames."""

    name: str
    length: int


@dataclass(frozen=True)
class Header:
    """A record's header. What it does not state is None; so is a length of 0."""

    fs: float | None = None
    length: int | None = None
    clock: Clock | None = None
    signal_lines: tuple[SignalLine, ...] = ()
    segment_lines: tuple[SegmentLine, ...] = ()
    is_whole: bool = True  # it has a line for each signal or segment that it announces

    @property
    def signal_files(self) -> tuple[str, ...]:
        """The files that hold its samples, each once."""
        return tuple(dict.fromkeys(line.file for line in self.signal_lines if line.is_stored))

    @property
    def segments(self) -> tuple[str, ...]:
        """The records that it is made of, each once."""
        return tuple(dict.fromkeys(name for name, _ in self.segment_lines if name != NOTHING))


def is_edf(name: str) -> bool:
    """Whether a name is that of an EDF or BDF file."""
    return name.lower().endswith(EDF)


def parse(data: bytes, name: str) -> Header:
    """Read a single- or multi-segment header; `name` is for messages.

    Only the first line must be sound, since annotations need no more.
    """
    first, *rest = _lines(data) or [""]
    match = _RECORD.fullmatch(first)
    if match is None:
        raise InputError(f"{name} is no WFDB header: it has no line like 'NAME 2 250 9000'")
    segments, signals = int(match[1] or 0), int(match[2])
    rate, length, time, day, _ = _fields(match[3].partition("#")[0], 5)
    if rate and not limits.FREQUENCY[0] <= _number(rate) <= limits.FREQUENCY[1]:
        raise InputError(f"{name} states an unusable sampling frequency: {rate[:40]}")
    if ":" in length or not 0 <= _number(length) <= limits.SAMPLE:
        raise InputError(f"{name} states an unusable number of samples: {length[:40]}")
    return Header(
        fs=_number(rate) or None,
        length=int(_number(length)) or None,
        clock=_clock(time, day),
        signal_lines=() if segments else tuple(map(_signal_line, rest[:signals])),
        segment_lines=tuple(map(_segment_line, rest[:segments])),
        is_whole=len(rest) >= (segments or signals),
    )


def _lines(data: bytes) -> list[str]:
    """The lines that are no comments. Each may have an encoding of its own."""
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):
        data = data.decode("utf-16", "replace").encode()
    lines = (line.strip() for line in data.removeprefix(b"\xef\xbb\xbf").splitlines())
    return [decoded(line) for line in lines if line and not line.startswith(b"#")]


def _fields(text: str, count: int) -> list[str]:
    """So many fields, empty where they are missing. The last is the rest of the text."""
    fields = text.split(maxsplit=count - 1)
    return fields + [""] * (count - len(fields))


def _number(text: str) -> float:
    """The number that a field starts with, or 0."""
    match = _NUMBER.match(text)
    value = float(match[0].replace(",", ".")) if match else 0.0
    return value if 1 / _LARGEST < abs(value) < _LARGEST else 0.0


def _after(mark: str, text: str) -> int:
    """The whole number after a mark, or 0."""
    return int(_number(text.partition(mark)[2]))


def _segment_line(line: str) -> SegmentLine:
    name, length, _ = _fields(line, 3)
    return SegmentLine(name, max(int(_number(length)), 0))


def _signal_line(line: str) -> SignalLine:
    """Read ``FILE FORMATxSAMPLES:SKEW+OFFSET GAIN(BASELINE)/UNIT COUNTS... NAME``."""
    file, form, scale, rest = _fields(line, 4)
    gain, _, unit = scale.partition("/")
    *counts, name = _fields(rest, _COUNTS + 1)
    if not _NUMBER.fullmatch(counts[-1]):  # some writers leave out counts, and keep the name
        stated = len(list(takewhile(_NUMBER.fullmatch, counts)))
        counts[stated:], name = [""] * (_COUNTS - stated), _fields(rest, stated + 1)[-1]
    _, zero, initial, checksum, _ = counts
    return SignalLine(
        file=file,
        format=int(_number(form)) if _NUMBER.match(form) else None,
        per_frame=max(_after("x", form), 1),
        skew=max(_after(":", form), 0),
        offset=max(_after("+", form), 0),
        gain=_number(gain) or _DEFAULT_GAIN,
        baseline=_after("(", gain) if "(" in gain else int(_number(zero)),
        unit=plain_unit(unit) or "mV",
        initial=int(_number(initial or zero)),
        checksum=int(_number(checksum)),
        name=name,
    )


def _clock(time: str, day: str) -> Clock | None:
    seconds = elapsed_seconds(time)
    if seconds is None or seconds >= 86400:
        return None
    try:
        number, month, year = map(int, day.split("/"))
        if 0 <= year < 100:  # POSIX's rule for two digits; the WFDB library would say AD 89
            year += 1900 if year >= 69 else 2000
        return Clock.of(date(year, month, number), seconds)
    except (ValueError, OverflowError):  # no date, or the customary 0/0/0
        return Clock.of(None, seconds)
