"""MFER: the ECG channels of its frames, laid out in time. The samples stay in the file."""

from array import array
from bisect import bisect_right
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from afwfdb.core.arrays import Floats
from afwfdb.core.notes import note
from afwfdb.core.signal import Signal
from afwfdb.formats.hospital.decoders import labels, mfertags
from afwfdb.formats.hospital.decoders.assembly import Ecg, Stretch
from afwfdb.formats.hospital.decoders.mfertags import Definitions, Value
from afwfdb.formats.hospital.decoders.samples import (
    NO_DATA,
    Scale,
    Unreadable,
    damaged,
    not_decoded,
)
from afwfdb.formats.hospital.decoders.stored import File, Interleaved
from afwfdb.formats.leads import is_other
from afwfdb.formats.peekable import Opened
from afwfdb.formats.wfdb.times import Clock

_TYPES = labels.numbered(0, "i2 u2 i4 u1 u2 i1 u4 f4 f8")
_STATUS_TYPE, _AHA_TYPE = 4, 9
_HERTZ, _SECONDS = 0, 1  # units of the interval
_VOLTS = 0  # a unit of the resolution
_DEFAULT_FS = 1000.0
# Kinds of waveform: unstated, 12-lead, long-term, vector and exercise ECG; and one beat.
_ECG_KINDS, _BEAT_KINDS = (0, 1, 2, 3, 4), (7, 8, 9)
_LEAD_CODES = {
    **{code: name for code, name in labels.LEAD_CODES.items() if code < 128},
    **labels.numbered(31, "NASA CB4 CB5 CB6"),
    **labels.numbered(4166, "ECG1 ECG2 ECG3 ECG4"),
    0xC000: "V",
    0xC003: "ECG1",
    0xC004: "ECG2",  # on Nihon Kohden's monitors
}
_FIRST_OTHER_CODE = 128  # from here on: pressures, breathing, oximetry, EEG
_MOST_RECORDINGS = 1000
_CLOCK_STEP = 1.0  # seconds by which a frame's time of day may be rounded


@dataclass(frozen=True)
class _Lead:
    name: str
    fs: float
    scale: Scale
    place: Interleaved


@dataclass
class _Run:
    """Frames in a row with the same leads. For each: its first byte, its size and its time."""

    leads: list[_Lead]
    start: Clock | None
    origins: "array[int]" = field(default_factory=lambda: array("q"))
    sizes: "array[int]" = field(default_factory=lambda: array("q"))
    times: "array[float]" = field(default_factory=lambda: array("d"))

    def end(self, lead: _Lead) -> int:
        """The sample after a lead's last."""
        return round(self.times[-1] * lead.fs) + lead.place.count(self.sizes[-1])

    def read(self, file: File, lead: _Lead, start: int, stop: int) -> Floats:
        """A lead's samples, with NaN between frames that lie apart."""
        values = np.full(max(min(stop, self.end(lead)) - start, 0), np.nan)
        first = max(bisect_right(self.times, start / lead.fs) - 1, 0)
        with file.open() as data:
            for i in range(first, bisect_right(self.times, stop / lead.fs)):
                at = round(self.times[i] * lead.fs)
                low = max(start, at)
                high = min(start + len(values), at + lead.place.count(self.sizes[i]))
                if low < high:
                    counts = lead.place.read(data, self.origins[i], low - at, high - at)
                    values[low - start : high - start] = lead.scale.apply(counts)
        return values

    def ecg(self, file: File) -> Ecg:
        """It as a recording."""
        signals = (
            Signal(x.name, x.fs, self.end(x), partial(self.read, file, x), x.scale.unit)
            for x in self.leads
        )
        return Ecg([Stretch(signal) for signal in signals], self.start)


class _Timeline:
    """Sorts frames into runs. Another begins where the leads change or the time goes back."""

    def __init__(self) -> None:
        self.runs: list[_Run] = []
        self._clock: Clock | None = None  # the last that the file stated
        self._zero = 0.0  # the pointer of the last run's first frame, in seconds

    def add(self, leads: list[_Lead], defined: Definitions, origin: int, size: int) -> None:
        """Take in the next frame of ECG."""
        pointer, stated = _pointer(defined), _clock(defined.time)
        new_clock = None if stated == self._clock else stated
        self._clock, time = stated or self._clock, None
        if self.runs and self.runs[-1].leads == leads:
            since = None if pointer is None else pointer - self._zero
            time = _time_in(self.runs[-1], since, new_clock)
        if time is None:
            if len(self.runs) == _MOST_RECORDINGS:
                raise Unreadable(f"over the limit of {_MOST_RECORDINGS} recordings")
            self._zero, time = pointer or 0.0, 0.0
            is_timed = stated or pointer is not None
            self.runs.append(
                _Run(leads, labels.later(self._clock, self._zero) if is_timed else None)
            )
        run = self.runs[-1]
        run.origins.append(origin)
        run.sizes.append(size)
        run.times.append(time)


def ecgs(opened: Opened) -> list[Ecg]:
    """A recording for each run of frames."""
    file, timeline = File(opened.name, *opened.file_path()), _Timeline()
    leads, changes, is_irregular = list[_Lead](), None, False
    with file.open() as data:
        for defined, origin, size in mfertags.frames(data, opened.name):
            if defined.changes != changes:
                leads, changes = _leads(defined), defined.changes
            if leads and size:
                stated = defined.of(0, mfertags.SEQUENCES).number() * leads[0].place.row or size
                is_irregular = is_irregular or stated != size
                timeline.add(leads, defined, origin, min(size, stated))
                defined.time = Value()  # it has been used
    if changes is None:
        raise damaged("it has no samples")
    if is_irregular:
        note(f"{opened.name} has not as many samples as it states; read as far as both go")
    return [run.ecg(file) for run in timeline.runs]


def _pointer(defined: Definitions) -> float | None:
    """The seconds at which a frame says that it begins. It counts in the common interval."""
    if not defined.pointer:
        return None
    return defined.pointer.number() / _frequency(defined.common.get(mfertags.INTERVAL, Value()))


def _time_in(run: _Run, pointer: float | None, clock: Clock | None) -> float | None:
    """The seconds at which a frame goes on with a run; None if it lies before the run's end."""
    lead = run.leads[0]
    end = run.end(lead) / lead.fs
    if clock and run.start:
        time, slack = (clock.start - run.start.start).total_seconds(), _CLOCK_STEP
    else:
        time, slack = end if pointer is None else pointer, 0.5 / lead.fs
    if abs(time - end) < slack:
        return end
    return time if time > end else None


def _clock(time: Value) -> Clock | None:
    date, fraction = [time.number(0, 2), *time.data[2:4]], min(time.number(7, 9), 999) / 1000
    return labels.clock_of(date, time.data[4:7], fraction) if time else None


def _frequency(interval: Value) -> float:
    unit, amount = interval.quantity() if interval else (_HERTZ, _DEFAULT_FS)
    if unit not in (_HERTZ, _SECONDS):
        raise not_decoded("samples that are spaced by distance")
    if not 1e-9 < amount < 1e9:
        raise damaged("its sampling frequency is impossible")
    return amount if unit == _HERTZ else float(f"{1 / amount:.12g}")


def _leads(defined: Definitions) -> list[_Lead]:
    """The ECG channels of a frame, each with its place among all channels."""
    channels = range(defined.channels)
    if len({defined.of(c, mfertags.SEQUENCES).number() for c in channels}) > 1:
        raise not_decoded("a different number of sequences for each channel")
    types = [_type(defined.of(c, mfertags.TYPE).number(), defined.order) for c in channels]
    blocks = [defined.of(c, mfertags.BLOCK).number() or 1 for c in channels]
    sizes = [block * dtype.itemsize for block, dtype in zip(blocks, types, strict=True)]
    names = labels.lead_names(_name(defined.of(c, mfertags.LEAD)) for c in channels)
    return [
        _Lead(
            names[c],
            _frequency(defined.of(c, mfertags.INTERVAL)),
            _scale(defined, c, types[c]),
            Interleaved(types[c], blocks[c], sum(sizes[:c]), sum(sizes)),
        )
        for c in channels
        if _is_ecg(defined, c)
    ]


def _type(code: int, order: str) -> np.dtype[Any]:
    if code not in _TYPES:
        raise not_decoded("AHA compression" if code == _AHA_TYPE else f"samples of type {code}")
    return np.dtype((">" if order == "big" else "<") + _TYPES[code])


def _label(lead: Value) -> str:
    """The text that may follow a lead's code."""
    return lead.data[2:].replace(b"\0", b"").decode("latin-1")


def _name(lead: Value) -> str:
    return _LEAD_CODES.get(lead.number(0, 2)) or labels.known_lead(_label(lead))


def _is_ecg(defined: Definitions, channel: int) -> bool:
    lead, resolution = defined.of(channel, mfertags.LEAD), defined.of(channel, mfertags.RESOLUTION)
    kind = defined.of(channel, mfertags.KIND).number(0, 2)
    is_status = defined.of(channel, mfertags.TYPE).number() == _STATUS_TYPE
    if kind in _BEAT_KINDS or is_status or (resolution and resolution.quantity()[0] != _VOLTS):
        return False
    is_other_signal = lead.number(0, 2) >= _FIRST_OTHER_CODE or is_other(_label(lead))
    return bool(_name(lead)) or (kind in _ECG_KINDS and not is_other_signal)


def _scale(defined: Definitions, channel: int, dtype: np.dtype[Any]) -> Scale:
    def count(tag: int, default: float) -> float:
        value = defined.of(channel, tag)
        if len(value.data) != dtype.itemsize:
            return value.number(signed=True) if value else default
        return float(np.frombuffer(value.data, dtype)[0])

    resolution = defined.of(channel, mfertags.RESOLUTION)
    gain = resolution.quantity()[1] * 1000 if resolution else 0
    missing = count(mfertags.NULL, NO_DATA)
    return Scale(gain, count(mfertags.OFFSET, 0) * gain, None if np.isnan(missing) else missing)
