"""What users and recorders do to an ECG before it reaches us. Training uses other code."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from importlib import import_module

import numpy as np
from scipy import signal

from afwfdb.core.arrays import Floats
from afwfdb.core.signal import Signal

Treatment = Callable[[Signal], Signal]

_HUM = 0.1  # of the swing of the ECG
_WAVELET, _LEVELS = "db4", 4
_MEDIAN_SIZE = 0.6745  # of normal noise, in standard deviations


def _with(lead: Signal, samples: Floats, fs: float | None = None) -> Signal:
    return replace(Signal.of(samples, fs or lead.fs), name=lead.name)


def _butterworth(kind: str, hertz: object, lead: Signal, is_causal: bool = False) -> Signal:
    sections = signal.butter(4, hertz, kind, fs=lead.fs, output="sos")
    run = signal.sosfilt if is_causal else signal.sosfiltfilt
    return _with(lead, run(sections, lead.samples - lead.samples[0]))


def _windowed(lead: Signal) -> Signal:
    taps = signal.firwin(int(0.3 * lead.fs) | 1, (3, 45), pass_zero=False, fs=lead.fs)
    return _with(lead, signal.filtfilt(taps, 1, lead.samples))


def _notch(lead: Signal) -> Signal:
    return _with(lead, signal.filtfilt(*signal.iirnotch(50, 5, lead.fs), lead.samples))


def _shrunk(lead: Signal) -> Signal:
    """The details are shrunk by the universal threshold, for the noise that the finest show."""
    pywt = import_module("pywt")
    smooth, *details = pywt.wavedec(lead.samples, _WAVELET, level=_LEVELS)
    noise = np.median(np.abs(details[-1])) / _MEDIAN_SIZE
    limit = noise * np.sqrt(2 * np.log(lead.length))
    kept = [detail - detail.clip(-limit, limit) for detail in details]
    return _with(lead, pywt.waverec([smooth, *kept], _WAVELET)[: lead.length])


def _resampled(fs: int, lead: Signal) -> Signal:
    ratio = Fraction(fs, round(lead.fs))
    return _with(lead, signal.resample_poly(lead.samples, *ratio.as_integer_ratio()), fs)


def _picked(fs: int, hum_hertz: float, lead: Signal) -> Signal:
    """Sampled with no filter before it, so that any hum folds."""
    seconds = np.arange(0, lead.length / lead.fs, 1 / fs)
    samples = np.interp(seconds * lead.fs, np.arange(lead.length), lead.samples)
    swing = np.ptp(np.percentile(lead.samples, [0.5, 99.5]))
    return _with(lead, samples + _HUM * swing * np.sin(2 * np.pi * hum_hertz * seconds), fs)


TREATMENTS: dict[str, Treatment] = {
    "High-pass at 1 Hz, causal": partial(_butterworth, "highpass", 1, is_causal=True),
    "High-pass at 3 Hz, zero-phase": partial(_butterworth, "highpass", 3),
    "High-pass at 5 Hz, zero-phase": partial(_butterworth, "highpass", 5),
    "High-pass at 5 Hz, causal": partial(_butterworth, "highpass", 5, is_causal=True),
    "Band-pass from 3 to 45 Hz, windowed": _windowed,
    "Low-pass at 15 Hz": partial(_butterworth, "lowpass", 15),
    "Notch at 50 Hz": _notch,
    "Wavelet smoothing": _shrunk,
    "Resampled to 50 Hz": partial(_resampled, 50),
    "Sampled at 60 Hz with no filter": partial(_picked, 60, 0),
    "The same at 56 Hz, with hum of 50 Hz": partial(_picked, 56, 50),
}
