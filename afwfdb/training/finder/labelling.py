"""What a first, brief training finds in strips, to train the final network on."""

from dataclasses import replace

import numpy as np

from afwfdb.core.arrays import Floats
from afwfdb.core.stretches import inside, runs, widened
from afwfdb.ecg import peaks
from afwfdb.ecg.lead import logits, probability
from afwfdb.ecg.waves import FRAME_RATE, samples_per_point
from afwfdb.formats.native.finder import BEAT, UNREADABLE, FinderModel
from afwfdb.training.finder.strips import FS, Strip, waves_of

_FRAME = FS // FRAME_RATE
_LEADS = (1, 0, 6, 7, 10)  # of twelve, those that vote: II, I, V1, V2 and V5
_DOUBT = (0.15, 0.85)  # peaks between these heights may or may not be beats


def labelled(model: FinderModel, strip: Strip) -> Strip:
    """The strip with the beats that its leads agree on; unsure where they are in doubt."""
    if strip.noisy == 1:
        return strip
    leads = strip.leads[list(_LEADS)] if len(strip.leads) == 12 else strip.leads
    seen = [waves_of(lead) for lead in leads]
    chances = np.array([probability(logits(model, waves)) for waves in seen])
    weights = 1.01 - chances[:, UNREADABLE]
    chance = (chances[:, BEAT] * weights).sum(0) / weights.sum(0) * ~seen[0].absent
    points, heights = peaks.candidates(chance, _DOUBT[0])
    beats = points * samples_per_point(FS)
    doubtful = np.zeros(len(chance), dtype=bool)
    doubtful[(beats[heights < _DOUBT[1]] // _FRAME).astype(np.int64)] = True
    unsure = widened(doubtful, 4) | (chances[:, UNREADABLE].min(0) > 0.25)
    sure = beats[heights >= _DOUBT[1]]
    odd = sure[2:][np.abs(np.diff(np.log(np.diff(sure)))) > 0.3]
    return replace(strip, beats=sure, unsure=runs(unsure) * _FRAME, rare=odd)


def with_mistakes(model: FinderModel, strip: Strip) -> Strip:
    """An annotated strip, whose rare places include those that the model gets wrong."""
    seen = waves_of(strip.leads[0])
    chances = probability(logits(model, seen))
    found = peaks.candidates(chances[BEAT], 0.5)[0] * samples_per_point(FS)
    wrong = np.append(unmatched(found, strip.beats), unmatched(strip.beats, found))
    is_readable = chances[UNREADABLE].take((wrong // _FRAME).astype(np.int64), mode="clip") < 0.5
    wrong = wrong[is_readable & ~inside(wrong.astype(np.int64), strip.unsure)]
    times = min(-(-len(strip.rare) // max(len(wrong), 1)), 20) or 1
    return replace(strip, rare=np.append(strip.rare, np.tile(wrong, times)))


def unmatched(beats: Floats, others: Floats) -> Floats:
    """The beats that have none of the others within 150 ms."""
    padded = np.concatenate([[-np.inf], others, [np.inf]])
    after = padded.searchsorted(beats)
    lone: Floats = beats[np.minimum(padded[after] - beats, beats - padded[after - 1]) > 0.15 * FS]
    return lone


def residue(strip: Strip) -> Floats | None:
    """A labelled strip less its usual beat: real noise. None unless it is regular and noisy."""
    before, after, blank = FS // 4, FS * 9 // 20, FS // 18
    samples, beats = strip.leads[0].astype(float), np.rint(strip.beats).astype(np.int64)
    if len(beats) < 15 or len(strip.rare) > 2 or np.diff(strip.unsure).sum() > strip.length / 8:
        return None
    steps = np.pad(np.diff(samples, prepend=samples[0]), FS)
    windows = FS + beats[:, None] + np.arange(-before, after)
    np.subtract.at(steps, windows, np.broadcast_to(np.median(steps[windows], 0), windows.shape))
    complexes = windows[:, before - blank : before + blank]
    steps[complexes] = steps[
        complexes - 2 * blank
    ]  # what is left of a complex still looks like one
    steps = steps[FS:-FS]
    noise: Floats = (steps - steps.mean()).cumsum()
    return noise if np.quantile(np.abs(noise[10:] - noise[:-10]), 0.97) > 0.22 else None
