"""What recorders and their users do to an ECG: filters, smoothing, slow sampling and hum.

A linear filter does to the slopes of a signal what it does to the signal, so all act on traces.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import signal

from afwfdb.core.arrays import Floats
from afwfdb.ecg.waves import RATE
from afwfdb.training.ecg.scenes import one_of
from afwfdb.training.finder.strips import Random, spread

# The share of examples with each treatment.
_FILTERED, _WAVELETS, _SLOW, _HUMMING = 0.5, 0.06, 0.07, 0.05
_KERNELS, _HALF = 600, 2 * RATE  # how many filters there are, and the points on each side of one
_HIGH_PASS = ((0.05, 1), (0.5, 2.5), (1.5, 5.5), (2.5, 5.5))  # Hz; the high ones do the harm
_LOW_PASS, _RATES = (14, 45), (50, 100)  # Hz
_HUM = ((1, 22), (3, 10))  # Hz, once folded by slow sampling; the second is that of AF's own waves


def _passed(random: Random, values: Floats, hertz: float, kind: str) -> Floats:
    """Through a Butterworth or a windowed filter, forward, or forward and then backward."""
    is_zero_phase = random.random() < 0.65
    if random.random() < 0.7:
        sections = signal.butter(random.integers(1, 6), hertz, kind, fs=RATE, output="sos")
        once: Floats = signal.sosfilt(sections, values)
        return signal.sosfilt(sections, once[::-1])[::-1] if is_zero_phase else once
    taps = signal.firwin(int(spread(random, 0.25, 1.5) * RATE) | 1, hertz, pass_zero=kind, fs=RATE)
    once = np.convolve(values, taps, "same")
    return np.convolve(once, taps, "same") if is_zero_phase else once


def _kernel(random: Random) -> Floats:
    """The response of some filters to an impulse, centred as the finder centres a complex."""
    response = np.eye(1, 2 * _HALF + 1, _HALF)[0]
    if random.random() < 0.85:
        response = _passed(
            random, response, spread(random, *one_of(random, _HIGH_PASS)), "highpass"
        )
    if random.random() < 0.45:
        response = _passed(random, response, spread(random, *_LOW_PASS), "lowpass")
    if random.random() < 0.15:
        notch = signal.iirnotch(one_of(random, (50, 60)), spread(random, 2, 30), RATE)
        response = signal.lfilter(*notch, response)
    return np.asarray(np.roll(response, _HALF - int(np.abs(response).argmax())))


@cache
def _kernels() -> list[Floats]:
    random = np.random.default_rng(0)
    return [_kernel(random) for _ in range(_KERNELS)]


def _shrunk(trace: Floats, levels: int, threshold: float) -> Floats:
    """Smoothed by wavelets: the small details of the finest levels are taken away."""
    details = np.zeros_like(trace)
    for level in range(levels):
        smooth = (np.roll(trace, 2**level) + 2 * trace + np.roll(trace, -(2**level))) / 4
        detail, trace = trace - smooth, smooth
        details += detail - detail.clip(-threshold, threshold)
    return trace + details


def _sampled(random: Random, trace: Floats, fs: float) -> Floats:
    """Sampled slowly and drawn again, so that each complex comes out differently."""
    points = np.arange(len(trace))
    taken = np.arange(-random.random() * RATE / fs, len(trace) + RATE / fs, RATE / fs)
    level = np.interp(taken, points, trace.cumsum())
    return np.asarray(np.diff(np.interp(points, taken, level), prepend=level[0]))


@dataclass(frozen=True, eq=False)
class Treatment:
    """What is done to all the leads of one example. None or 0 leaves a step out."""

    kernel: Floats | None
    wavelet_levels: int
    fs: float
    hum_hertz: float

    @classmethod
    def drawn(cls, random: Random) -> Treatment:
        """One at random."""
        hums = random.random() < _HUMMING
        is_slow = random.random() < (0.7 if hums else _SLOW)
        return cls(
            kernel=one_of(random, _kernels()) if random.random() < _FILTERED else None,
            wavelet_levels=int(random.integers(1, 4)) * (random.random() < _WAVELETS),
            fs=spread(random, *_RATES) * is_slow,
            hum_hertz=random.uniform(*one_of(random, _HUM)) * hums,
        )

    def of_trace(self, random: Random, trace: Floats) -> Floats:
        """One lead, treated."""
        if self.hum_hertz:
            turns = np.arange(len(trace)) * self.hum_hertz / RATE + random.random()
            trace = trace + spread(random, 0.01, 0.5) * np.sin(2 * np.pi * turns)
        if self.fs:
            trace = _sampled(random, trace, self.fs)
        if self.kernel is not None:
            trace = signal.fftconvolve(trace, self.kernel, "same")
        if self.wavelet_levels:
            trace = _shrunk(trace, self.wavelet_levels, spread(random, 0.005, 0.08))
        return trace

    def of_intervals(self, rr: Floats) -> Floats:
        """Intervals between beats that lie on whole samples."""
        return (
            np.diff(np.rint(rr.cumsum() * self.fs), prepend=0).clip(1) / self.fs if self.fs else rr
        )
