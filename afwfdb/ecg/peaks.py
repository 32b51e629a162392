"""From the network's score for each frame to the times of beats."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from afwfdb.core.arrays import Bools, Floats, Ints
from afwfdb.ecg.waves import FRAME, RATE, Waves

REFRACTORY = 0.19  # seconds
_SURE = 0.3  # the probability from which a peak is a beat
_NEAR = 3  # frames on each side that belong to one peak
_HALF_WIDTH = 12  # points on each side that belong to one complex


def candidates(chance: Floats, least: float) -> tuple[Floats, Floats]:
    """The point and height of each peak of a probability for each frame."""
    padded = np.pad(chance, _NEAR + 1)
    smooth = padded[:-2] + 2 * padded[1:-1] + padded[2:]
    frames: Ints = np.flatnonzero(chance > least / 2)
    frames = frames[sliding_window_view(smooth, 2 * _NEAR + 1)[frames].argmax(1) == _NEAR]
    near = sliding_window_view(padded, 5)[frames + _NEAR - 1]
    points = (frames + (near * np.arange(-2, 3)).sum(1) / near.sum(1)) * FRAME + FRAME // 2
    heights = near.max(1)
    return points[heights > least], heights[heights > least]


def centred(waves: Waves, points: Floats) -> Floats:
    """Each point, moved to the centre of the energy of its complex.

    The tallest sample would jump between an R and an S of like size, and such jitter looks like AF.
    """
    offsets = np.arange(-_HALF_WIDTH - 4, _HALF_WIDTH + 5)
    nearest = np.rint(points).astype(np.int64)
    index = nearest[:, None] + offsets
    slope, level = waves.slope.take(index, mode="clip"), waves.level.take(index, mode="clip")
    size = (np.abs(slope) + np.abs(level)).max(1, keepdims=True, initial=1e-300)
    energy = (slope / size) ** 2 + (0.6 * level / size) ** 2
    shift, places = points - nearest, offsets.astype(np.float64)
    for _ in range(3):
        weight = (_HALF_WIDTH**2 - (places - shift[:, None]) ** 2).clip(0, np.inf) ** 2
        weight *= energy
        shift = np.einsum("bp,p->b", weight, places) / (np.einsum("bp->b", weight) + 1e-300)
    moved: Floats = nearest + shift
    return moved


def apart(times: Floats, ranks: Floats, least: float) -> Bools:
    """Which of some increasing times have no neighbour of a higher rank within `least`."""
    is_close, is_higher = np.diff(times) < least, np.diff(ranks) > 0
    kept = np.ones(len(times), dtype=bool)
    kept[:-1] &= ~(is_close & is_higher)
    kept[1:] &= ~(is_close & ~is_higher)
    return kept


def beats(waves: Waves, chance: Floats) -> Floats:
    """The point of each beat, from the probability of one in each frame."""
    points, heights = candidates(chance, _SURE)
    points = centred(waves, points)
    order = points.argsort(kind="stable")
    points, heights = points[order], heights[order]
    return points[apart(points, heights, REFRACTORY * RATE)]
