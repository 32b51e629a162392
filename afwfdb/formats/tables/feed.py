"""An ECG in text that is still being written: its samples on an even clock, as they arrive.

All that is decided rests on fixed rows, never on how many have arrived.
"""

from collections.abc import Iterable, Iterator, Mapping
from itertools import chain

import numpy as np

from afwfdb.core.arrays import Floats
from afwfdb.core.notes import note
from afwfdb.core.signal import Feed
from afwfdb.formats.content import Content
from afwfdb.formats.gaps import check_span
from afwfdb.formats.hints import Hints
from afwfdb.formats.peekable import Opened
from afwfdb.formats.spool import Spool
from afwfdb.formats.tables.dropouts import forward, pacing_of
from afwfdb.formats.tables.waveform import Waveform
from afwfdb.formats.text import Block

FIRST_LINES = 200  # decide the layout: 4 s at the lowest rate
_FIRST_SECONDS, _MOST_ROWS = 3.5, 100_000  # of a time column decide the rate
_DROPOUT = 0.25  # seconds; a shorter step of the time column may be a packet's
_WAITING = "the result waits for more signal, until {} ends; --delay 32 gives it live"


def content_of(
    waveform: Waveform,
    rows: Iterable[Block],
    opened: Opened,
    hints: Hints,
    about: Mapping[str, str],
) -> Content:
    """The ECG in some rows: whole, or as a feed if the hints ask for that."""
    if hints.is_live_for(opened.is_pipe):
        return Content(about, feed=_feed(waveform, rows, opened.name, hints))
    if hints.pace == "aloud" and opened.is_pipe:
        rows = _aloud(rows, opened)
    return Content(about, leads=waveform.read(rows, opened.name, hints))


def _aloud(rows: Iterable[Block], opened: Opened) -> Iterator[Block]:
    is_said = False
    for block in rows:
        yield block
        if not is_said and not opened.is_ready():
            note(_WAITING.format(opened.name))
            is_said = True


def _feed(waveform: Waveform, rows: Iterable[Block], name: str, hints: Hints) -> Feed:
    tables = waveform.tables(rows, name)
    names = [lead.name for lead in waveform.leads]
    if waveform.timeline is None:
        return Feed(names, hints.rate(waveform.fs, name), ((0, table) for table in tables))
    first, rest = _first_seconds(tables)
    times = Spool("f8", name)
    times.add(first[:, -1])
    found = pacing_of(times)
    fs = hints.rate(waveform.fs or hints.fs or found.fs, name)
    if found.yields_to(fs, name):
        return Feed(names, fs, ((0, table[:, :-1]) for table in chain([first], rest)))
    usual = float(np.quantile(np.diff(first[:, -1]), 0.999, method="lower"))
    return Feed(names, fs, _with_dropouts(chain([first], rest), fs, _DROPOUT + usual, name))


def _first_seconds(tables: Iterator[Floats]) -> tuple[Floats, Iterator[Floats]]:
    held: Floats = np.zeros((0, 0))
    for table in tables:
        held = np.vstack([held, table]) if len(held) else table
        passed = np.abs(held[:, -1] - held[:1, -1]) >= _FIRST_SECONDS
        passed[:FIRST_LINES], passed[_MOST_ROWS:] = False, True
        if passed.any():
            count = int(passed.argmax())
            return held[:count], chain([held[count:]], tables)
    return held, tables


def _with_dropouts(
    tables: Iterable[Floats], fs: float, longest: float, name: str
) -> Iterator[tuple[int, Floats]]:
    last: Floats = np.zeros(0)
    for table in filter(len, tables):
        steps = np.diff(table[:, -1], prepend=last if len(last) else table[0, -1])
        last, jumps = table[-1:, -1], np.flatnonzero((steps > longest) | (steps < -1))
        lost = [0.0, *(forward(step - 1 / fs) for step in steps[jumps].tolist())]
        check_span(max(lost), name)
        parts = np.split(table[:, :-1], jumps)
        yield from ((round(seconds * fs), part) for seconds, part in zip(lost, parts, strict=True))
