"""The ECG of a Shimmer sensor, from Consensys or ShimmerCapture.

Each signal may come raw and calibrated. Its name says which, ``Shimmer_B64E_ECG_LL-RA_24BIT_CAL``,
or else a row under the names does. A row of units follows.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, takewhile, zip_longest

from afwfdb.formats.content import Content
from afwfdb.formats.devices import channels
from afwfdb.formats.hints import Hints
from afwfdb.formats.peekable import Opened
from afwfdb.formats.tables import cells
from afwfdb.formats.tables.layout import Timeline
from afwfdb.formats.tables.waveform import Channel, Waveform
from afwfdb.formats.text import skipping

_OPENING = 12  # lines
_LEAD = re.compile(r"ECG[_ ]((?:LL|LA|RA|Vx)[-_ ](?:LL|LA|RA|RL))", re.IGNORECASE)
_TIME = re.compile(r"time ?stamp", re.IGNORECASE)
_RAW = re.compile(r"\b(RAW|UNCAL)\b")
_TICK = 1 / 32768  # seconds in a raw time stamp


@dataclass(frozen=True)
class _Head:
    """What stands above a column, and its first cell."""

    column: int
    words: str
    unit: str
    first: str

    @property
    def is_raw(self) -> bool:
        return bool(_RAW.search(self.words.replace("_", " ")))


def _is_names(line: str) -> bool:
    return bool(_LEAD.search(line) and _TIME.search(line))


def matches(opened: Opened) -> bool:
    """Whether one of its first lines names a time stamp, and a lead by its electrodes."""
    return any(map(_is_names, islice(opened.lines(), _OPENING)))


def read(opened: Opened, hints: Hints) -> Iterator[Content]:
    """Its leads, calibrated if the file has them so."""
    if channels.is_overruled(hints):
        yield channels.as_any_table(opened, hints)
        return
    lines = list(islice(opened.lines(), _OPENING + 4))
    place = next(n for n, line in enumerate(lines) if _is_names(line))
    dialect = channels.dialect_of(lines[place])
    names, *rows = dialect.rows("\n".join([*lines[place:], ""]))
    under = list(takewhile(lambda row: not re.match(r"[-+ ]*\d", "".join(row)), rows))
    first = next(iter(rows[len(under) :]), [])
    columns = enumerate(zip_longest(first, names, *under, fillvalue=""))
    heads = [_Head(n, " ".join(above), above[-1], cell) for n, (cell, *above) in columns]
    timeline = _timeline([head for head in heads if _TIME.search(head.words)])
    waveform = Waveform(dialect, _leads(heads), timeline=timeline)
    start = channels.start_at(timeline, heads[timeline.column].first)
    text = skipping(opened.blocks(), place + 1 + len(under))
    yield Content(opened.about(start), leads=channels.ecg_leads(waveform, text, opened.name, hints))


def _leads(heads: list[_Head]) -> list[Channel]:
    """Each pair of electrodes once. Breathing and status bytes have ECG in their names too."""
    found: dict[str, Channel] = {}
    for head in sorted(heads, key=lambda head: head.is_raw):
        if match := _LEAD.search(head.words):
            name = f"ECG {match[1][:2]}-{match[1][3:]}"
            found.setdefault(name, Channel(head.column, name, None if head.is_raw else head.unit))
    return list(found.values())


def _timeline(heads: list[_Head]) -> Timeline:
    """The sensor's own clock is steadier than the computer's, and calibrated it never wraps."""
    head = min(heads, key=lambda head: ("system" in head.words.lower(), head.is_raw))
    if cells.stamp(head.first):
        return Timeline(head.column, None)
    return Timeline(head.column, _TICK if head.is_raw or "tick" in head.unit.lower() else 1e-3)
