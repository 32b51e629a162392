"""The text export of BIOPAC's AcqKnowledge and Student Lab.

Its header has a title, ``5 msec/sample``, ``2 channels``, and a line each for the name and the
unit of each channel. Then may come the heads of the columns, ``min CH1 CH2``, and their numbers
of samples. The column of times is optional, and too coarse to be of use.
"""

import re
from collections.abc import Iterator
from itertools import islice

from afwfdb.core.errors import InputError
from afwfdb.formats.content import Content
from afwfdb.formats.devices import channels
from afwfdb.formats.hints import Hints
from afwfdb.formats.peekable import Opened
from afwfdb.formats.tables import cells
from afwfdb.formats.tables.layout import clock_at
from afwfdb.formats.tables.waveform import Channel, Waveform
from afwfdb.formats.text import skipping
from afwfdb.formats.wfdb.times import Clock

_OPENING = 12  # lines
_PACE = re.compile(r'(?m)^"?([\d.,e+-]{1,30}) *(m?)sec/sample.*\n\W*(\d{1,3}) channels?\b')
_LENGTH = re.compile(r"\s*([1-9]\d+( samples)?)?\s*")
_TRIMMED = ' \t,;"'


def _pace(opened: Opened) -> re.Match[str] | None:
    return _PACE.search("\n".join(line[:200] for line in islice(opened.lines(), _OPENING)))


def matches(opened: Opened) -> bool:
    """Whether it gives the time of a sample and the number of channels in BIOPAC's words."""
    return _pace(opened) is not None


def read(opened: Opened, hints: Hints) -> Iterator[Content]:
    """The channels that are named like an ECG."""
    if channels.is_overruled(hints):
        yield channels.as_any_table(opened, hints)
        return
    pace = _pace(opened)
    assert pace is not None
    seconds, count = cells.number(pace[1]) * (1e-3 if pace[2] else 1), int(pace[3])
    first = pace.string.count("\n", 0, pace.end()) + 1
    end = first + 2 * count
    lines = list(islice(opened.lines(), end + 3))
    if len(lines) < end + 3:
        raise InputError(f"{opened.name} is a BIOPAC export with no samples")
    dialect = channels.dialect_of(lines[end + 2] if count > 1 else lines[end])
    trimmed = "".join(f"{line.rstrip(_TRIMMED)}\n" for line in lines[end:])
    heads, lengths = dialect.rows(trimmed)[:2]
    fields = [cells.with_micro(line.strip(_TRIMMED))[:40] for line in lines[first:end]]
    timed = int(len(heads) > count)
    found = [Channel(timed + n, fields[2 * n], fields[2 * n + 1]) for n in range(count)]
    waveform = Waveform(dialect, found, channels.rate_of(seconds))
    if "CH" in lines[end]:
        end += 1 + all(map(_LENGTH.fullmatch, lengths))
    leads = channels.ecg_leads(waveform, skipping(opened.blocks(), end), opened.name, hints)
    yield Content(opened.about(_start(lines[:first])), leads=leads)


def _start(titles: list[str]) -> Clock | None:
    said = (line.strip(_TRIMMED).partition("Recording on:")[2] for line in titles)
    stamp = next(filter(None, map(cells.stamp, said)), None)
    return clock_at(stamp.seconds, stamp.dated) if stamp else None
