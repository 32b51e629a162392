"""Tells calibration pulses from beats.

A pulse is an abrupt step, a straight top, and an equal step back. Its height does not count, since
the unit may be unknown. A clipped complex can have all three. So a pulse must also have sheer
sides, or else a still baseline, with no T wave.
"""

from dataclasses import dataclass

import numpy as np

from afwfdb.core.arrays import Bools, Floats, Ints
from afwfdb.core.signal import Signal
from afwfdb.ecg.waves import FRAME, RATE, Waves, samples_per_point

# In points, of 8 ms.
_NEAR = 7  # from a finder's mark to the side of a pulse
_RISE, _FLANK = 2, 3  # on each side of a step: for the rise itself, and then level
_RINGING = 3  # on each side of a step
_NARROWEST, _WIDEST = 7, round(1.1 * RATE)  # of a top
_BASELINE = round(0.4 * RATE)  # on each side of a pulse: far enough to hold a T wave
_EDGE = RATE  # from an end of the recording, where the ECG may adjoin a pulse's other side
REACH = (_NEAR + _WIDEST + _BASELINE) // FRAME + 1  # in frames

# As shares of a step's height.
_LEVEL = 0.25  # the most that a flank varies
_UNEQUAL = 0.2  # the most that the step back differs
_STRAIGHT = 0.1  # the most that a top strays from a line, which a high-pass filter tilts
_ABRUPT = 0.6  # the least root sum of squares of the slopes; a rise that takes 20 ms has less
_SHEER = 0.9  # the least that a sheer step rises within `_INSTANT`, or from sample to sample

_INSTANT = 0.004  # seconds


def _steepest(waves: Waves, points: Ints, reach: int) -> Ints:
    """The steepest point near each of some."""
    near = points[:, None] + np.arange(-reach, reach + 1)
    moved: Ints = points - reach + np.abs(waves.slope.take(near, mode="clip")).argmax(1)
    return moved


def _step_heights(waves: Waves, points: Ints) -> Floats:
    """How far the signal jumps at each point from one level to another; 0 if it does not."""
    offsets = np.arange(-_RISE - _FLANK - 1, _RISE + _FLANK + 1)
    slopes = waves.slope.take(points + offsets[:, None], mode="clip")
    trace = slopes.cumsum(0)
    left, right = trace[: _FLANK + 1], trace[-_FLANK - 1 :]
    heights = right[0] - left[-1]
    is_level = np.maximum(np.ptp(left, axis=0), np.ptp(right, axis=0)) < _LEVEL * np.abs(heights)
    if not is_level.any():
        return np.zeros(len(points))
    is_abrupt = np.hypot.reduce(slopes[_FLANK + 1 : -_FLANK]) > _ABRUPT * np.abs(heights)
    return np.where(is_level & is_abrupt, heights, 0)


@dataclass(frozen=True)
class _Top:
    """What may be a pulse. `steps` gives the height at each side that lies in the recording."""

    first: int
    last: int
    height: float
    steps: dict[int, float]


@dataclass(frozen=True)
class _Lead:
    """A signal, and its waves from the sample `start` on."""

    waves: Waves
    signal: Signal
    start: int

    @property
    def length(self) -> float:
        """The point at which the signal ends."""
        return (self.signal.length - self.start) / samples_per_point(self.signal.fs)

    def samples(self, first: int, last: int) -> Floats:
        """Those between two points."""
        size = samples_per_point(self.signal.fs)
        ends = self.start + np.rint(np.array([first, last]) * size).astype(np.int64)
        low, high = ends.clip(0, self.signal.length).tolist()
        samples = self.signal.read(low, high) if low < high else np.zeros(0)
        return np.where(np.isfinite(samples), samples, np.nan)

    def is_sheer(self, point: int, height: float) -> bool:
        """Whether a step takes no time at all."""
        samples = self.samples(point - _RISE - 1, point + _RISE + 1)
        lag = max(round(_INSTANT * self.signal.fs), 1)
        return bool(((samples[lag:] - samples[:-lag]) / height > _SHEER).any())

    def is_straight(self, first: int, last: int, height: float) -> bool:
        """Whether the signal is between two steps, apart from their ringing."""
        slopes = self.waves.slope[max(first + _RINGING + 1, 0) : max(last - _RINGING + 1, 0)]
        return not len(slopes) or np.ptp((slopes - slopes.mean()).cumsum()) < _STRAIGHT * abs(
            height
        )

    def top(self, point: int, height: float, direction: int) -> _Top | None:
        """From a step to the nearest step back, or to an end of the recording that cuts it off."""
        points = point + direction * np.arange(_NARROWEST, _WIDEST)
        points = points[(points >= 0) & (points <= self.length)]
        is_equal = np.abs(_step_heights(self.waves, points) + height) < _UNEQUAL * abs(height)
        if is_equal.any():
            other = int(_steepest(self.waves, points[is_equal][:1], 1)[0])
            steps = {point: height, other: -height}
        elif 0 < len(points) < _WIDEST - _NARROWEST:
            other, steps = int(points[-1]), {point: height}
        else:
            return None
        return _Top(min(point, other), max(point, other), height, steps)

    def is_pulse(self, top: _Top) -> bool:
        """Whether a top can be that of no clipped complex."""
        first, last = top.first, top.last
        if last - first < _NARROWEST or not self.is_straight(first, last, top.height):
            return False
        if all(self.is_sheer(point, height) for point, height in top.steps.items()):
            return True
        if len(top.steps) < 2:  # a complex that is cut off can be a single rounded step
            return False
        before = self.is_straight(first - _BASELINE, first, top.height)
        after = self.is_straight(last, last + _BASELINE, top.height)
        opens, closes = self.start == 0 and first < _EDGE, last > self.length - _EDGE
        return (before and after) or (before and opens) or (after and closes)


def are_pulses(waves: Waves, points: Floats, signal: Signal, start: int) -> Bools:
    """Which marks lie on a pulse. The waves are those of `signal` from its sample `start`."""
    sides = _steepest(waves, np.rint(points).astype(np.int64), _NEAR)
    heights, lead = _step_heights(waves, sides), _Lead(waves, signal, start)
    found = np.zeros(len(points), dtype=bool)
    for row in np.flatnonzero(heights):  # hardly any beat is a step
        tops = (lead.top(int(sides[row]), heights[row], direction) for direction in (1, -1))
        found[row] = any(top is not None and lead.is_pulse(top) for top in tops)
    return found
