"""Finds mains hum that slow sampling has folded into the band of the ECG.

Sampled at 56 Hz, hum of 50 Hz becomes a wave of 6 Hz. That is the pace of fibrillatory waves, so no
fixed filter may take it out. Unlike those, it holds one known pitch for many seconds.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from afwfdb.core.arrays import Floats
from afwfdb.core.signal import Signal
from afwfdb.core.threads import one_thread

_MAINS = 50, 60  # Hz
_UNFOLDED = 100  # Hz; from this rate on, hum lies above the band
_PITCHES = 1.0, 40.0  # Hz, once folded; outside these it does no harm
_DETUNINGS = np.arange(-0.3, 0.31, 0.015)  # Hz, by which the mains or the recorder may be off
_HOP = 4.0  # seconds from one window to the next; a window is two hops long
_OUTLIER = 3  # times the median size, from which a step is taken for part of a complex
_FAINT = 0.8  # of the median step; a lower tone is not worth fitting
_ROUNDS = 4  # of fitting, each of which leaves out more of the complexes
_LEFT = 0.8  # of the median step, the most that may be left without the hum
# The steepest steps must be so many times the tone's. Else it may be ventricular flutter.
_COMPLEXES, _STEEPEST = 1.5, 99  # and the percentile that stands for them


def pitches(fs: float) -> list[float]:
    """The frequencies at which hum may show in the band of an ECG with this sampling rate."""
    folded = [abs(mains - fs * round(mains / fs)) for mains in _MAINS if fs < _UNFOLDED]
    return [hertz for hertz in folded if _PITCHES[0] <= hertz <= _PITCHES[1]]


def _median_size(rows: Floats) -> Floats:
    sizes: Floats = np.median(np.abs(rows), axis=1, keepdims=True)
    return sizes


def _fitted(rows: Floats, waves: NDArray[np.complex128]) -> Floats:
    """The part of each row of steps that follows its own wave, if that is hum; else zeros."""
    height, rest = np.zeros((len(rows), 1), complex), rows
    for _ in range(_ROUNDS):
        counts = np.abs(rest) <= _OUTLIER * _median_size(rest)
        height += 2 * np.mean(rest * waves.conj(), axis=1, keepdims=True, where=counts)
        rest = rows - (height * waves).real
    is_much = _median_size(rest) < _LEFT * _median_size(rows)
    steepest = np.percentile(np.abs(rest), _STEEPEST, axis=1, keepdims=True)
    return np.where(is_much & (steepest > _COMPLEXES * np.abs(height)), rows - rest, 0)


@one_thread
def _tones(rows: Floats, hertz: float, fs: float) -> Floats:
    """In each row of steps, the steady tone near some pitch; zeros where there is plainly none."""
    usual, seconds = _median_size(rows), np.arange(rows.shape[1]) / fs
    waves = np.exp(2j * np.pi * (hertz + _DETUNINGS[:, None]) * seconds)
    heights = 2 * np.abs(rows.clip(-_OUTLIER * usual, _OUTLIER * usual) @ waves.T) / len(seconds)
    tones = np.zeros_like(rows)
    if (may_hum := (heights > _FAINT * usual).any(1)).any():
        tones[may_hum] = _fitted(rows[may_hum], waves[heights[may_hum].argmax(1)])
    return tones


def _steps(signal: Signal, start: int, stop: int) -> Floats:
    """Each sample less the one before it; 0 where either is missing."""
    samples = signal.read(start, stop)
    steps = np.diff(np.where(np.isfinite(samples), samples, np.nan))
    return np.asarray(np.nan_to_num(steps, posinf=0, neginf=0))


def in_steps(signal: Signal, start: int, stop: int) -> Floats:
    """The hum in the steps between the samples from `start` up to `stop`.

    It is fitted in windows on a grid that starts with the signal, and these fade into each other.
    """
    hop, count = round(_HOP * signal.fs), signal.length - 1
    if count < hop:
        return np.zeros(stop - start - 1)
    middles, width = np.arange(start // hop, stop // hop + 2) * hop, min(2 * hop, count)
    firsts = (middles - hop).clip(0, count - width)
    origin = int(firsts[0])
    steps = _steps(signal, origin, int(firsts[-1]) + width + 1)
    rows = sliding_window_view(steps, width)[firsts - origin]
    tones = np.zeros_like(rows)
    for hertz in pitches(signal.fs):
        tones += _tones(rows - tones, hertz, signal.fs)
    places = np.arange(start, stop - 1)
    row, share = (places - middles[0]) // hop, places % hop / hop
    early, late = (tones[which, places - firsts[which]] for which in (row, row + 1))
    is_still = np.pad(steps == 0, 1)
    is_flat = is_still[1:-1] & (is_still[:-2] | is_still[2:])  # and must stay so
    return np.where(is_flat[places - origin], 0, early + share * (late - early))
