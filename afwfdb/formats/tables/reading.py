"""Any other text, as the last of the formats."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from afwfdb.core.errors import InputError
from afwfdb.core.series import TEXT_FS
from afwfdb.formats.content import PULSE, Content
from afwfdb.formats.hints import Hints
from afwfdb.formats.peekable import Opened
from afwfdb.formats.tables import cells, ecgtable, feed, guard, rdann, rowrate, sample, summaries
from afwfdb.formats.tables.column import RATE, Column
from afwfdb.formats.tables.inference import Inference
from afwfdb.formats.tables.layout import EPOCH, Layout
from afwfdb.formats.tables.packed import packing_of
from afwfdb.formats.tables.series import Table
from afwfdb.formats.text import Block, skipping
from afwfdb.formats.wfdb.times import Clock

_CELLS = 1 << 17  # that are looked at before the first row is trusted
_PULSE = re.compile(r"\b(ppi?|ppg|prv|bvp|pulse|wrist)\b")
_FASTEST = 0.1  # seconds from one beat to the next
_IN_A_ROW = 8  # numbers on the only line of a file that make it a list


def matches(opened: Opened) -> bool:
    """All text is worth a try."""
    return True


def read(opened: Opened, hints: Hints) -> Iterator[Content]:
    """The one recording in a table."""
    yield read_table(opened.blocks(), opened, hints)


def read_table(
    blocks: Iterator[Block], opened: Opened, hints: Hints, start: Clock | None = None
) -> Content:
    """The intervals or the ECG in some text of a file."""
    text, name, hints = _row_for_each(blocks, opened, hints)
    taken = sample.take(text.lines, name, hints)
    looks, blocks = [text.ahead], text.blocks
    if hints.is_live_for(opened.is_pipe) and ecgtable.may_hold(taken, hints):
        first, blocks = sample.first_lines(blocks, taken.line + feed.FIRST_LINES)
        looks.insert(0, first)
    rows = skipping(blocks, taken.line - 1)
    with np.errstate(all="ignore"):
        for lines in looks:
            columns = _many_rows(taken, lines)
            if waveform := ecgtable.find(taken, columns, name, hints):
                about = opened.about(start or ecgtable.start_of(columns, waveform.timeline))
                return feed.content_of(waveform, rows, opened, hints, about)
        layout = None if hints.column else rdann.layout(taken, name, hints)
        layout = layout or _guarded_layout(taken, columns, name, hints)
    about = opened.about() | _described(layout) | opened.about(start or layout.start)
    about |= PULSE if _is_pulse(layout, columns) else {}
    table = Table(name, taken.dialect, layout, layout.fs or hints.fs or TEXT_FS, about)
    pieces = table.pieces(skipping(rows, layout.skip_first))
    if text.is_live and hints.times is None and layout.intervals is not None:
        pieces = guard.watched(pieces, name, columns[layout.intervals].label)
    return Content(about, pieces)


def _row_for_each(
    blocks: Iterator[Block], opened: Opened, hints: Hints
) -> tuple[sample.Opening, str, Hints]:
    """The text with one value to a row, and the name and hints that then apply."""
    name, text = opened.name, sample.opening(blocks, opened.is_ready)
    if (listed := _as_column(text.lines)) and not hints.column:
        name += " (each number as a line)"
        text = sample.opening(iter([Block(1, listed)]), opened.is_ready)
    elif packing := packing_of(text.ahead, hints):
        text = sample.opening(packing.unpacked(text.blocks), opened.is_ready)
        hints = replace(hints, column=hints.column and str(packing.places[0] + 1))
    return text, name, hints


def _many_rows(taken: sample.Sample, lines: list[str]) -> list[Column]:
    """The columns of a sample, with all the rows that have been seen."""
    width = len(taken.names)
    lines = [line for line in lines[taken.line - 1 :][: _CELLS // width] if line.strip(" \t,;|")]
    rows = taken.dialect.rows(cells.tidy("\n".join([*lines, ""])), width)
    found = cells.transposed(rows, width)
    return [Column(index, name, found[index]) for index, name in enumerate(taken.names)]


def _guarded_layout(taken: sample.Sample, columns: list[Column], name: str, hints: Hints) -> Layout:
    """The layout of intervals, unless the table proves to hold a signal or summaries."""
    inference = Inference(taken, name, hints)
    if not inference.numeric:
        raise InputError(f"{name} has no column of numbers")
    if hints.times is not None:
        return inference.layout(inference.column())
    if not hints.column:
        summaries.refuse_by_outline(inference.all, name)
    try:
        column = inference.column()
    except InputError:
        _refuse_signals(columns if not hints.column else [], name)
        raise
    if not column.is_clock:
        guard.check(columns[column.index].values, name, column.label)
    if 0 < (rowrate.certain_step(column) or column.step) < _FASTEST:
        _refuse_signals(columns, name)
    return inference.layout(column)


def _refuse_signals(columns: list[Column], name: str) -> None:
    """Where no column will do for intervals, a sampled one is the likely reason."""
    for column in columns:
        is_measure = column.is_numeric and not column.is_clock and not RATE.search(column.words)
        if is_measure and guard.is_sampled(column.values):
            raise guard.refusal(name, column.label)


def _as_column(lines: list[str]) -> str | None:
    """If all the numbers stand on one line, the text with one on each."""
    filled = [line for line in cells.tidy("\n".join(lines)).split("\n") if re.search(r"\d", line)]
    if len(filled) != 1:
        return None
    line = filled[0].strip(" \t[]")
    is_decimal_comma = re.search(r"[;\t|]", line) or re.search(r"\d,\d+ +\d", line[:200])
    values = re.split(r"[\s;|]+" if is_decimal_comma else r"[\s,]+", line)
    return "\n".join(values) + "\n" if len(values) >= _IN_A_ROW else None


def _is_pulse(layout: Layout, columns: list[Column]) -> bool:
    """Whether the intervals are named as a pulse wave's, or stand under Empatica's heading."""
    if layout.intervals is None:
        return False
    words, first = columns[layout.intervals].words, cells.number(columns[0].name)
    return bool(_PULSE.search(words) or (words == "ibi" and first >= EPOCH))


def _described(layout: Layout) -> dict[str, str]:
    """What was inferred, for the stream's header."""
    timeline = None if layout.timeline is None else layout.timeline.column
    places = {"column": timeline, "type-column": layout.types}
    if layout.intervals is not None:
        places |= {"column": layout.intervals, "time-column": timeline}
    about = {"input": "times" if layout.intervals is None else "intervals", "unit": layout.unit}
    about |= {"header-fs": f"{layout.header_fs:.12g}"} if layout.header_fs else {}
    return about | {key: str(place + 1) for key, place in places.items() if place is not None}
