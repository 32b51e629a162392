"""What the method `ecg` sees of each beat: its shape, beside the usual shape of its neighbours.

P waves survive in the mean of the neighbours, where fibrillatory waves and noise cancel. Nothing
here depends on the lead's unit or polarity. The weights of every model rest on these numbers.
"""

from typing import Any, NamedTuple

import numpy as np

from afwfdb.core.arrays import Floats
from afwfdb.core.shapes import CENTRE, POINTS, SPACING, Singles
from afwfdb.formats.native.ecgmodel import FRAMES, SHAPE_INPUTS
from afwfdb.networks.forward import Planes
from afwfdb.networks.layers import UNIT

NEAR = 5  # beats on each side that count as neighbours
_FRAME = POINTS // FRAMES  # slopes
_ATRIAL, _COMPLEX = slice(CENTRE - 21, CENTRE - 5), slice(CENTRE - 5, CENTRE + 6)
_FAINTEST = 0.012  # of the complex: atrial waves below this are not magnified further
_OWN_UNREST = 0.15  # a beat's own share in its scale; the rest is its neighbours'
_UNLIKE = np.float32(0.02)  # the weight of a neighbour with quite another complex
_T_WAVE = 0.55, 0.7  # seconds: from a beat to the end of its T wave, and the most that counts
_TIMES = ((np.arange(FRAMES) * _FRAME + 1 - CENTRE) * SPACING).astype(np.float32)
_TINY = np.float32(1e-30)

# Each input is squashed to within ±4, and reaches half of that at such a size.
_HALF_SLOPE, _HALF_SPREAD, _HALF_DIFFERENCE, _HALF_HEIGHT = 3, 4, 7, 15


class Inputs(NamedTuple):
    """The network's inputs in their order, as docs/ecg.md lists them. Each is beats × frames.

    `shape` and `usual` are three inputs each, since a frame has three slopes.
    """

    shape: Singles
    usual: Singles
    spread: Singles
    difference: Singles
    last_t_wave: Singles
    height: Singles
    likeness: Singles
    place: Singles


def _squashed(values: Any, half: float) -> Any:
    return 4 * values / (np.abs(values) + np.float32(half))


def _by_frame(values: Singles) -> Singles:
    return values[:, 0::_FRAME] + values[:, 1::_FRAME] + values[:, 2::_FRAME]


def _in_frames(values: Singles) -> Singles:
    return values.reshape(-1, FRAMES, _FRAME).transpose(2, 0, 1)


def _neighbours(columns: Singles, complexes: Singles, weights: Singles) -> tuple[Singles, Singles]:
    """The mean of the neighbours' columns, and how alike their complexes are.

    A neighbour counts by its weight and its likeness, so that an ectopic beat spoils no mean.
    """
    units = complexes / (np.sqrt((complexes * complexes).sum(1, keepdims=True)) + _TINY)
    sums, alike = np.zeros_like(columns), np.zeros(len(columns), np.float32)
    total, possible = alike + _TINY, alike + _TINY
    for lag in range(1, NEAR + 1):
        likeness = np.square(np.square((units[lag:] * units[:-lag]).sum(1).clip(0)))
        for own, other in ((np.s_[lag:], np.s_[:-lag]), (np.s_[:-lag], np.s_[lag:])):
            weight = (likeness + _UNLIKE) * weights[other]
            sums[own] += weight[:, None] * columns[other]
            total[own] += weight
            alike[own] += likeness
            possible[own] += weights[other] > 0
    return sums / total[:, None], alike / possible


def _polarity(complexes: Any) -> Singles:
    """1 where the largest wave of a complex points up, and else -1."""
    level = complexes.cumsum(1)
    level -= level[:, -1:] / 2
    return np.where((level * np.abs(level)).sum(1) < 0, np.float32(-1), np.float32(1))


def inputs(slopes: Singles, seconds: Floats) -> Inputs:
    """For beats of one lead that end intervals of those lengths. Each is moved to lie about 0."""
    height = np.abs(slopes[:, _COMPLEX]).max(1)
    unrest = np.abs(slopes[:, _ATRIAL]).mean(1) + np.float32(_FAINTEST) * height
    weights = (height > 0) / (unrest + _TINY)  # a quiet beat shows its P wave best
    columns = np.hstack([slopes, _by_frame(slopes * slopes), unrest[:, None]])
    means, alike = _neighbours(columns, slopes[:, _COMPLEX], weights)
    usual, power, usual_unrest = means[:, :POINTS], means[:, POINTS:-1], means[:, -1]
    scale = (1 - _OWN_UNREST) * usual_unrest + _OWN_UNREST * unrest
    gain = ((height > 0) / (scale + _TINY))[:, None]
    signed = gain * _polarity(usual[:, _COMPLEX] + slopes[:, _COMPLEX] / 4)[:, None]
    deviation = np.sqrt((power - _by_frame(usual * usual)).clip(0))
    t_wave_end, longest = _T_WAVE
    return Inputs(
        shape=_in_frames(_squashed(slopes * signed, _HALF_SLOPE)),
        usual=_in_frames(_squashed(usual * signed, _HALF_SLOPE)),
        spread=_squashed(deviation * gain, _HALF_SPREAD) - 1,
        difference=_squashed(_by_frame(np.abs(slopes - usual)) * gain, _HALF_DIFFERENCE) - 1,
        last_t_wave=4
        * (t_wave_end - seconds.astype(np.float32)[:, None] - _TIMES).clip(0, longest),
        height=_squashed(height[:, None] * gain, _HALF_HEIGHT) - 2,
        likeness=2 * alike[:, None] - 1,
        place=4 * _TIMES + np.float32(0.6),
    )


def planes(slopes: Singles, seconds: Floats) -> Planes:
    """The `inputs` as one array of inputs × beats × `FRAMES`, times `UNIT`."""
    shape, usual, *others = inputs(slopes, seconds)
    found = np.empty((SHAPE_INPUTS, len(slopes), FRAMES), np.float32)
    for plane, values in zip(found, [*shape, *usual, *others], strict=True):
        np.multiply(values, UNIT, out=plane)
    return np.rint(found, out=found)
