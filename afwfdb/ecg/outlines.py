"""What the typer reads of one lead: each beat's outline, and how it differs from the usual one.

An outline is the slopes of the P wave, the heights of the complex, and the slopes of the T wave.
The inputs are free of the lead's unit and polarity.
"""

from __future__ import annotations

from dataclasses import dataclass, fields
from functools import cache

import numpy as np

from afwfdb.core.arrays import Bools, Floats, Wholes
from afwfdb.core.running import sums_around
from afwfdb.core.shapes import Singles
from afwfdb.core.threads import one_thread
from afwfdb.ecg.cutting import windows
from afwfdb.ecg.timing import WIDE, mean_around
from afwfdb.networks.forward import Planes
from afwfdb.networks.layers import UNIT

NEAR, FAR = 24, 160  # beats on each side that make the two usual outlines
REACH = WIDE + NEAR + max(FAR, 2 * NEAR) + 1

# Where an outline is taken, in points of 8 ms from the middle of the complex.
_P_POINTS, _QRS_POINTS, _T_POINTS = range(-43, -8, 2), range(-11, 15), range(16, 53, 4)
_BEFORE, _WIDTH = 48, 108
P_WAVE, COMPLEX, T_WAVE = _PARTS = slice(0, 18), slice(18, 44), slice(44, 54)
POINTS = T_WAVE.stop

_P_GAIN, _T_GAIN = 12, 8  # bring those slopes near the size of the complex
_HEIGHT, _HIGHEST = 3, 7  # of a usual complex, and the most after compression
_SHIFTS = 16  # places between two points at which a beat may lie
_RANGE = 1e-15, 1e15  # sizes that 32 bits can work with
_FLOOR = 4  # of a mean difference, times `UNIT`: what rounding and jitter alone give


def _bump(middle: float, reach: float) -> Floats:
    weights = np.maximum(1 - ((np.arange(_WIDTH) - _BEFORE - middle) / reach) ** 2, 0)
    shares: Floats = weights / weights.sum()
    return shares


@cache
def _matrix() -> Floats:
    """From the slopes around a beat to its outline."""
    heights = np.array([np.arange(_WIDTH) - _BEFORE <= point for point in _QRS_POINTS], float)
    p_wave = [_P_GAIN * _bump(point, 2.5) for point in _P_POINTS]
    t_wave = [_T_GAIN * _bump(point, 4.5) for point in _T_POINTS]
    return np.vstack([p_wave, heights - heights.mean(0), t_wave]).T.copy()


@one_thread
def outline(slope: Floats, points: Floats) -> Singles:
    """`POINTS` × beats, in the lead's own unit."""
    fine = np.rint(points * _SHIFTS) / _SHIFTS
    around, share = windows(slope, np.floor(fine), _BEFORE, _WIDTH + 1), fine % 1
    between = np.diff(around)
    between *= share[:, None]
    between += around[:, :-1]
    found: Singles = (_matrix().T @ between.T).clip(-_RANGE[1], _RANGE[1]).astype("f4")
    return found


def _distances(difference: Planes) -> Planes:
    """The logarithm of the mean size of some differences, in each of the three parts."""
    sizes = np.abs(difference)
    means = np.array([sizes[part].mean(0) for part in _PARTS])
    logarithms: Planes = np.log((means + _FLOOR) / (8 * _FLOOR))
    return logarithms


@dataclass(frozen=True, eq=False)
class Sight:
    """Each attribute is values × beats, times `UNIT`. Distances are those of the three parts.

    Attributes
    ----------
    own
        The beat's outline, compressed, and turned so that the usual complex points up.
    less_near, less_far
        That, less the usual outline within `NEAR` and `FAR` beats.
    from_near, from_far, from_previous, from_next
        Its distances from those, and from the beats on its two sides.
    usual_distance
        The mean of `from_near` nearby, which tells how noisy the lead is.
    size
        The logarithm of the height of its complex, over that of the usual one.
    """

    own: Planes
    less_near: Planes
    less_far: Planes
    from_near: Planes
    from_far: Planes
    from_previous: Planes
    from_next: Planes
    usual_distance: Planes
    size: Planes

    @classmethod
    def of(cls, outlines: Singles, lateness: Wholes) -> Sight:
        """From the outlines of consecutive beats, and how much each counts towards the usual."""
        weights = lateness * shows(outlines)
        height = np.log(np.abs(outlines[COMPLEX]).max(0).clip(*_RANGE).astype(np.float64))
        usual_height = mean_around(height, weights, NEAR)
        own = _compressed(outlines * (_HEIGHT * np.exp(-usual_height)).astype(np.float32))
        near, far = _usual(own, weights)
        upright = np.where((near[COMPLEX] * np.abs(near[COMPLEX])).sum(0, "f8") < 0, -1, 1)
        sign = upright.astype(np.float32)
        less_near, less_far = own - near, own - far
        from_near, steps = _distances(less_near), _distances(np.diff(own))
        none = np.zeros((len(_PARTS), 1), np.float32)
        return cls(
            own=own * sign,
            less_near=less_near * sign,
            less_far=less_far * sign,
            from_near=_whole(from_near),
            from_far=_whole(_distances(less_far)),
            from_previous=_whole(np.hstack([none, steps])),
            from_next=_whole(np.hstack([steps, none])),
            usual_distance=_whole(mean_around(from_near, weights, NEAR)),
            size=_whole(2 * (height - usual_height).clip(-3, 3)[None]),
        )

    def planes(self, timing: Planes) -> Planes:
        """Inputs × beats: the attributes in their order, and then the planes of the timing."""
        return np.vstack([*(getattr(self, field.name) for field in fields(self)), timing])


def shows(outlines: Singles) -> Bools:
    """At which beats the lead is neither flat nor missing."""
    return np.asarray(outlines[COMPLEX].any(0))


def _compressed(values: Planes) -> Planes:
    """Linear near 0 and a square root beyond, so that an artefact cannot swamp a mean."""
    values = values.clip(-1e4, 1e4)
    values *= UNIT / np.sqrt(1 + np.abs(values) / 2)
    return np.rint(values, out=values).clip(-_HIGHEST * UNIT, _HIGHEST * UNIT, out=values)


def _usual(own: Planes, weights: Wholes) -> list[Planes]:
    """The weighted means within `NEAR` and `FAR` beats."""
    sums = sums_around(own.astype(np.int32) * weights, NEAR, FAR)
    counts = (np.maximum(count, 1).astype(np.float32) for count in sums_around(weights, NEAR, FAR))
    return [np.rint(a.astype(np.float32) / b) for a, b in zip(sums, counts, strict=True)]


def _whole(values: Floats | Planes) -> Planes:
    return np.rint(values * UNIT).astype(np.float32)
