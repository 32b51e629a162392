"""A short text by which an episode table knows its recording, under any name.

It is ``ecg-SECONDS-SOURCE-HASH`` or ``rr-SOURCE-START-HASH``. Hashes can be compared only if they
come from the same lead, or the same beat file. Beats that we found are never used, since a later
finder may differ.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from hashlib import sha256

import numpy as np

from afwfdb.core.series import MAX_GAP, RRSeries
from afwfdb.core.signal import Signal

_SAMPLES, _INTERVALS = 2000, 16


def _digest(data: bytes, digits: int) -> str:
    return sha256(data).hexdigest()[:digits]


@dataclass(frozen=True)
class Fingerprint:
    """That of a recording's `lead` if its beats were found there, and else of its `beats`."""

    beats: RRSeries | None = None
    lead: Signal | None = None

    @classmethod
    def of(cls, beats: RRSeries | None, leads: Sequence[Signal]) -> "Fingerprint":
        """`leads` are those in which the beats were found, if they were."""
        if leads:
            return cls(lead=leads[0])
        return cls() if beats is None or not len(beats) or "qrs" in beats.about else cls(beats)

    @staticmethod
    def _length(lead: Signal) -> str:
        return f"ecg-{round(lead.length / lead.fs)}-"

    @property
    def _source(self) -> str:
        if self.lead is not None:
            return f"{self._length(self.lead)}{_digest(ascii(self.lead.name).encode(), 4)}-"
        about = {} if self.beats is None else self.beats.about
        return f"rr-{_digest(ascii(about.get('annotator', '')).encode(), 4)}-"

    def __str__(self) -> str:
        if self.lead is not None:
            first = max(self.lead.length - _SAMPLES, 0) // 2
            samples = self.lead.read(first, min(first + _SAMPLES, self.lead.length))
            rises = np.diff(samples) > 0  # which no change of gain or unit alters
            return self._source + _digest(rises.tobytes(), 10)
        return "" if self.beats is None else self._from_row(self.beats, 0)

    def _from_row(self, beats: RRSeries, row: int) -> str:
        part = beats[row : row + _INTERVALS]
        times = np.rint(1000 * part.time / beats.fs).astype("<i8")
        return f"{self._source}{times[0]}-{_digest(times.tobytes(), 10)}"

    def agrees(self, saved: str) -> bool | None:
        """Whether a saved fingerprint is this recording's; None if that cannot be told."""
        if self.lead and saved.startswith("ecg-") and not saved.startswith(self._length(self.lead)):
            return False
        if not saved.startswith(self._source):
            return None
        if self.lead is not None:
            return saved == str(self)
        start = saved.removeprefix(self._source).partition("-")[0]
        if self.beats is None or not start.isdecimal() or len(start) > 15:
            return None
        beats, seconds = self.beats, int(start) / 1000
        row = int(beats.time.searchsorted((seconds - 0.001) * beats.fs))
        is_later_part = beats.time[0] / beats.fs > seconds + MAX_GAP
        if is_later_part or row + _INTERVALS > len(beats):
            return True if row < len(beats) and saved == self._from_row(beats, row) else None
        return saved == self._from_row(beats, row)
