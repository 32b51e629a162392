"""EDF, EDF+ and BDF, read a stretch at a time.

The reader is ours because of memory. wfdb loads every signal whole, as floats, and edfio a whole
BDF file: for one lead of a day at 256 Hz, 528 MB against 57 for all of rr2dat.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from afwfdb.core import limits
from afwfdb.core.arrays import Floats, Ints
from afwfdb.core.errors import InputError
from afwfdb.core.notes import counted, note
from afwfdb.core.signal import Signal
from afwfdb.formats import leads
from afwfdb.formats.devices.edfheader import Channel, read_header
from afwfdb.formats.gaps import with_gaps
from afwfdb.formats.wfdb.header import Header
from afwfdb.formats.wfdb.packing import three_bytes
from afwfdb.formats.wfdb.times import Clock

_ANNOTATIONS = ("EDF Annotations", "BDF Annotations")
_ONSET = re.compile(rb"[-+]\d{1,12}(\.\d*)?(?=[\x14\x15])")  # opens a data record's annotations
_BATCH = 4 << 20  # bytes read at a time


@dataclass(frozen=True)
class Edf:
    """A file whose header has been read."""

    path: str
    channels: tuple[Channel, ...]
    start: int  # byte of the first data record
    records: int
    words: int  # in each data record
    clock: Clock | None
    width: int = 2  # bytes in a word
    onsets: Channel | None = None  # the signal that times the data records, if there can be gaps
    kept: object = field(default=None, repr=False)  # a temporary copy, which must outlive this

    @classmethod
    def open(cls, path: str, name: str, kept: object = None) -> Edf:
        """Read the header of the file at `path`; `name` is for messages."""
        head = read_header(path, name)
        signals = tuple(channel for channel in head.channels if channel.name not in _ANNOTATIONS)
        if not 1 <= max((channel.fs for channel in signals), default=0) <= limits.FREQUENCY[1]:
            raise InputError(f"{name} has no signal with a usable sampling frequency")
        timing = next((channel for channel in head.channels if channel.name in _ANNOTATIONS), None)
        if head.has_gaps and timing is None:
            raise InputError(f"{name} is discontinuous, but lacks the times of its parts")
        records, onsets = _records(head.stated, head.held, name), timing if head.has_gaps else None
        edf = cls(path, signals, head.size, records, head.words, None, head.width, onsets, kept)
        if head.second is None:
            return edf
        # In EDF+, the first data record says how long after the header's time it starts.
        late = float(np.nan_to_num(edf._onsets(timing, 1)[0])) if timing else 0
        try:
            return replace(edf, clock=Clock.of(head.day, head.second + late))
        except OverflowError:
            return edf

    @property
    def header(self) -> Header:
        """The record's clock is that of its fastest signal. With gaps, its length is not stated."""
        fastest = max(self.channels, key=lambda channel: channel.fs)
        return Header(fastest.fs, None if self.onsets else fastest.count * self.records, self.clock)

    def leads(self, wanted: str | None, name: str) -> list[Signal]:
        """The ECG leads, or the signal that is `wanted`."""
        names, units = [c.name for c in self.channels], [c.unit for c in self.channels]
        chosen = [self.channels[index] for index in leads.choose(names, units, wanted, name)]
        usable = [
            channel
            for channel in chosen
            if channel.count and np.isfinite(channel.gain + channel.offset)
        ]
        if not usable:
            raise InputError(
                f"{name}: signal {chosen[0].name} has no samples or no range; try --signal"
            )
        records, seconds = self._gaps(usable[0], name)
        found = []
        for c in usable:
            unit = "mV" if leads.millivolts(c.unit) else None
            stored = Signal(c.name, c.fs, c.count * self.records, partial(self.read, c), unit)
            found.append(with_gaps(stored, records * c.count, seconds, name))
        return found

    def read(self, channel: Channel, start: int, stop: int) -> Floats:
        """Samples of one signal as they are stored, without any gaps."""
        first, last = start // channel.count, -(-stop // channel.count)
        data = b"".join(batch.tobytes() for batch in self._bytes(channel, first, last))
        words = np.frombuffer(data, "<i2") if self.width == 2 else three_bytes(data)
        samples: Floats = words[start - first * channel.count :][: stop - start].astype(float)
        samples *= channel.gain
        samples += channel.offset
        return samples

    def _bytes(self, channel: Channel, first: int, last: int) -> Iterator[NDArray[np.uint8]]:
        """A signal's bytes in some data records, a row for each, in batches."""
        size = self.width * self.words
        step = max(_BATCH // size, 1)
        own = slice(self.width * channel.first, self.width * (channel.first + channel.count))
        for record in range(first, last, step):
            shape = (min(step, last - record), size)
            try:
                rows = np.memmap(self.path, np.uint8, "r", self.start + record * size, shape)
            except (OSError, ValueError) as error:
                raise InputError(f"cannot read {self.path}: {error}") from None
            yield np.array(rows[:, own])

    def _onsets(self, timing: Channel, records: int) -> Floats:
        """The seconds at which the first data records start; NaN where one does not say."""
        rows = (row.tobytes() for batch in self._bytes(timing, 0, records) for row in batch)
        return np.fromiter((float(m[0]) if m else np.nan for m in map(_ONSET.match, rows)), float)

    def _gaps(self, lead: Channel, name: str) -> tuple[Ints, Floats]:
        """The data records that follow a gap, and its seconds."""
        if self.onsets is None:
            return np.zeros(0, np.int64), np.zeros(0)
        missing = np.diff(self._onsets(self.onsets, self.records)) - lead.count / lead.fs
        if not np.all(missing > -0.5 * lead.count / lead.fs):
            raise InputError(
                f"{name} is damaged: the times of its data records are missing or overlap"
            )
        records = np.flatnonzero(missing > 1 / lead.fs)
        if len(records):
            note(f"{name} has {counted(len(records), 'gap')} in its recording")
        return records + 1, missing[records]


def _records(stated: int, held: int, name: str) -> int:
    """How many data records to read."""
    if held < 1:
        raise InputError(f"{name} is truncated: it has no whole data record")
    if held < stated:
        note(f"{name} is cut short: it has {held} of {stated} data records; read as far as it goes")
    elif held > stated > 0:
        note(f"{name} has {counted(held - stated, 'data record')} more than it states; left out")
    return min(held, stated) if stated > 0 else held
