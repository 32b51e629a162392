"""What the text exports of laboratory systems share: a header of channels, then their columns."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace

from afwfdb.core.signal import Signal
from afwfdb.formats import leads
from afwfdb.formats.content import Content
from afwfdb.formats.hints import Hints
from afwfdb.formats.peekable import Opened
from afwfdb.formats.tables import cells
from afwfdb.formats.tables.column import names_intervals
from afwfdb.formats.tables.layout import EPOCH, Timeline, clock_at
from afwfdb.formats.tables.reading import read_table
from afwfdb.formats.tables.rowrate import simplest
from afwfdb.formats.tables.waveform import Channel, Waveform
from afwfdb.formats.text import Block
from afwfdb.formats.wfdb.times import Clock

_ROUNDING = 5e-5
_QUANTITY = re.compile(r"[\s\"]*([\d.,]{1,30}(?:[eE][-+]?\d{1,3})?) ?([^\s\",;]*)")


def is_overruled(hints: Hints) -> bool:
    """Whether the user asks for a column of intervals or beat times."""
    return bool(hints.unit) or hints.times is not None or names_intervals(hints.column or "")


def as_any_table(opened: Opened, hints: Hints) -> Content:
    """The file as if its maker were unknown."""
    return read_table(opened.blocks(), opened, hints)


def dialect_of(line: str) -> cells.Dialect:
    """How a line is cut. A spreadsheet may have put its own separator for the maker's."""
    return cells.Dialect(next((sign for sign in "\t;," if sign in line), cells.ONE_COLUMN))


def quantity(text: str) -> tuple[float, str]:
    """The number and the unit in ``5mv`` or ``0,005 s``; NaN if there is no number."""
    match = _QUANTITY.match(cells.with_micro(text))
    return (cells.number(match[1]), match[2]) if match else (math.nan, "")


def rate_of(seconds: float) -> float | None:
    """The rate whose time from sample to sample was rounded to this: 360 for 0.0027777."""
    return (
        simplest((1 - _ROUNDING) / seconds, (1 + _ROUNDING) / seconds) if seconds > 1e-9 else None
    )


def start_at(timeline: Timeline, first: str) -> Clock | None:
    """The clock at the first cell of a time column, if that counts from 1970."""
    seconds = float(timeline.seconds([first])[0])
    return clock_at(seconds, True) if seconds > EPOCH else None


def ecg_leads(every: Waveform, rows: Iterable[Block], name: str, hints: Hints) -> list[Signal]:
    """Of every channel, the one that the user names, or else those that are named like an ECG."""
    return replace(every, leads=chosen(every, name, hints)).read(rows, name, hints)


def chosen(every: Waveform, name: str, hints: Hints) -> list[Channel]:
    """The channels to read. --column counts the file's columns from 1, and --signal from 0."""
    by_column = [channel for channel in every.leads if hints.column == str(channel.column + 1)]
    if by_column:
        return by_column
    names, units = [c.name for c in every.leads], [c.unit for c in every.leads]
    return [every.leads[i] for i in leads.choose(names, units, hints.signal or hints.column, name)]
