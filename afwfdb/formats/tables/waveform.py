"""An ECG in the columns of a text. Its samples are spooled, so its length costs no memory."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from afwfdb.core.arrays import Floats
from afwfdb.core.errors import InputError
from afwfdb.core.notes import counted, note
from afwfdb.core.signal import Signal
from afwfdb.formats import leads, packets
from afwfdb.formats.gaps import with_gaps
from afwfdb.formats.hints import Hints
from afwfdb.formats.spool import Spool
from afwfdb.formats.tables import cells
from afwfdb.formats.tables.dropouts import pacing_of
from afwfdb.formats.tables.layout import Timeline
from afwfdb.formats.text import Block

_LARGEST = 1e30  # what the spool's float32 holds with room to spare


@dataclass(frozen=True)
class Channel:
    """A signal in a column. Each of its numbers stands for `gain` of its `unit`."""

    column: int
    name: str
    unit: str | None = None
    gain: float = 1.0


@dataclass(frozen=True)
class Waveform:
    """Where the leads stand in each row.

    The rate comes from `fs`, which the file states, or else from the `timeline`, which also shows
    dropouts, and packets that came twice or out of order.
    """

    dialect: cells.Dialect
    leads: Sequence[Channel]
    fs: float | None = None
    timeline: Timeline | None = None

    def read(self, blocks: Iterable[Block], name: str, hints: Hints) -> list[Signal]:
        """The leads in all the rows."""
        if self.timeline is None:
            hints.rate(self.fs, name)  # fail before a long read
        spools, times = [Spool("f4", name) for _ in self.leads], Spool("f8", name)
        scales = [leads.millivolts(lead.unit) for lead in self.leads]
        gains = [lead.gain * (scale or 1) for lead, scale in zip(self.leads, scales, strict=True)]
        tables = self.tables(blocks, name)
        for table in packets.in_order(tables, name) if self.timeline else tables:
            for index, spool in enumerate(spools):
                spool.add(table[:, index] * gains[index])
            if self.timeline:
                times.add(table[:, -1])
        fs, rows, seconds = self._pacing(times, name, hints)
        stored = (
            Signal(lead.name, fs, spool.length, spool.read, "mV" if scale else None)
            for lead, scale, spool in zip(self.leads, scales, spools, strict=True)
        )
        return [with_gaps(s, np.array(rows, np.int64), np.array(seconds), name) for s in stored]

    def tables(self, blocks: Iterable[Block], name: str) -> Iterator[Floats]:
        """The leads and then the seconds of the rows. A bad line is NaN, or goes if untimed."""
        length, bad, first_bad = 0, 0, 0
        for block in blocks:
            table, rows = self._numbers(block)
            table[~(np.abs(table) < _LARGEST)] = np.nan
            is_bad = np.isnan(table[:, : len(self.leads)]).all(axis=1)
            if self.timeline:
                is_bad |= (untimed := np.isnan(table[:, -1]))
                table = table[~untimed]
            if is_bad.any():
                first_bad = first_bad or block.number(rows[int(is_bad.argmax())])
            length, bad = length + len(table), bad + int(is_bad.sum())
            yield table
        if 2 * bad > length or length < 2:
            raise InputError(
                f"{name} has {counted(length, 'sample')} and {counted(bad, 'bad line')}"
            )
        if bad:
            note(f"{name}: {counted(bad, 'line')} with no sample, the first at line {first_bad}")

    def _pacing(
        self, times: Spool, name: str, hints: Hints
    ) -> tuple[float, list[int], list[float]]:
        if self.timeline is None:
            return hints.rate(self.fs, name), [], []
        found, given = pacing_of(times), self.fs or hints.fs
        if given and found.yields_to(given, name):
            return hints.rate(self.fs, name), [], []
        if found.rows:
            note(f"{name}: its time column shows {counted(len(found.rows), 'dropout')}")
        return hints.rate(given or found.fs, name), found.rows, found.seconds

    def _numbers(self, block: Block) -> tuple[Floats, Sequence[int]]:
        """The leads and then the seconds of each line that is not empty, and where those lie."""
        timeline, places = self.timeline, [lead.column for lead in self.leads]
        wanted = [*places, timeline.column] if timeline else places
        text = cells.tidy(block.text)
        rows = [row for row, line in enumerate(text.split("\n")) if line.strip(" \t,;|")]
        if not rows:
            return np.zeros((0, len(wanted))), rows
        if (table := self._plain_numbers(text, wanted)) is not None and len(table) == len(rows):
            return table, rows
        split = self.dialect.rows(text, max(wanted) + 1)
        columns = cells.transposed([split[row] for row in rows], max(wanted) + 1)
        found = [_samples(columns[place]) for place in places]
        found += [timeline.seconds(columns[timeline.column])] if timeline else []
        return np.stack(found, axis=1), rows

    def _plain_numbers(self, text: str, wanted: list[int]) -> Floats | None:
        """The same at array speed, if all the cells are plain numbers."""
        timeline, separator = self.timeline, self.dialect.separator
        if timeline and (timeline.scale is None or timeline.is_grouped):
            return None
        lines = (text if separator == "," else text.replace(",", ".")).split("\n")
        delimiter = {cells.BLANKS: None, cells.ONE_COLUMN: "\0"}.get(separator, separator)
        try:
            table = np.loadtxt(lines, delimiter=delimiter, usecols=wanted, comments=None, ndmin=2)
        except ValueError:
            return None
        if timeline and timeline.scale is not None:
            table[:, -1] *= timeline.scale
        return None if any(map(_may_be_grouped, table.T[: len(self.leads)])) else table


def _may_be_grouped(values: Floats) -> bool:
    """Whether whole hundreds stand beside small fractions, as 995 does beside ``1,011``."""
    is_small = np.abs(values) < 100
    is_whole = np.rint(values) == values
    return bool(np.any(is_whole & ~is_small) and not is_whole.all() and np.all(is_whole | is_small))


def _samples(column: Sequence[str]) -> Floats:
    values = cells.numbers(column)
    if _may_be_grouped(np.nan_to_num(values)):
        texts = [cell.strip().lstrip("+-") for cell in column]
        is_grouped = np.array([bool(cells.GROUPED.fullmatch(text)) for text in texts])
        is_plain = np.array([text.isdecimal() for text in texts]) | np.isnan(values)
        if np.all(is_grouped | is_plain):
            values[is_grouped & (np.abs(values) < 100)] *= 1000
    return values
