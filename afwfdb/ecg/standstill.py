"""Tells the P waves of a long standstill of the ventricles from beats.

After some 10 s without a complex the scale has shrunk to the P waves, and the network, which sees
no farther, takes them for a rhythm. A lead that merely fades keeps its shapes and its rhythm.
"""

import numpy as np

from afwfdb.core.arrays import Bools, Floats
from afwfdb.core.running import running_max
from afwfdb.ecg.waves import BLOCK, BLOCK_FRAMES, RATE, Waves

_SIDE = 48  # blocks, about 30 s
_HALF_WIDTH = 8  # points of a complex, on each side
_FAINT, _BLUNT = 0.15, 0.75  # slope against that of the beats around, and against its own height
_LONE = 1.5 * RATE  # points to the nearest beat
REACH = (_SIDE + 8) * BLOCK_FRAMES


def _relative(values: Floats, points: Floats) -> Floats:
    """The size of each beat, over that of the largest three in a row on its weaker side."""
    index = np.rint(points).astype(np.int64) + np.arange(-_HALF_WIDTH, _HALF_WIDTH + 1)[:, None]
    sizes = np.abs(values.take(index, mode="clip")).max(0)
    steady = np.min([sizes[:-2], sizes[1:-1], sizes[2:]], axis=0)
    steady *= points[2:] - points[:-2] < 6 * BLOCK
    blocks = (points // BLOCK).astype(np.int64).clip(0, len(values) // BLOCK - 1)
    largest = np.zeros(len(values) // BLOCK + 2 * _SIDE)
    np.maximum.at(largest, blocks[1:-1] + _SIDE, steady)
    sides = running_max(largest, _SIDE + 1)
    usual = np.minimum(sides[blocks], sides[blocks + _SIDE])
    ratios: Floats = np.divide(sizes, usual, out=np.ones(len(sizes)), where=usual > 0)
    return ratios


def are_p_waves(waves: Waves, points: Floats) -> Bools:
    """Which beats are far fainter than those before and after them, and blunter or alone."""
    if len(points) < 3:
        return np.zeros(len(points), dtype=bool)
    slope, height = _relative(waves.slope, points), _relative(waves.level, points)
    is_far = np.diff(points, prepend=-np.inf, append=np.inf) > _LONE
    return (slope < _FAINT) & ((slope < _BLUNT * height) | (is_far[:-1] & is_far[1:]))
