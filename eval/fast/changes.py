"""What hearts, recorders and their users do to a lead, drawn at random."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np
from numpy.random import Generator
from scipy import signal

from afwfdb.core.arrays import Floats, Ints
from afwfdb.formats.native.fastrule import BEATS, NOISE
from eval.fast.corpus import Lead

_SPEEDS = (0.8, 0.87, 0.93, 1.0, 1.07, 1.15, 1.25, 1.35)
_LOW_PASSES, _HIGH_PASSES = (12, 15, 20, 25), (0.5, 1, 2, 3, 5)  # Hz
_DROWNED = 2.5  # the size of noise, over that of an ECG, from which the ECG counts as noise
_FAST_AF = 130, 190  # mean rates, in beats/min
_SHORTEST = 0.27  # seconds between two beats of such AF
_BEFORE = 0.1  # seconds before a beat at which it is cut out


@cache
def _butterworth(hertz: float, kind: str, fs: float) -> Floats:
    return np.asarray(signal.butter(2, hertz, kind, fs=fs, output="sos"))


def _filtered(rng: Generator, samples: Floats, fs: float, hertz: float, kind: str) -> Floats:
    """Causal, or zero-phase."""
    sections = _butterworth(hertz, kind, fs)
    once: Floats = signal.sosfilt(sections, samples - samples[0])
    return once if rng.random() < 0.5 else np.asarray(signal.sosfilt(sections, once[::-1])[::-1])


def _size(samples: Floats, fs: float) -> float:
    """The root mean square above the baseline."""
    return float(signal.sosfilt(_butterworth(1, "high", fs), samples - samples[0]).std()) + 1e-9


def _noise(rng: Generator, lead: Lead, noises: Sequence[Lead]) -> Floats:
    """Recorded noise of the lead's own fold, of size 1."""
    own = [noise for noise in noises if noise.fold == lead.fold]
    noise = own[rng.integers(len(own))]
    places = rng.integers(len(noise.samples)) + np.arange(len(lead.samples)) * noise.fs / lead.fs
    # Going back and forth leaves no step.
    last = len(noise.samples) - 1
    samples = noise.samples[np.abs(places.astype(np.int64) % (2 * last) - last)]
    return samples / _size(samples, lead.fs)


def _spikes(rng: Generator, lead: Lead) -> Floats:
    """A pacemaker that goes on whatever the heart does."""
    spikes = np.zeros(len(lead.samples))
    spikes[:: int(rng.uniform(0.6, 1.2) * lead.fs)] = 1
    return np.convolve(spikes, [1, 0.6, -rng.random(), -0.2], "same")


def changed(rng: Generator, lead: Lead, noises: Sequence[Lead]) -> Lead:
    """At another speed, and perhaps with noise, pacing spikes and filters."""
    lead = replace(lead, fs=round(lead.fs * rng.choice(_SPEEDS)))
    known = np.flatnonzero(np.isfinite(lead.samples))
    samples = np.interp(np.arange(len(lead.samples)), known, lead.samples[known])
    size, classes, has_beats = _size(samples, lead.fs), lead.classes, lead.group != "cudb"
    if rng.random() < 0.5:
        strength = np.exp(rng.uniform(np.log(0.1), np.log(4 if has_beats else 0.7)))
        samples = samples + strength * size * _noise(rng, lead, noises)
        if strength > _DROWNED:
            classes = np.where(classes == BEATS, np.int8(NOISE), classes)
    if lead.group == "cudb" and rng.random() < 0.15:
        samples = samples + rng.uniform(1, 5) * size * _spikes(rng, lead)
    if rng.random() < 0.3:
        samples = _filtered(rng, samples, lead.fs, rng.choice(_LOW_PASSES), "low")
    if rng.random() < 0.4:
        samples = _filtered(rng, samples, lead.fs, rng.choice(_HIGH_PASSES), "high")
    samples[np.isnan(lead.samples)] = np.nan
    return replace(lead, samples=samples, classes=classes)


def as_fast_af(rng: Generator, lead: Lead, beats: Ints) -> Lead:
    """The lead's own complexes, at the intervals of fast AF. With wide ones that is rare."""
    mean, before = 60 / rng.uniform(*_FAST_AF), int(_BEFORE * lead.fs)
    starts = beats[(beats >= before) & (beats < len(lead.samples) - lead.fs)] - before
    parts, length = [], 0
    while length < len(lead.samples):
        seconds = _SHORTEST + rng.gamma(2, (mean - _SHORTEST) / 2)
        part = lead.samples[rng.choice(starts) :][: int(seconds * lead.fs)]
        # What is left of the T wave fades under the next beat.
        parts.append(part - part[0] - (part[-1] - part[0]) * np.linspace(0, 1, len(part)) ** 2)
        length += len(part)
    samples = np.concatenate(parts)[: len(lead.samples)]
    return replace(lead, group="made fast AF with block", samples=samples)
