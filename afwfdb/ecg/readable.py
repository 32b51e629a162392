"""Which frames of a lead are unreadable. `doubt` is the network's probability that they are."""

import numpy as np

from afwfdb.core.arrays import Bools, Floats, Wholes
from afwfdb.core.running import sums_around
from afwfdb.core.stretches import lasting, mask_of, widened
from afwfdb.ecg.waves import FRAME_RATE, Waves

_CERTAIN = 0.85
_AMID_NOISE, _MOSTLY = 0.15, 0.65  # a little doubt is enough where there is much around
_SUSPECT, _LONG = 0.4, 1.6  # the doubt in an interval, and its length over a neighbour's
_DOUBTFUL, _TRUSTED = 0.02, 0.01  # the mean doubt over which beats go wrong, and under which few do
_NOISY = -0.5  # the mean logit of noise from which doubt is put down to that

# In frames.
_AROUND, _GRADED = 8 * FRAME_RATE, 4 * FRAME_RATE
_NOISE, _FLAT, _SCRAP = 3 * FRAME_RATE // 2, 2 * FRAME_RATE, 2 * FRAME_RATE
_SLOWEST, _LONGEST, _CLEAR = 5 * FRAME_RATE // 2, 6 * FRAME_RATE, FRAME_RATE // 4
_STUCK, _FLANK, _BLUR = FRAME_RATE // 2, FRAME_RATE // 2, 3
REACH = _AROUND + _FLAT + _FLANK + _SCRAP + _LONGEST + _SLOWEST + FRAME_RATE


def _sums_around(values: Floats | Bools, span: int = _AROUND) -> Wholes:
    """In whole thousandths, so that a sum does not depend on where the running total starts."""
    return sums_around(np.rint(values * 1000.0).astype(np.int32), span)[0]


def graded(doubt: Floats, noisy: Floats, lost: Bools) -> tuple[Bools, Bools]:
    """Of the frames that are not `lost`, those that noise makes doubtful, and the clear ones.

    `noisy` is the network's logit. Doubt without it comes from odd complexes, such as paced ones.
    """
    count, doubts = _sums_around(~lost, _GRADED), _sums_around(doubt * ~lost, _GRADED)
    is_doubtful = ~lost & (doubts > _DOUBTFUL * count)
    if is_doubtful.any():
        is_doubtful &= _sums_around(noisy * ~lost, _GRADED) > _NOISY * count
    return is_doubtful, ~lost & (doubts < _TRUSTED * count)


def unreadable_frames(seen: Waves, doubt: Floats) -> Bools:
    """Noise, flat lines and missing signal, with the scraps that lie between noise."""
    doubt = doubt * ~seen.absent
    is_amid = _sums_around(doubt) > _MOSTLY * _sums_around(~seen.absent)
    noise = lasting(doubt > np.where(is_amid, _AMID_NOISE, _CERTAIN), _NOISE)
    noise |= widened(noise, _FLANK) & (doubt > _SUSPECT)
    noise |= widened(lasting(seen.flat, _FLAT), _BLUR) & ~seen.absent
    return ~lasting(~np.pad(noise, _SCRAP), _SCRAP)[_SCRAP:-_SCRAP] | seen.absent


def hiding_beats(seen: Waves, doubt: Floats, beats: Floats) -> Bools:
    """The inside of each long interval in which the signal is doubtful, or stuck at one value.

    A beat was probably lost there, and a break is better than a false pause. `beats` are in frames.
    """
    intervals = np.diff(beats)
    others = np.pad(intervals.clip(max=_SLOWEST), 1, constant_values=_SLOWEST)
    is_long = (intervals > _LONG * np.minimum(others[:-2], others[2:])) & (intervals < _LONGEST)
    rows = np.flatnonzero(is_long & (intervals > 3 * _CLEAR))
    insides = np.stack([beats[rows] + _CLEAR, beats[rows + 1] - _CLEAR], 1).astype(np.int64)
    suspect = np.flatnonzero((doubt > _SUSPECT) | lasting(seen.flat, _STUCK))
    return mask_of(insides[np.diff(suspect.searchsorted(insides))[:, 0] > 0], len(doubt))
