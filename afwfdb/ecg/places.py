"""Where some beats lie in each lead of a recording."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from afwfdb.core.arrays import Floats
from afwfdb.core.signal import Signal
from afwfdb.ecg.cutting import Trace, blocks_around
from afwfdb.ecg.finder import Found
from afwfdb.ecg.peaks import centred
from afwfdb.ecg.waves import BLOCK, Waves, samples_per_point

Places = tuple[Trace, Floats]  # a stretch of one lead, and the point of each beat in it

_SEARCH = 10  # points on each side of a mark in which its complex is sought
_PART = 1 << 18  # samples that are read at a time
_BEYOND = 4096  # marks at a time after the end of the signal


def on_complexes(waves: Waves, points: Floats) -> Floats:
    """Marks that lie anywhere on their complexes, moved to where the finder would put them."""
    offsets = np.arange(-_SEARCH, _SEARCH + 1)
    index = (np.rint(points).astype(np.int64)[:, None] + offsets).clip(0, len(waves.slope) - 1)
    energy = waves.slope[index] ** 2 + (0.6 * waves.level[index]) ** 2
    steepest = offsets[(energy * (1 - 0.5 * (offsets / _SEARCH) ** 2)).argmax(1)]
    moved: Floats = np.rint(points) + steepest
    for _ in range(2):
        has_slope = waves.slope.take(np.rint(moved).astype(np.int64), mode="clip") != 0
        moved[has_slope] = centred(waves, moved[has_slope])
    return moved


def parts(samples: Floats, length: float) -> Iterator[slice]:
    """The rows of increasing times that lie close enough together to be read at once."""
    beyond = -1 - np.arange(len(samples)) // _BEYOND
    numbers = np.where(samples < length, samples // _PART, beyond)
    starts = np.flatnonzero(np.diff(numbers, prepend=np.nan)).tolist()
    return (slice(*ends) for ends in pairwise([*starts, len(samples)]))


def _nowhere(signal: Signal, count: int) -> Places:
    return Trace(np.zeros(BLOCK), 0, signal.fs), np.zeros(count)


def of_marks(signal: Signal, samples: Floats) -> Places:
    """Of one of the `parts` of some marks. Each lead moves them alone, so none spoils another."""
    if samples[0] >= signal.length:
        return _nowhere(signal, len(samples))
    first, last = blocks_around(samples.clip(max=signal.length), signal.fs)
    waves = Waves.read(signal, first, last)
    points = np.rint(samples / samples_per_point(signal.fs)) - first * BLOCK
    return Trace(waves.slope, first, signal.fs), on_complexes(waves, points)


def of_found(found: Found, leads: Sequence[Signal]) -> Iterator[Places]:
    """Of the beats of a piece, lead by lead, so that only one is in memory."""
    for index, signal in enumerate(leads):
        ratio = signal.fs / leads[0].fs
        if not len(found.beats):
            yield _nowhere(signal, 0)
        elif found.exact is None:
            yield of_marks(signal, found.beats.astype(np.float64) * ratio)
        else:
            samples = found.exact * ratio
            trace = (None if index else found.trace) or Trace.read(signal, samples)
            yield trace, trace.points(samples)
