"""The beats and the unreadable stretches of a part of one lead.

Every step looks only so far, on a grid that starts with the signal. So a part that is read with
margins has the result that it has in the whole.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from afwfdb.core.arrays import Bools, Floats, Ints
from afwfdb.core.shapes import Singles
from afwfdb.core.signal import Signal
from afwfdb.core.stretches import common, inside, joined, mask_of, runs
from afwfdb.ecg import alignment, calibration, fastwide, pauses, peaks, readable, standstill, waves
from afwfdb.ecg.cutting import Trace, cut
from afwfdb.ecg.waves import BLOCK_FRAMES, FRAME, Waves
from afwfdb.formats.native.finder import BEAT, NOISY, OUTPUTS, UNREADABLE, FinderModel
from afwfdb.networks.forward import outputs
from afwfdb.networks.layers import UNIT, reach

_TILE, _WAVE = 12_000, 3  # frames: worked on at a time, and on each side of a wave


class Zones(NamedTuple):
    """Stretches of one lead, each kind as rows of a start and a stop.

    Attributes
    ----------
    unreadable
        Where it gives no beats.
    fast, still
        The parts of those with fast, wide activity, and those that look like a pause. A pause
        counts as unreadable here, so that the other leads are asked for beats.
    busy
        Where the lead does not plainly rest between beats.
    doubtful, clear
        The readable time in which the network may well get a beat wrong, and hardly will.
    """

    unreadable: Ints
    fast: Ints
    still: Ints
    busy: Ints
    doubtful: Ints
    clear: Ints


@dataclass(frozen=True, eq=False)
class Reading:
    """What one lead shows, in its own samples.

    Attributes
    ----------
    beats
        Their times, finer than a sample.
    noisy
        At each beat, the logit that a reader would call the signal too noisy to classify.
    slopes
        Beats × slopes: the ECG around each.
    trace
        The ECG of the whole part, if it was read at once.
    """

    beats: Floats
    noisy: Floats
    slopes: Singles
    zones: Zones
    trace: Trace | None = None


def logits(model: FinderModel, seen: Waves) -> Floats:
    """The network's outputs × frames."""
    return outputs(model.layers, seen.planes(), _TILE).astype(np.float64) / UNIT


def probability(logit: Floats) -> Floats:
    """The logistic function."""
    chance: Floats = 1 / (1 + np.exp(-logit.clip(-30, 30)))
    return chance


def _around(points: Floats, length: int) -> Bools:
    """Which of so many frames belong to the waves at some points."""
    frames = np.sort(points // FRAME).astype(np.int64)
    return mask_of(joined(frames[:, None] + np.array([-_WAVE, _WAVE + 1])), length)


def judged(seen: Waves, scores: Floats) -> tuple[Floats, Bools]:
    """The point of each beat, and whether each frame is unreadable, from the `logits`."""
    doubt = probability(scores[UNREADABLE])
    bad = readable.unreadable_frames(seen, doubt)
    points = peaks.beats(seen, probability(scores[BEAT]) * ~(bad | seen.flat))
    is_doubtful = standstill.are_p_waves(seen, points)
    bad |= _around(points[is_doubtful], len(bad))
    points = points[~is_doubtful]
    return alignment.aligned(seen, points), bad | readable.hiding_beats(seen, doubt, points / FRAME)


def read_lead(signal: Signal, model: FinderModel, start: int, stop: int) -> Reading:
    """The reading of the samples from `start` up to `stop`."""
    block, step = waves.block_samples(signal.fs), waves.samples_per_point(signal.fs)
    frames = reach(model.layers) + readable.REACH + standstill.REACH + alignment.REACH
    frames = max(frames, calibration.REACH, fastwide.REACH) + pauses.REACH
    margin = waves.REACH + -(-frames // BLOCK_FRAMES)
    first = max(start // block - margin, 0)
    last = min(-(-stop // block) + margin, -(-signal.length // block))
    seen = Waves.read(signal, first, max(last, first + 1))
    origin, stop = first * block, min(stop, signal.length)
    if seen.absent.all():  # gaps can last for days
        scores, points, bad = np.zeros((len(OUTPUTS), len(seen.absent))), np.zeros(0), seen.absent
    else:
        scores = logits(model, seen)
        points, bad = judged(seen, scores)
        is_pulse = calibration.are_pulses(seen, points, signal, origin)
        bad |= _around(points[is_pulse], len(bad))
    activity = fastwide.activity(seen)
    bad = bad | activity.beatless
    # A last frame that the signal does not fill goes with the one before it.
    if 0 < (whole := int((signal.length - origin) / step) // FRAME) < len(bad):
        bad[whole:] = bad[whole - 1]

    def stretches(frames: Bools) -> Ints:
        return np.asarray(origin + np.ceil(runs(frames) * FRAME * step), np.int64)

    def outside(points: Floats, frames: Bools) -> Floats:
        return points[~inside(np.rint(origin + points * step).astype(np.int64), stretches(frames))]

    points = outside(points, bad)
    still = pauses.still_frames(seen, points, bad, signal, origin) & ~activity.beatless
    points = outside(points, still)
    nearest = np.rint(origin + points * step)
    points, part = points[(nearest >= start) & (nearest < stop)], [[start, max(start, stop)]]
    noisy = scores[NOISY].take((points // FRAME).astype(np.int64), mode="clip")
    doubt, lost = probability(scores[UNREADABLE]), bad | still
    masks = lost, activity.fast, still, activity.busy, *readable.graded(doubt, scores[NOISY], lost)
    zones = Zones(*(common(stretches(mask), np.array(part)) for mask in masks))
    trace = Trace(seen.slope, first, signal.fs)
    return Reading(origin + points * step, noisy, cut(trace, points), zones, trace)
