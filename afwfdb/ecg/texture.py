"""How a few seconds of a lead look as a whole, in features that are free of unit and polarity.

Beats are sharp waves with rests between them. Ventricular flutter and fibrillation never rest, and
keep to a narrow band of 3 to 8 Hz. Noise never rests either, but it spreads over many bands.
"""

from dataclasses import dataclass, fields
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from afwfdb.core.arrays import Floats, Ints
from afwfdb.ecg.waves import BLOCK, FRAME, RATE, Waves

WINDOW = 4  # blocks, or 2.56 s: a few beats of a slow rhythm
_POINTS = WINDOW * BLOCK
_HERTZ = np.fft.rfftfreq(_POINTS, 1 / RATE)
_TAPER = np.hanning(_POINTS) ** 0.5
_BAND_EDGES = (0.3, 1.3, 2.5, 4, 6, 9, 13, 20, 36)  # Hz
_BANDS = np.stack([(low <= _HERTZ) & (high > _HERTZ) for low, high in pairwise(_BAND_EDGES)], 1)
# From the power of the slope to that of the height, with the baseline's wander held down.
_TO_HEIGHT = 1 / (_HERTZ**2 + 2.0**2)
_NEAR_PEAK = 0.9  # Hz on each side of the strongest frequency
_FAST_LAGS = slice(round(0.12 * RATE), round(0.36 * RATE))  # cycles of 170 to 500 a minute
_SLOW_LAGS = slice(_FAST_LAGS.stop, _POINTS // 2)
_FLOOR = 1e-3  # under a share, so that its logarithm is bounded


@dataclass(frozen=True, eq=False)
class Texture:
    """The features of some windows, with a row for each.

    Attributes
    ----------
    fill
        A block's mean slope over its steepest, in the window's emptiest, mean and fullest block.
    slope_spread, level_spread
        The mean size over the root mean square: small where a few sharp waves hold the energy.
    slope_skew, level_skew
        How one-sided the waves are.
    rests
        The log energy of the frames at the 10th, 30th and 50th percentile, against the mean.
    bands
        The log share of the power in each band.
    peak_hertz, peak_share
        The log of the strongest frequency, and the share of the power that lies near it.
    entropy
        That of the spectrum.
    fast_repeat, slow_repeat
        How like itself the slope is at best, one fast cycle or one slower heartbeat later.
    """

    fill: Floats
    slope_spread: Floats
    level_spread: Floats
    slope_skew: Floats
    level_skew: Floats
    rests: Floats
    bands: Floats
    peak_hertz: Floats
    peak_share: Floats
    entropy: Floats
    fast_repeat: Floats
    slow_repeat: Floats

    def named(self) -> dict[str, Floats]:
        """Each feature by its name, as windows × its values."""
        return {f.name: np.column_stack([getattr(self, f.name)]) for f in fields(self)}


def block_fill(slope: Floats) -> Floats:
    """Each block's mean slope over its steepest: 0.64 for a sine, and about 0.1 for sinus beats."""
    size = np.abs(slope).reshape(*slope.shape[:-1], -1, BLOCK)
    fill: Floats = size.mean(-1) / (size.max(-1) + 1e-300)
    return fill


def _windows(points: Floats, first_blocks: Ints) -> Floats:
    """Each with a root mean square of 1."""
    rows = sliding_window_view(points, _POINTS)[first_blocks * BLOCK]
    rows /= np.abs(rows).max(1, keepdims=True) + 1e-300
    rows /= np.sqrt((rows * rows).mean(1, keepdims=True)) + 1e-300
    return rows


def _rests(slope: Floats, level: Floats) -> Floats:
    energy = (slope * slope + level * level).reshape(len(slope), -1, FRAME) @ np.ones(FRAME)
    ranks = [round(share * energy.shape[1]) for share in (0.1, 0.3, 0.5)]
    return np.log(np.sort(energy, axis=1)[:, ranks] / (2 * FRAME) + _FLOOR)


def texture(seen: Waves, first_blocks: Ints) -> Texture:
    """That of the windows which start at some blocks."""
    slope, level = _windows(seen.slope, first_blocks), _windows(seen.level, first_blocks)
    fill = block_fill(slope)
    spectrum = np.fft.rfft(slope * _TAPER)
    power = spectrum.real**2 + spectrum.imag**2 + 1e-12
    repeats = np.fft.irfft(power / power.sum(1, keepdims=True)) * _POINTS / 2
    shares = power * _TO_HEIGHT
    shares /= shares.sum(1, keepdims=True)
    peak = _HERTZ[shares.argmax(1)]
    return Texture(
        fill=np.column_stack([fill.min(1), fill.mean(1), fill.max(1)]),
        slope_spread=np.abs(slope).mean(1),
        level_spread=np.abs(level).mean(1),
        slope_skew=np.log1p(np.abs((slope * slope * slope).mean(1))),
        level_skew=np.log1p(np.abs((level * level * level).mean(1))),
        rests=_rests(slope, level),
        bands=np.log(shares @ _BANDS + _FLOOR),
        peak_hertz=np.log1p(peak),
        peak_share=(shares * (np.abs(_HERTZ - peak[:, None]) < _NEAR_PEAK)).sum(1),
        entropy=-(shares * np.log(shares)).sum(1),
        fast_repeat=repeats[:, _FAST_LAGS].max(1),
        slow_repeat=repeats[:, _SLOW_LAGS].max(1),
    )
