"""What a recorder and a beat finder make of a scene: noise, filters, and faulty marks."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from afwfdb.core.arrays import Bools, Floats
from afwfdb.core.decisions import States
from afwfdb.core.shapes import CENTRE, POINTS, Singles
from afwfdb.ecg.cutting import STEP
from afwfdb.ecg.waves import RATE
from afwfdb.training.ecg.filters import Treatment
from afwfdb.training.ecg.scenes import Scene
from afwfdb.training.finder.strips import Random, spread
from afwfdb.training.net.rhythms import drift

_OFFSETS = (np.arange(POINTS) - CENTRE) * STEP
_VENTRICLES = 0.3 * np.exp(-((_OFFSETS / 5) ** 4)) + 0.05 * (_OFFSETS > 4)
_DISGUISED = 0.6  # the share of takes whose complexes are changed at random
_FAINT = 0.025  # noise that makes no strip too noisy to classify
_NOISE = 0.004, 0.15  # its least and most, where usual complexes are 1 steep
_JUNK = 0.06  # the share of takes with one more lead, which has come loose


@dataclass(frozen=True, eq=False)
class Take:
    """Intervals in seconds, with labels, and shapes as leads × beats × slopes.

    `is_spoilt` if much noise was added. With `has_junk`, the last lead is nearly all noise.
    """

    rr: Floats
    joined: Bools
    slopes: Singles
    label: States
    is_spoilt: bool
    has_junk: bool = False


def _noise(random: Random, length: int, noise: Singles) -> Floats:
    size = spread(random, *_NOISE)
    cut = noise.take(np.arange(length) + random.integers(len(noise)), mode="wrap")
    if random.random() < 0.3:
        swell = drift(random, length, spread(random, 1, 10) * RATE)
        cut = cut * np.exp(random.uniform(0.5, 1.3) * swell.clip(max=2))
    return np.asarray(size * cut.astype(float))


def _marks(random: Random, scene: Scene, rr: Floats, pace: float) -> tuple[Floats, Floats, States]:
    """Intervals, points and labels, with a few beats missed and a few invented."""
    share = spread(random, 0.01, 0.08)
    rows = np.flatnonzero((random.random(len(rr)) < share) & (rr > 0.55))
    early = random.uniform(0.22, rr[rows] - 0.22)
    times = np.insert(rr.cumsum(), rows, rr.cumsum()[rows] - early)
    points = np.insert(scene.points, rows, scene.points[rows] - early * RATE * pace)
    kept = random.random(len(times)) > share * random.random()
    kept[:4] = True
    label = np.insert(scene.label, rows, scene.label[rows])
    return np.diff(times[kept], prepend=0), points[kept], label[kept]


def _shapes(random: Random, trace: Floats, places: Floats) -> Floats:
    """What one lead shows at some places, which are beats × slopes."""
    jitter = random.normal(0, 0.9) + random.normal(0, spread(random, 0.15, 0.6), (len(places), 1))
    slopes: Floats = np.interp(places + jitter, np.arange(len(trace)), trace, 0, 0)
    if random.random() < 0.3:  # other proportions of the complex and the rest
        slopes *= 1 + (spread(random, 0.5, 2) - 1) * np.exp(-((_OFFSETS / 9) ** 4))
    if random.random() < _DISGUISED:  # so that no patient is known by the complex
        slopes += np.convolve(random.normal(size=POINTS), [0.5, 1, 0.5], "same") * _VENTRICLES
    if random.random() < 0.02:  # beats go on where a lead is off
        slopes[drift(random, len(places), 20) > 0] = 0
    return slopes


def record(
    random: Random,
    leads: Sequence[Scene],
    rr: Floats,
    joined: Bools,
    noise: Singles,
    pace: float = 1.0,
) -> Take:
    """The take of some leads that are played `pace` times as fast, which gives these `rr`."""
    first, length = leads[0], len(leads[0].trace)
    added = [
        _noise(random, length, noise) if random.random() < 0.55 else np.zeros(1) for _ in leads
    ]
    traces = [lead.trace + more for lead, more in zip(leads, added, strict=True)]
    strength = min(float(more.std()) for more in added)
    if has_junk := random.random() < _JUNK:
        junk = _noise(random, length, noise)
        traces.append(junk / (junk.std() + 1e-9) + random.uniform(-1, 1) * first.trace)
    points, label = first.points, first.label
    if joined[1:].all() and random.random() < 0.03 + 2 * min(strength, 0.1):
        rr, points, label = _marks(random, first, rr, pace)
        joined, strength = np.arange(len(rr)) > 0, 1
    treatment = Treatment.drawn(random)
    places = points[:, None] + _OFFSETS * pace * random.uniform(0.93, 1.07)
    slopes = [_shapes(random, treatment.of_trace(random, trace), places) for trace in traces]
    is_spoilt, rr = strength > _FAINT, treatment.of_intervals(rr)
    return Take(rr, joined, np.array(slopes, np.float32), label, is_spoilt, has_junk)
