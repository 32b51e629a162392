"""Cuts the shape of each beat out of the waves that the finder has made anyway."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from afwfdb.core.arrays import Floats
from afwfdb.core.shapes import CENTRE, POINTS, SPACING, Singles
from afwfdb.core.signal import Signal
from afwfdb.core.threads import one_thread
from afwfdb.ecg.waves import BLOCK, RATE, Waves, block_samples, read_slope, samples_per_point

STEP = round(SPACING * RATE)  # points from one slope of a shape to the next
SMOOTHING = np.array([1, 2, 2, 2, 1]) / 8  # P waves lie below 20 Hz, and most muscle noise above
_WIDTH = (POINTS - 1) * STEP + len(SMOOTHING)
_BEFORE = CENTRE * STEP + len(SMOOTHING) // 2
_MATRIX = np.stack(
    [np.roll(np.pad(SMOOTHING, (0, _WIDTH - 5)), n * STEP) for n in range(POINTS)], 1
)
_LARGEST = 1e15  # its square fits 32 bits
_MARGIN = 3  # blocks that are read on each side of some beats


@dataclass(frozen=True, eq=False)
class Trace:
    """The `slope` of a stretch of one lead's `Waves`, which starts at the block `first`."""

    slope: Floats
    first: int
    fs: float

    @classmethod
    def read(cls, signal: Signal, samples: Floats) -> Trace:
        """Around some increasing times."""
        first, last = blocks_around(samples, signal.fs)
        return cls(read_slope(signal, first, last)[0], first, signal.fs)

    def points(self, samples: Floats) -> Floats:
        """Where some times of the lead lie in the stretch."""
        return samples / samples_per_point(self.fs) - self.first * BLOCK


def blocks_around(samples: Floats, fs: float) -> tuple[int, int]:
    """The first and the end of the blocks that decide what is cut at some increasing times."""
    block = block_samples(fs)
    return max(int(samples[0] // block) - _MARGIN, 0), int(samples[-1] // block) + 1 + _MARGIN


def windows(slope: Floats, points: Floats, before: int, width: int) -> Floats:
    """Beats × `width` slopes, from so many `before` the nearest to each of some points."""
    starts = np.rint(points).astype(np.int64).clip(0, len(slope)) - before
    if not len(starts) or starts.min() < 0 or starts.max() + width > len(slope):
        slope, starts = np.pad(slope, (before, width)), starts + before
    rows: Floats = sliding_window_view(slope, width)[starts]
    return rows


@one_thread
def cut(waves: Waves | Trace, points: Floats) -> Singles:
    """Beats × slopes, around some points."""
    around = windows(waves.slope, points, _BEFORE, _WIDTH)
    slopes: Singles = (around @ _MATRIX).clip(-_LARGEST, _LARGEST).astype(np.float32)
    return slopes
