"""An excerpt of a strip, and the changes that make a new example of it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from afwfdb.core.arrays import Bools, Floats
from afwfdb.core.stretches import mask_of
from afwfdb.training.finder import noise, synthetic
from afwfdb.training.finder.noise import Noises
from afwfdb.training.finder.strips import FS, Random, Strip, sign, spread
from afwfdb.training.finder.synthetic import bump, stamp


@dataclass(eq=False)
class Excerpt:
    """Samples and beats, with masks of where the signal is unlabelled, no ECG, or missing."""

    samples: Floats
    beats: Floats
    unsure: Bools
    foreign: Bools
    missing: Bools
    noisy: float
    noise: float = 0.0  # the largest that was added

    @classmethod
    def cut(cls, random: Random, strip: Strip, length: int, pace: float) -> Excerpt:
        """A random part of a strip, played `pace` times as fast."""
        spare = strip.length - length * pace
        start = random.random() * spare
        if len(strip.rare) and spare > 0 and random.random() < 0.5:
            start = min(max(random.choice(strip.rare) - random.random() * length, 0), spare)
        places = start + np.arange(length) * pace
        low, high = max(int(start), 0), min(int(places[-1]) + 2, strip.length)
        first, second = random.integers(len(strip.leads), size=2)
        lead = strip.leads[first, low:high].astype(float)
        if first != second and random.random() < 0.4:
            lead += random.uniform(-0.8, 0.8) * strip.leads[second, low:high]
        samples = np.interp(places, np.arange(low, high), lead)
        beats = (strip.beats[slice(*strip.beats.searchsorted([low, high]))] - start) / pace
        unsure = mask_of(((strip.unsure - start) / pace).astype(np.int64), length)
        missing = (places < 0) | (places >= strip.length)
        return cls(samples, beats, unsure, np.zeros(length, bool), missing, strip.noisy)

    def __len__(self) -> int:
        return len(self.samples)

    def stretch(self, random: Random, shortest: float, longest: float) -> slice:
        """A random part that lasts so many seconds, or less at an end."""
        size = int(spread(random, shortest, longest) * FS)
        start = int(random.integers(-size // 2, len(self) - size // 2))
        return slice(max(start, 0), min(start + size, len(self)))

    def without(self, part: slice) -> None:
        """Forget the beats in a part. Those on its edges may or may not show."""
        for edge in (part.start, part.stop):
            if np.any(np.abs(self.beats - edge) < 0.04 * FS):
                self.unsure[max(edge - FS // 10, 0) : edge + FS // 10] = True
        self.beats = self.beats[(self.beats < part.start) | (self.beats >= part.stop)]


def add_waves(random: Random, excerpt: Excerpt) -> None:
    """Tall T or P waves, pacing spikes, or atrial waves."""
    samples, beats, choice = excerpt.samples, excerpt.beats, random.random()
    usual = min(float(np.median(np.diff(beats))) / FS, 1.3) if len(beats) > 2 else 1.0
    if choice < 0.35:
        shape = synthetic.t_wave(random, random.uniform(0.22, 0.34) * usual**0.5)
        stamp(samples, beats, shape * sign(random) * spread(random, 0.3, 1.5))
    elif choice < 0.55:
        shape = synthetic.p_wave(random, -random.uniform(0.14, 0.26) * usual**0.5)
        stamp(samples, beats, shape * sign(random) * spread(random, 0.15, 0.6))
    elif choice < 0.75:
        shape = synthetic.pacing_spike(random, -random.choice([0.05, 0.08, 0.2]))
        stamp(samples, beats[random.random(len(beats)) < random.uniform(0.4, 2)], shape)
    else:
        waves = synthetic.atrial_waves(random, len(samples), random.random() < 0.5)
        samples += spread(random, 0.08, 0.5) * waves


def resize_beats(random: Random, excerpt: Excerpt) -> None:
    """Make some complexes much smaller or larger than the rest."""
    chosen = excerpt.beats[random.random(len(excerpt.beats)) < random.uniform(0.05, 0.4)]
    exponent, shape = np.zeros(len(excerpt)), np.minimum(1.5 * bump(0, 0.07, 0.09), 1)
    if random.random() < 0.6:
        shape = np.minimum(3 * bump(0.1, 0.12, 0.18), 1)
    stamp(exponent, chosen, shape, np.log(spread(random, 0.18, 3)))
    sums = np.pad(excerpt.samples, (FS // 2 + 1, FS // 2), "edge").cumsum()
    baseline = (sums[FS + 1 :] - sums[: -FS - 1]) / (FS + 1)
    excerpt.samples = baseline + (excerpt.samples - baseline) * np.exp(exponent.clip(-1.7, 1.1))


def insert_pause(random: Random, excerpt: Excerpt, noises: Noises) -> None:
    """Hold the baseline between two beats for some seconds, with or without P waves."""
    roomy = np.flatnonzero(np.diff(excerpt.beats) > 0.7 * FS)
    if not len(roomy) or excerpt.missing.any():
        return
    at = int(excerpt.beats[random.choice(roomy) + 1] - 0.27 * FS)
    size, length = int(spread(random, 0.6, 8) * FS), len(excerpt)
    roughness = 2 * np.diff(excerpt.samples[at - 20 : at]).std() + 0.004
    quiet = roughness * random.uniform(0.7, 2) * noises.of(noise.coloured, random, size)
    if random.random() < 0.5:
        places = np.arange(0.15, size / FS - 0.1, random.uniform(0.6, 1.1)) * FS
        stamp(quiet, places, synthetic.p_wave(random) * random.uniform(-0.2, 0.2))
    quiet += excerpt.samples[at] - np.linspace(quiet[0], quiet[-1], size)
    excerpt.samples = np.concatenate([excerpt.samples[:at], quiet, excerpt.samples[at:]])[:length]
    excerpt.unsure = np.insert(excerpt.unsure, at, np.repeat(excerpt.unsure[at], size))[:length]
    excerpt.beats = excerpt.beats + size * (excerpt.beats > at)
    excerpt.noisy = np.nan


def change_gain(random: Random, excerpt: Excerpt) -> None:
    """A sudden or gradual change of amplitude."""
    part, ramp = excerpt.stretch(random, 2, 30), spread(random, 0.02, 3) * FS
    knots = [part.start - ramp, part.start, part.stop, part.stop + ramp]
    gain = spread(random, 0.1, 8)
    gains = np.interp(np.arange(len(excerpt)), knots, [1, gain, gain, 1])
    excerpt.samples = (np.diff(excerpt.samples, prepend=excerpt.samples[0]) * gains).cumsum()


def splice(random: Random, excerpt: Excerpt, other: Excerpt) -> None:
    """Go on with another excerpt."""
    at = int(random.integers(len(excerpt)))
    excerpt.without(slice(at, len(excerpt)))
    other.without(slice(0, at))
    rest = (other.samples[at:] - other.samples[at]) * spread(random, 0.4, 2.5) * sign(random)
    excerpt.samples[at:] = excerpt.samples[at] + rest
    excerpt.unsure[at:], excerpt.missing[at:] = other.unsure[at:], other.missing[at:]
    excerpt.unsure[max(at - FS // 8, 0) : at + FS // 8] = True
    excerpt.beats, excerpt.noisy = np.append(excerpt.beats, other.beats), np.nan


def add_noise(random: Random, excerpt: Excerpt, noises: Noises) -> None:
    """Noise throughout."""
    size = spread(random, 0.03, 1.1)
    excerpt.samples += size * noises.added(random, len(excerpt))
    excerpt.noise = max(excerpt.noise, size)


def add_burst(random: Random, excerpt: Excerpt, noises: Noises) -> None:
    """Strong noise for a while."""
    part = excerpt.stretch(random, 0.2, 8)
    count, size = part.stop - part.start, spread(random, 0.4, 3 if random.random() < 0.75 else 30)
    fade = np.minimum(np.arange(count), np.arange(count)[::-1]) / spread(random, 5, 100)
    excerpt.samples[part] += size * np.minimum(fade, 1) * noises.added(random, count)
    excerpt.noise = max(excerpt.noise, size * min(count / len(excerpt), 0.2))


def lose_contact(random: Random, excerpt: Excerpt, noises: Noises) -> None:
    """What dry electrodes do: swings far larger than the ECG, which may drive it to the rails."""
    size, time = spread(random, 2, 40), np.arange(len(excerpt)) / FS
    for _ in range(random.integers(1, 5)):
        part = excerpt.stretch(random, 0.2, 4)
        count = part.stop - part.start
        excerpt.samples[part] += size * np.hanning(count) ** 0.5 * noises.added(random, count)
        decay = np.exp(-time[: len(excerpt) - part.start] / spread(random, 0.1, 1.5))
        rise = np.minimum(time[: len(decay)] / spread(random, 0.01, 0.3), 1)
        excerpt.samples[part.start :] += random.normal(0, size) * rise * decay
    rail = max(size * random.uniform(0.3, 2), 2)
    excerpt.samples = (excerpt.samples - np.median(excerpt.samples[::16])).clip(-rail, rail)
    excerpt.noise = max(excerpt.noise, 1)


def lose_lead(random: Random, excerpt: Excerpt, noises: Noises, is_whole: bool) -> None:
    """Put something else in the place of the ECG."""
    part = slice(0, len(excerpt)) if is_whole else excerpt.stretch(random, 2, 20)
    count = part.stop - part.start
    samples = spread(random, 0.3, 10) * noises.alone(random, count)
    if not is_whole and random.random() < 0.25:  # a jump to a quiet line
        decay = np.exp(-np.arange(count) / FS / spread(random, 0.2, 100))
        samples = (
            samples * spread(random, 1e-4, 0.01) + sign(random) * spread(random, 1.5, 20) * decay
        )
    excerpt.samples[part] = samples + excerpt.samples[part.start]
    excerpt.unsure[part], excerpt.foreign[part] = False, True
    excerpt.without(part)
    excerpt.noisy = 1.0 if is_whole else np.nan


def distort(random: Random, excerpt: Excerpt) -> None:
    """What recorders do: narrow filters, a limited range, or few bits."""
    from scipy.signal import lfilter

    samples, choice = excerpt.samples, random.random()
    if choice < 0.25:
        keep = np.exp(-2 * np.pi * spread(random, 0.5, 6) / FS)
        samples = lfilter([1, -1], [1, -keep], samples - samples[0])
    elif choice < 0.45:
        window = np.hanning(2 * random.integers(3, 8) + 1)
        samples = samples[0] + np.convolve(samples - samples[0], window / window.sum(), "same")
    elif choice < 0.8:
        middle = np.median(samples[::16])
        samples = samples.clip(middle - spread(random, 0.25, 3), middle + spread(random, 0.25, 3))
    else:
        step = spread(random, 0.01, 0.15)
        samples = np.rint(samples / step) * step
    excerpt.samples = samples


def drop_out(random: Random, excerpt: Excerpt) -> None:
    """Lose some samples, as at the end of a strip."""
    part = excerpt.stretch(random, 0.1, 10)
    excerpt.missing[part] = True
    excerpt.beats = excerpt.beats[(excerpt.beats < part.start) | (excerpt.beats >= part.stop)]
