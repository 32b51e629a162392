"""Tells a sampled signal from intervals, by the values alone.

A signal is sampled faster than it changes, so each step tends to go on where the last one left
off. Intervals do not do that: a short one is followed by a long one, or by anything. The measure,
*persistence*, is the correlation of successive steps. An ECG under 100 Hz has too little of it,
and is known by its `heartbeat`. The bounds lie above what real intervals reach, with room for
deep, slow breathing (tests/test_guard.py).
"""

from collections.abc import Iterable, Iterator

import numpy as np

from afwfdb.core.arrays import Floats
from afwfdb.core.errors import InputError
from afwfdb.core.notes import note
from afwfdb.core.series import RRSeries
from afwfdb.formats import heartbeat

_STRETCH = 400  # rows; a beat or more of any ECG that is not also smooth
_FEWEST = 100  # rows; in fewer, intervals are smooth by chance
_LONG = 2400  # rows; longer than an exercise in breathing
_LAST_CHECK = 1 << 15  # rows of live input; as many as are looked at in a file
_POOLS = (1, 2, 4, 8, 16)  # averaging so many rows takes the noise off a fast-sampled wave
_SPIKE_POOLS = (1, 2, 4)  # and averaging more would level a QRS complex
_MOVING = 0.1  # share of steps that are not 0; with fewer, a lead is off or the heart is paced
_RISING = 0.85  # share of rising steps in a column of times, which may hold some junk
_NEGATIVE = 0.1  # share of values; no interval is negative, but a stray one may be junk
_ERROR_CODES = 5  # different negative values that may only be a device's marks, such as -1

# The persistence of the median stretch, above which a column is a wave.
_SMOOTH_AT_LENGTH = 0.58  # in _LONG rows, for which nobody keeps up slow breathing
_SMOOTH_BRIEFLY = 0.93  # in fewer rows: a breath of 11 beats has 0.84
_SMOOTH_POOLED = 0.8  # in fewer rows, pooled: that leaves few steps to a breath
_SUSPECT = 0.7  # in under half of _LONG; it may be breathing, so it gets only a note

# Spikes: the share of the steps' energy that lies in the largest eighth of them.
_SPIKY, _SOMEWHAT_SPIKY = 0.75, 0.58  # Gaussian noise has 0.5
_MOST_STRETCHES = 0.7  # an ECG has spikes throughout; runs of ectopic beats come and go
# Ectopic beats are spikes too, but with no persistence. An ECG must show this much:
_CHANCE, _POOLED_CHANCE = 220, 170  # divided by the steps, since few persist by chance
_PER_POOLED_ROW = 0.05  # more, since averaging makes intervals persist too
_PER_LOST_SPIKE = 2.5  # more for each part of _SPIKY that is missing, as noise hides spikes
_LENIENCE = 0.7  # of all that is enough for a note


def _stretches(values: Floats, pool: int) -> Floats:
    """The steps between pooled values, a row for each stretch that is not flat."""
    steps = np.diff(heartbeat.pooled(values, pool))
    count = max(len(steps) // _STRETCH, 1)
    steps = steps[: len(steps) // count * count].reshape(count, -1)
    moving: Floats = steps[np.mean(steps != 0, axis=1) > _MOVING]
    moving -= moving.mean(axis=1, keepdims=True)
    return moving


def _persistence(steps: Floats) -> Floats:
    """How far each step resembles the last, from -1 to 1, in each stretch."""
    products = (steps[:, 1:] * steps[:, :-1]).sum(axis=1)
    likeness: Floats = products / np.maximum((steps**2).sum(axis=1), 1e-18)
    return likeness


def _has_complexes(values: Floats, pool: int, surely: bool = True) -> bool:
    """Whether brief spikes, each several rows wide, stand on a quiet line, as in an ECG."""
    steps = _stretches(values, pool)
    if steps.size < _STRETCH * (4 if surely and pool > 1 else 1):
        return False
    energy = np.sort(steps**2, axis=1)
    share = energy[:, -(steps.shape[1] // 8) :].sum(axis=1) / np.maximum(energy.sum(axis=1), 1e-18)
    needed = _CHANCE / steps.size
    if pool > 1:
        needed = pool * (_PER_POOLED_ROW + _POOLED_CHANCE / steps.size)
    least, needed = (_SPIKY, needed) if surely else (_SOMEWHAT_SPIKY, _LENIENCE * needed)
    persists = _persistence(steps) > needed + _PER_LOST_SPIKE * (_SPIKY - share).clip(0)
    return bool(np.mean((share > least) & persists) > _MOST_STRETCHES)


def _is_like_ecg(values: Floats, surely: bool) -> bool:
    if any(_has_complexes(values, pool, surely) for pool in _SPIKE_POOLS):
        return True
    # Pooled intervals can mimic a heartbeat, so that is only worth a note.
    return heartbeat.shows(values, surely) or (
        not surely and heartbeat.shows(heartbeat.pooled(values, 2))
    )


def _smoothness(values: Floats) -> list[float]:
    pooled = (_stretches(values, pool) for pool in _POOLS if len(values) >= _FEWEST * pool)
    return [float(np.median(_persistence(steps))) if len(steps) else -1 for steps in pooled]


def _is_beyond_judging(values: Floats) -> bool:
    """Whether they are too few, or could be the times of beats."""
    return len(values) < _FEWEST or bool(np.mean(np.diff(values) > 0) > _RISING)


def is_sampled(values: Floats) -> bool:
    """Whether the values of a column are surely a sampled signal."""
    values = values[np.isfinite(values)]
    negative = values[values < 0]
    if len(negative) > _NEGATIVE * len(values) and len(set(negative.tolist())) > _ERROR_CODES:
        return True
    if _is_beyond_judging(values):
        return False
    plain, *pooled = _smoothness(values)
    if len(values) >= _LONG:
        is_smooth = max(plain, *pooled) > _SMOOTH_AT_LENGTH
    else:
        is_smooth = plain > _SMOOTH_BRIEFLY or max(pooled, default=-1) > _SMOOTH_POOLED
    return is_smooth or _is_like_ecg(values, surely=True)


def refusal(name: str, column: str) -> InputError:
    """The error for a signal that nothing declares an ECG."""
    return InputError(
        f"{name}: column {column} is a sampled signal, not RR intervals. If it is an ECG, say "
        "--qrs, with its rate in -F unless the file gives it; if they are intervals, --intervals"
    )


def check(values: Floats, name: str, column: str) -> None:
    """Refuse a sampled signal, and remark on what may be one."""
    if is_sampled(values):
        raise refusal(name, column)
    known = values[np.isfinite(values)]
    if _is_beyond_judging(known):
        return
    bound = _SUSPECT if len(known) < _LONG / 2 else _SMOOTH_AT_LENGTH
    if _is_like_ecg(known, surely=False) or max(_smoothness(known)) > bound:
        note(
            f"{name}: column {column} is read as intervals, but looks somewhat like a sampled "
            "pulse wave or ECG; --intervals confirms it"
        )


def watched(pieces: Iterable[RRSeries], name: str, column: str) -> Iterator[RRSeries]:
    """Live intervals, checked again as more arrive."""
    seen, due = np.zeros(0), _FEWEST
    for piece in pieces:
        if due <= _LAST_CHECK:
            seen = np.append(seen, piece.rr)
            if len(seen) >= due:
                due = 2 * len(seen)
                if is_sampled(seen):
                    raise refusal(name, column)
        yield piece
