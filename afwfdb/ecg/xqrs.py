"""Beats from a raw ECG, by wfdb's XQRS detector, a few minutes at a time."""

import warnings
from fractions import Fraction

import numpy as np

from afwfdb.core.arrays import Floats, Ints
from afwfdb.core.notes import progress
from afwfdb.core.signal import Signal
from afwfdb.ecg.calibration import are_pulses
from afwfdb.ecg.waves import Waves, block_samples, samples_per_point

CHUNK_SECONDS = 300
_MARGIN_SECONDS = 15  # on each side of a chunk, for the filters and thresholds to settle
_REFRACTORY = 0.2  # seconds
# XQRS has a wavelet of a fixed number of samples, so other rates are resampled to 250 Hz.
_NATIVE_FS, _WORKING_FS = (200, 400), 250


def detect(signal: Signal, name: str) -> Ints:
    """The sample of each QRS complex."""
    size, margin = (int(seconds * signal.fs) for seconds in (CHUNK_SECONDS, _MARGIN_SECONDS))
    rest = int(_REFRACTORY * signal.fs)
    found, earliest = [np.zeros(0, np.int64)], 0
    for start in range(0, signal.length, size):
        first = max(start - margin, 0)
        stop = min(start + size + margin, signal.length)
        chunk = Signal.of(signal.read(first, stop), signal.fs)
        beats = first + _without_pulses(_xqrs(chunk.samples, chunk.fs), chunk)
        # Two chunks may place a beat on their seam a little differently: keep it once.
        beats = beats[(beats >= max(earliest, start - rest)) & (beats < min(start + size, stop))]
        if len(beats):
            found.append(beats)
            earliest = int(beats[-1]) + rest
        progress(name, min(start + size, signal.length) / signal.fs, signal.length / signal.fs)
    return np.concatenate(found)


def _without_pulses(beats: Ints, signal: Signal) -> Ints:
    waves = Waves.read(signal, 0, signal.length // block_samples(signal.fs) + 1)
    return beats.compress(~are_pulses(waves, beats / samples_per_point(signal.fs), signal, 0))


def _xqrs(millivolts: Floats, fs: float) -> Ints:
    from scipy.signal import resample_poly
    from wfdb.processing import xqrs_detect

    valid = np.flatnonzero(np.isfinite(millivolts))
    if len(valid) < fs or np.ptp(millivolts[valid]) == 0:
        return np.zeros(0, np.int64)
    bridged = np.interp(np.arange(len(millivolts)), valid, millivolts[valid])
    ratio = Fraction(1)
    if not _NATIVE_FS[0] <= fs <= _NATIVE_FS[1]:
        ratio = Fraction(_WORKING_FS / fs).limit_denominator(400)
        bridged = resample_poly(bridged, ratio.numerator, ratio.denominator, padtype="line")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # it divides by zero on flat stretches
        peaks = np.asarray(xqrs_detect(bridged, fs * float(ratio), verbose=False))
    beats = np.unique(np.rint(peaks / float(ratio)).astype(np.int64))
    beats = beats[beats < len(millivolts)]
    return beats.compress(np.isfinite(millivolts[beats]))
