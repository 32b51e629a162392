"""Marks like beats at the same place of their complexes, because jitter looks like AF.

The centre of a paced or wide complex moves with the size of its spike or of its parts.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from afwfdb.core.arrays import Floats
from afwfdb.ecg.waves import FRAME, RATE, Waves

_NEIGHBOURS, _FARTHEST = 4, 6 * RATE  # beats on each side, and points from the beat
_HALF_WIDTH, _SHIFT = 18, 12  # points on each side that are compared, and the most they slide
_ALIKE = 0.6  # the correlation from which two complexes have one shape
_TAPER = np.hanning(2 * _HALF_WIDTH + 3)[1:-1].astype(np.float32)
REACH = (_FARTHEST + _HALF_WIDTH + 2 * _SHIFT) // FRAME + 1  # in frames


def _best(likeness: Floats) -> tuple[Floats, Floats]:
    """From shifts × beats: the shift of each beat's peak, finer than a point, and its height."""
    beats, row = np.arange(likeness.shape[1]), likeness[1:-1].argmax(0) + 1
    before, peak, after = (likeness[row + side, beats] for side in (-1, 0, 1))
    fine = (before - after) / np.minimum(before - 2 * peak + after, -1e-9) / 2
    return row - _SHIFT + fine.clip(-0.5, 0.5), peak


def aligned(waves: Waves, points: Floats) -> Floats:
    """Each point, moved to the mean of the places that it and its like neighbours mark."""
    nearest, side = np.rint(points).astype(np.int64), _HALF_WIDTH + _SHIFT
    wide = waves.level.take(nearest + np.arange(-side, side + 1)[:, None], mode="clip")
    wide = (wide / np.abs(wide).max(0, initial=1e-300)).astype(np.float32)
    # Shifts × beats × points.
    slid, squares = (sliding_window_view(a, len(_TAPER), axis=0) for a in (wide, wide**2))
    sizes = np.sqrt(np.einsum("sbp,p->sb", squares, _TAPER)) + 1e-9
    shapes = slid[_SHIFT] * _TAPER / sizes[_SHIFT, :, None]
    sums, votes = np.zeros(len(points)), np.ones(len(points))
    for step in range(1, _NEIGHBOURS + 1):
        early, late = slice(None, -step), slice(step, None)
        shift, peak = _best(np.einsum("sbp,bp->sb", slid[:, late], shapes[early]) / sizes[:, late])
        counts = (peak >= _ALIKE) & (points[late] - points[early] < _FARTHEST)
        lag = (shift + (points - nearest)[early] - (points - nearest)[late]) * counts
        sums[late] += lag
        sums[early] -= lag
        votes[late] += counts
        votes[early] += counts
    return points + sums / votes
