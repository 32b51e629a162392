"""The text of ``rdsamp -p`` or ``-P``: a time, then each signal in its physical unit.

With ``-v`` it has a row of names and a row of units, and is known by the unit of its time.
Without, it is known by the fixed widths of its columns; ``-c`` then leaves a table like any other.
"""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from itertools import islice

import numpy as np

from afwfdb.core.notes import note
from afwfdb.formats.content import Content
from afwfdb.formats.devices import channels
from afwfdb.formats.hints import Hints
from afwfdb.formats.peekable import Opened
from afwfdb.formats.tables import cells, feed
from afwfdb.formats.tables.layout import Timeline, clock_at
from afwfdb.formats.tables.waveform import Channel, Waveform
from afwfdb.formats.text import Block, skipping
from afwfdb.formats.wfdb.times import Clock

_OPENING = 16  # lines
_NAMES = re.compile(r"[ ']*(Elapsed time|Time( +Date| and date)?|sample interval)[ ']*[\t,]")
_UNITS = re.compile(r"[ '(]*(seconds|minutes|hours|hh:mm:ss[^\t,]*|([\d.e-]+) sec)[')]*[\t,]")
_BARE_ROW = re.compile(r"(?:[ \d:.]{15}|\[[\d:./ ]+\])(?:\t(?=[^\t]{7}) *-?(?:\d+\.\d{3,8})?)+")
_SCALES = {"seconds": 1.0, "minutes": 60.0, "hours": 3600.0}
_BY_DECIMALS = {3: "seconds", 5: "minutes", 7: "hours"}
_AROUND_TIME = re.compile(r"(?m)^'?\[| [\d/ ]+\]'?|\]'?|'")
_SLOWEST = 0.021  # seconds from one sample of an ECG to the next


def matches(opened: Opened) -> bool:
    """Whether it has rdsamp's header or widths, and the rate of an ECG."""
    lines = list(islice(opened.lines(), _OPENING))
    is_bare = len(lines) == _OPENING and all(map(_BARE_ROW.fullmatch, lines))
    if not (is_bare or _has_header(lines)):
        return False
    waveform = _waveform(lines)
    if waveform.timeline is None:
        return waveform.fs is not None and waveform.fs * _SLOWEST > 1
    times = waveform.timeline.seconds([_time(line) for line in lines[2:]])
    return bool(0 < np.median(np.diff(times[::4])) < 4 * _SLOWEST)


def read(opened: Opened, hints: Hints) -> Iterator[Content]:
    """The signals that are named like an ECG; with no names, the first."""
    if channels.is_overruled(hints):
        yield channels.as_any_table(opened, hints)
        return
    lines = list(islice(opened.lines(), _OPENING))
    waveform, skipped = _waveform(lines), 2 * _has_header(lines)
    if not skipped and len(waveform.leads) > 1 and not (hints.signal or hints.column):
        note(f"{opened.name} names no signals, so signal 0 is taken for the ECG; see --signal")
    rows = _without_dates(skipping(opened.blocks(), skipped))
    waveform = replace(waveform, leads=channels.chosen(waveform, opened.name, hints))
    yield feed.content_of(waveform, rows, opened, hints, opened.about(_start(lines[skipped])))


def _has_header(lines: list[str]) -> bool:
    return len(lines) == _OPENING and bool(_NAMES.match(lines[0]) and _UNITS.match(lines[1]))


def _time(line: str) -> str:
    return re.split("[\t,]", _AROUND_TIME.sub("", line))[0]


def _waveform(lines: list[str]) -> Waveform:
    """All the signals, and how they are timed."""
    dialect = channels.dialect_of(lines[-1])
    names, units = (
        [c.strip(" '()")[:40] for c in line.split(dialect.separator)] for line in lines[:2]
    )
    if _has_header(lines):
        found = [Channel(n, *pair) for n, pair in enumerate(zip(names, units, strict=False))][1:]
        unit = units[0]
    else:
        found = [Channel(n, f"signal {n - 1}") for n in range(1, len(names))]
        unit = _BY_DECIMALS.get(len(names[0].partition(".")[2]), "")
    if ":" in _time(lines[-1]):
        return Waveform(dialect, found, timeline=Timeline(0, None))
    if unit in _SCALES:
        return Waveform(dialect, found, timeline=Timeline(0, _SCALES[unit]))
    return Waveform(dialect, found, channels.rate_of(channels.quantity(unit)[0]))


def _without_dates(text: Iterable[Block]) -> Iterator[Block]:
    """``[12:00:00.000 01/01/2020]`` as a time of day, which may pass midnight."""
    for part in text:
        yield replace(part, text=_AROUND_TIME.sub("", part.text)) if ":" in part.text else part


def _start(line: str) -> Clock | None:
    """Brackets mark a time of day. The day comes before the month."""
    inside = re.match(r"'?\[(.*?)\]", line)
    if inside is None:
        return None
    with suppress(ValueError):
        return Clock(datetime.strptime(inside[1], "%H:%M:%S.%f %d/%m/%Y"), True)
    stamp = cells.stamp(_time(line))
    return clock_at(stamp.seconds, False) if stamp else None
