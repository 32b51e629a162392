"""Tells a long pause from a lost signal.

After some seconds without a complex the scale has shrunk to the noise, and the network calls that
unreadable. On the scale of the beats around it, a connected lead lies still: it does not jump, hum
or stick at one value. On the shrunken scale the network also takes some blips of noise for beats,
mostly near the ends of the pause.
"""

import numpy as np

from afwfdb.core.arrays import Bools, Floats, Ints
from afwfdb.core.signal import Signal
from afwfdb.core.stretches import lasting
from afwfdb.ecg.waves import FRAME, FRAME_RATE, RATE, Waves, samples_per_point

_SHORTEST, _LONGEST = 3 * RATE, 34 * RATE  # points from beat to beat
_TRUSTED = 6 * RATE  # up to here the scale is that of the beats, so the network's doubt stands
_AFTER, _BEFORE = round(0.55 * RATE), round(0.12 * RATE)  # points that belong to the two beats
_BESIDE = RATE  # points outside the pause that show the size of a beat
_STUCK = 3 * FRAME_RATE // 2  # frames
_STEEPEST, _SWING, _OFFSET = 0.3, 0.45, 1.5  # against the slope and the height of a complex
_BLIPS, _USUAL = 4 * RATE, 6 * RATE  # points from a pause: that may hold blips, and usual beats
_FAINT = 0.15  # the slope of a blip, against that of the usual beat
REACH = (_LONGEST + _USUAL + _BEFORE) // FRAME + 1  # frames


def _slope_at(seen: Waves, point: int) -> float:
    """The steepest slope of a beat."""
    return float(np.abs(seen.slope[max(point - _BEFORE, 0) : point + _BEFORE]).max())


def _past_blips(seen: Waves, outward: Ints) -> int:
    """The beat that bounds a pause, of those that lead away from it on one side."""
    near = outward[np.abs(outward - outward[0]) <= _USUAL]
    slopes = np.array([_slope_at(seen, point) for point in near.tolist()])
    first = int(near[np.argmax(slopes >= _FAINT * np.median(slopes))])
    return first if abs(first - outward[0]) <= _BLIPS else int(outward[0])


def _is_still(seen: Waves, start: int, stop: int) -> bool:
    """Whether nothing between two beats is steep, missing or stuck."""
    frames = slice((start + _AFTER) // FRAME, (stop - _BEFORE) // FRAME)
    if seen.absent[frames].any() or lasting(seen.flat[frames], _STUCK).any():
        return False
    steepest = np.abs(seen.slope[start + _AFTER : stop - _BEFORE]).max()
    return bool(steepest < _STEEPEST * min(_slope_at(seen, start), _slope_at(seen, stop)))


def _is_connected(signal: Signal, origin: int, start: int, stop: int) -> bool:
    """Whether the samples neither hum nor lie far off the baseline, which `Waves` would hide."""

    def read(first: int, last: int) -> Floats:
        ends = (origin + round(point * samples_per_point(signal.fs)) for point in (first, last))
        samples = signal.read(*(min(max(end, 0), signal.length) for end in ends))
        return samples[np.isfinite(samples)]

    before, inside = read(start - _BESIDE, start + _BEFORE), read(start + _AFTER, stop - _BEFORE)
    if not len(before) or len(inside) < signal.fs:
        return False
    seconds, height = np.array_split(inside, int(len(inside) / signal.fs)), np.ptp(before)
    swing = np.median([np.ptp(second) for second in seconds])
    offset = abs(np.median(seconds[0]) - np.median(before))
    return bool(swing < _SWING * height and offset < _OFFSET * height)


def still_frames(seen: Waves, points: Floats, bad: Bools, signal: Signal, origin: int) -> Bools:
    """The frames of each pause between some beats. `seen` starts at the sample `origin`."""
    still = np.zeros_like(seen.absent)
    whole = np.rint(points).astype(np.int64).clip(0, len(seen.slope) - 1)
    intervals = np.diff(whole)
    for row in np.flatnonzero((intervals >= _SHORTEST) & (intervals <= _LONGEST)):
        start, stop = int(whole[row]), int(whole[row + 1])
        if stop - start >= _TRUSTED:
            start, stop = _past_blips(seen, whole[row::-1]), _past_blips(seen, whole[row + 1 :])
        frames = slice(start // FRAME, stop // FRAME + 1)
        if stop - start > _LONGEST or (stop - start < _TRUSTED and bad[frames].any()):
            continue
        if _is_still(seen, start, stop) and _is_connected(signal, origin, start, stop):
            still[frames] = bad[frames]
            following = whole[whole.searchsorted(start, "right")]  # a blip, or else `stop`
            opens = min(start + _AFTER, following - FRAME)
            still[opens // FRAME : (stop - _BEFORE) // FRAME] = True
    return still
