"""Hexoskin's CSV files: a time in fractions of a second since 1970, then the channels.

The names are like ``time [s/256]`` and ``ECG_I [mV](/api/datatype/4113/)``.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from afwfdb.formats import leads
from afwfdb.formats.content import Content
from afwfdb.formats.devices import channels
from afwfdb.formats.hints import Hints
from afwfdb.formats.peekable import Opened
from afwfdb.formats.tables.column import names_intervals
from afwfdb.formats.tables.layout import Timeline
from afwfdb.formats.tables.reading import read_table
from afwfdb.formats.tables.waveform import Channel, Waveform
from afwfdb.formats.text import skipping

_OPENING = 8  # lines that a spreadsheet may have put above the names
_TIME = re.compile(r'"?time \[s/([1-9]\d{0,5})\]', re.IGNORECASE)
_UNIT_OF_TIME = re.compile(r"(?<=ime) \[s/\d+\]")
_NAME = re.compile(r"([^\[(]*)(?:\[(.*?)\])?")


def matches(opened: Opened) -> bool:
    """Whether one of its first lines starts with such a time."""
    return any(map(_TIME.match, islice(opened.lines(), _OPENING)))


def read(opened: Opened, hints: Hints) -> Iterator[Content]:
    """Its ECG; or else its intervals, which may be counted in the same fractions."""
    lines = list(islice(opened.lines(), _OPENING + 1))
    place, time = next((n, match) for n, match in enumerate(map(_TIME.match, lines)) if match)
    ticks, dialect = int(time[1]), channels.dialect_of(lines[place])
    names, *rows = dialect.rows("\n".join([*lines[place:], ""]))
    found = [_channel(column, name) for column, name in enumerate(names) if column and name]
    has_ecg = hints.wants_signal or any(leads.is_lead(channel.name) for channel in found)
    if has_ecg and not channels.is_overruled(hints):
        timeline = Timeline(0, 1 / ticks)
        waveform = Waveform(dialect, found, timeline=timeline)
        about = opened.about(channels.start_at(timeline, rows[0][0] if rows else ""))
        text = skipping(opened.blocks(), place + 1)
        yield Content(about, leads=channels.ecg_leads(waveform, text, opened.name, hints))
    else:
        # Any other table would have seconds under such a name.
        text = (replace(part, text=_UNIT_OF_TIME.sub("", part.text, 1)) for part in opened.blocks())
        yield read_table(text, opened, _counted_in(ticks, found, hints))


def _channel(column: int, text: str) -> Channel:
    match = _NAME.match(text[:200])
    assert match is not None
    return Channel(column, match[1].strip(), match[2])


def _counted_in(ticks: int, found: list[Channel], hints: Hints) -> Hints:
    """The hints for intervals, which are samples if they have the unit of the time."""
    if not hints.unit and any(names_intervals(c.name) and c.unit == f"s/{ticks}" for c in found):
        return replace(hints, unit="samples", fs=ticks)
    return hints
