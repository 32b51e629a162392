"""The RR intervals of a record. Times are integer samples with a frequency."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from afwfdb.core import limits
from afwfdb.core.arrays import Bools, Floats, Ints, Strings, repeated
from afwfdb.core.errors import InputError
from afwfdb.core.rhythm import UNLABELLED
from afwfdb.core.shapes import Shapes

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

TEXT_FS = 1000.0  # the clock of input that has no sampling frequency
MAX_GAP = 10.0  # seconds without a beat that end a run


@dataclass(frozen=True, eq=False)
class RRSeries:
    """The RR intervals of one record, or of a piece of it.

    An interval that does not start where the one before it ended follows a *break*.

    Attributes
    ----------
    time
        Sample of the beat that ends each interval, increasing.
    rr
        Length of each interval in samples, positive.
    beat
        Type of the beat that ends each interval, as a WFDB mnemonic.
    rhythm
        Reference rhythm at that beat, without the parenthesis; ``?`` if unknown.
    fs
        Samples per second.
    first
        Type of the beat that starts the first interval.
    about
        The other fields of the RR stream's header, such as ``record`` and ``start``.
    shapes
        The ECG around the beat that ends each interval, on its way to the method ``ecg``.
    silent_until
        In an empty piece of live input: no further interval will start before this sample.
    """

    time: Ints
    rr: Ints
    beat: Strings
    rhythm: Strings
    fs: float
    first: str = "N"
    about: Mapping[str, str] = field(default_factory=dict)
    shapes: Shapes | None = field(default=None, repr=False)
    silent_until: int = field(default=0, repr=False)

    @classmethod
    def from_beats(cls, samples: ArrayLike, fs: float, types: ArrayLike | None = None) -> RRSeries:
        """The intervals between beats at increasing sample numbers."""
        given = np.asarray(samples, dtype=np.float64)
        if given.ndim != 1 or not np.all(np.abs(given) < limits.SAMPLE):
            raise InputError("beat times must be one row of finite sample numbers")
        time = given.astype(np.int64)
        if np.any(time != given) or np.any(np.diff(time) <= 0):
            raise InputError("beat times must be whole sample numbers that increase")
        if not limits.FREQUENCY[0] <= fs <= limits.FREQUENCY[1]:
            raise InputError(f"{fs} Hz is no usable sampling frequency")
        beat = repeated("N", len(time)) if types is None else np.asarray(types, dtype="U1")
        if beat.shape != time.shape:
            raise InputError(f"{len(time)} beats have {beat.size} types")
        rr = np.diff(time)
        first = str(beat[0]) if len(beat) else "N"
        return cls(time[1:], rr, beat[1:], repeated(UNLABELLED, len(rr)), float(fs), first)

    @classmethod
    def from_seconds(cls, intervals: ArrayLike) -> RRSeries:
        """Consecutive intervals in seconds, on a 1000 Hz clock that starts at the first beat."""
        seconds = np.asarray(intervals, dtype=np.float64)
        if seconds.ndim != 1 or not np.all(np.isfinite(seconds) & (seconds >= 1 / TEXT_FS)):
            raise InputError("intervals must be one row of positive numbers, in seconds")
        if len(seconds) and np.median(seconds) > MAX_GAP:
            raise InputError("intervals must be in seconds; these look like milliseconds")
        return cls.from_beats(np.cumsum(np.append(0, np.rint(seconds * TEXT_FS))), TEXT_FS)

    @classmethod
    def join(cls, pieces: Sequence[RRSeries]) -> RRSeries:
        """Consecutive pieces of one record, as one."""
        filled = [piece for piece in pieces if len(piece)] or [pieces[0]]
        if len(filled) == 1:
            return filled[0]
        columns = ("time", "rr", "beat", "rhythm")
        time, rr, beat, rhythm = (np.concatenate([getattr(p, c) for p in filled]) for c in columns)
        parts = [piece.shapes for piece in filled if piece.shapes is not None]
        shapes = Shapes.join(parts) if len(parts) == len(filled) else None
        return replace(filled[0], time=time, rr=rr, beat=beat, rhythm=rhythm, shapes=shapes)

    def __len__(self) -> int:
        return len(self.rr)

    def __getitem__(self, rows: slice) -> RRSeries:
        row = rows.indices(len(self))[0]
        first = self.first
        if 0 < row < len(self):
            follows = self.time[row] - self.rr[row] == self.time[row - 1]
            first = str(self.beat[row - 1]) if follows else "N"
        columns = self.time[rows], self.rr[rows], self.beat[rows], self.rhythm[rows]
        shapes = None if self.shapes is None else self.shapes[rows]
        return RRSeries(*columns, self.fs, first, self.about, shapes)

    def without_shapes(self) -> RRSeries:
        """The intervals alone, which take a tenth of the memory."""
        return self if self.shapes is None else replace(self, shapes=None)

    def following(self, previous: RRSeries) -> RRSeries:
        """This piece, with the `first` that it has as a slice of the whole record."""
        if not (len(previous) and len(self)):
            return self
        follows = self.time[0] - self.rr[0] == previous.time[-1]
        return replace(self, first=str(previous.beat[-1]) if follows else "N")

    @property
    def record(self) -> str:
        """The record's name, or ``-`` if it has none."""
        return self.about.get("record", "-")

    @property
    def header_fs(self) -> float:
        """The frequency in the record's header, at which ``sN`` times count samples."""
        return float(self.about.get("header-fs", self.fs))

    @property
    def stated_length(self) -> int:
        """The samples in the ECG that the beats were found in; 0 if that is not known."""
        length = self.about.get("length", "")
        return int(length) if length.isdecimal() and len(length) < 16 else 0

    @property
    def onset(self) -> Ints:
        """Sample of the beat that starts each interval."""
        return self.time - self.rr

    @property
    def seconds(self) -> Floats:
        """The intervals in seconds."""
        return self.rr / self.fs

    @cached_property
    def joined(self) -> Bools:
        """Whether each interval follows the one before it without a break."""
        joined = np.zeros(len(self), dtype=bool)
        joined[1:] = self.time[1:] - self.time[:-1] == self.rr[1:]
        return joined

    @property
    def delta(self) -> Ints:
        """ΔRR in samples: each interval less the one before it; 0 where not `joined`."""
        delta = np.zeros_like(self.rr)
        np.subtract(self.rr[1:], self.rr[:-1], out=delta[1:], where=self.joined[1:])
        return delta

    def beats(self) -> tuple[Ints, Strings]:
        """Sample and type of every beat. One that follows a break has no type and is ``N``."""
        rows = np.flatnonzero(~self.joined)
        opening = np.where(rows == 0, self.first, "N")
        return np.insert(self.time, rows, self.onset[rows]), np.insert(self.beat, rows, opening)

    def gaps(self, max_gap: float, previous: int | None = None) -> tuple[Bools, Bools]:
        """Where no beat comes for over `max_gap` seconds.

        Returns the intervals that are such a gap themselves, and those that open a new run: the
        gaps, the intervals after them, and those after a long break. `previous` is the time at
        which the piece before this one ended.
        """
        limit = max_gap * self.fs
        onset = self.onset
        is_gap = self.rr > limit
        opens = is_gap.copy()
        opens[1:] |= is_gap[:-1] | (onset[1:] - self.time[:-1] > limit)
        opens[:1] |= previous is None or onset[:1] - previous > limit
        return is_gap, opens
