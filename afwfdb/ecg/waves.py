"""An ECG at the finder's own rate, and the network's input, free of unit and polarity.

Filters are matrix products over rows of samples: quicker than importing scipy, let alone using it.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache, lru_cache, reduce

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from afwfdb.core.arrays import Bools, Floats
from afwfdb.core.signal import Signal
from afwfdb.core.stretches import mask_of, runs
from afwfdb.core.threads import one_thread
from afwfdb.ecg import hum
from afwfdb.networks.forward import Planes
from afwfdb.networks.layers import CEILING, UNIT

RATE = 125  # points per second, give or take the rounding in `row_samples`
FRAME = 5  # points that share one output of the network
FRAME_RATE = RATE // FRAME
BLOCK = 80  # points that share one scale and one polarity
BLOCK_FRAMES = BLOCK // FRAME
_ROW = 40  # points that one row of a matrix product gives
_TILE = 1 << 16  # values in one matrix product, to stay in the processor's cache
_BAND = 8  # points from one product: the fewer, the more of a filter's zeros are left out

_CUTOFF, _FILTER_SECONDS = 36.0, 0.08  # 50 Hz lies in the stop band
_BASELINE = 20  # points on each side in the mean that is taken for the baseline
_BRIDGED = 0.08  # seconds of missing samples that are too few to hide a complex
_PEAK, _SCALE, _POLARITY = 2, 15, 6  # blocks on each side that decide these
REACH = 1 + 2 * _PEAK + _SCALE + _POLARITY  # blocks on each side that can change the input


def row_samples(fs: float) -> int:
    """How many samples make one row of points. Being whole, it spares an exact resampling."""
    return round(_ROW * fs / RATE)


def samples_per_point(fs: float) -> float:
    """Point `n` lies at sample `n` times this."""
    return row_samples(fs) / _ROW


@lru_cache(maxsize=8)
def _resampler(fs: float) -> Floats:
    margin = int(_FILTER_SECONDS * fs) + 1
    steps = np.arange(-margin, row_samples(fs) + margin) - 0.5
    seconds = (steps[:, None] - np.arange(_ROW) * samples_per_point(fs)) / fs
    inner = np.maximum(1 - (seconds / _FILTER_SECONDS) ** 2, 0)
    matrix = np.sinc(2 * min(_CUTOFF, 0.42 * fs) * seconds) * (np.i0(6 * np.sqrt(inner)) - 1)
    scaled: Floats = matrix / matrix.sum(0) * samples_per_point(fs)
    return scaled


@cache
def _integrator() -> Floats:
    """From slopes to the height over a triangular mean."""
    lag = np.arange(_ROW) - np.arange(-_BASELINE, _ROW + _BASELINE)[:, None]
    matrix: Floats = np.sign(lag) * np.maximum(1 - np.abs(lag) / _BASELINE, 0) ** 2 / 2
    return matrix


def _bands(matrix: Floats) -> list[tuple[slice, slice]]:
    """The rows and columns of some blocks that hold all of a filter's weights."""
    bands = []
    for start in range(0, _ROW, _BAND):
        columns = slice(start, start + _BAND)
        rows = np.flatnonzero(matrix[:, columns].any(1))
        bands.append((slice(rows[0], rows[-1] + 1), columns))
    return bands


@one_thread
def _product(padded: Floats, matrix: Floats, step: int) -> Floats:
    """The product of each row of `step` values, with its neighbours on both sides, and a matrix."""
    rows = sliding_window_view(padded, len(matrix), -1)[..., ::step, :]
    rows = rows.reshape(-1, len(matrix))
    product, tile = np.empty((len(rows), _ROW)), max(_TILE // len(matrix), 16)
    bands = _bands(matrix)
    overlaps = any(values.stop - values.start > step for values, _ in bands)  # BLAS needs a copy
    for start in range(0, len(rows), tile):
        part = rows[start : start + tile].copy() if overlaps else rows[start : start + tile]
        for values, points in bands:
            out = product[start : start + tile, points]
            np.matmul(part[:, values], matrix[values, points], out=out)
    return product.reshape(*padded.shape[:-1], -1)


def _filtered(values: Floats, matrix: Floats, step: int) -> Floats:
    """The `_product` with zeros beyond the ends."""
    margin = (len(matrix) - step) // 2
    padded = np.zeros((*values.shape[:-1], values.shape[-1] + 2 * margin))
    padded[..., margin:-margin] = values
    return _product(padded, matrix, step)


def _absent(missing: Bools, points: int, fs: float) -> Bools:
    """For each frame of so many points, whether the sample in its middle is missing."""
    middles = np.arange(FRAME // 2, points, FRAME) * samples_per_point(fs)
    return missing[..., middles.astype(np.int64)]


def read_slope(signal: Signal, first: int, last: int) -> tuple[Floats, Bools]:
    """The `slope` of `Waves` in the blocks from `first` up to `last`, and the missing samples."""
    start, stop = (block * block_samples(signal.fs) for block in (first, last))
    low, high = max(start - 1, 0), min(stop, signal.length)
    samples = signal.read(low, high) if low < high else np.zeros(0)
    matrix, step = _resampler(signal.fs), row_samples(signal.fs)
    missing, is_lost = np.ones(stop - start + 1, dtype=bool), ~np.isfinite(samples)
    if is_lost.all():
        return np.zeros((last - first) * BLOCK), missing[1:]
    padded = np.zeros(stop - start + len(matrix) - step)
    steps = padded[(len(matrix) - step) // 2 + low - start + 1 :][: len(samples) - 1]
    if has_gaps := is_lost.any():
        samples = np.array(samples, dtype=np.float64)
        is_lost = _bridge(samples, is_lost, _BRIDGED * signal.fs)
    np.subtract(samples[1:], samples[:-1], out=steps, dtype=np.float64)
    if hum.pitches(signal.fs):
        steps -= hum.in_steps(signal, low, high)
    if has_gaps:
        steps[is_lost[1:] | is_lost[:-1]] = 0
    missing[low - start + 1 :][: len(samples)] = is_lost
    return _product(padded, matrix, step), missing[1:]


def _around(blocks: Floats, reach: int, beyond: float = 0) -> Floats:
    """Each block's value with those of its neighbours, along a new last axis."""
    edge = np.full((*blocks.shape[:-1], reach), float(beyond))
    return sliding_window_view(np.concatenate([edge, blocks, edge], -1), 2 * reach + 1, -1)


def _picked(pick: np.ufunc, around: Floats) -> Floats:
    """``pick.reduce`` along the last axis, which NumPy itself does slowly on so short a one."""
    picked: Floats = reduce(pick, np.moveaxis(around, -1, 0))
    return picked


def _blocks(points: Floats) -> Floats:
    return points.reshape(*points.shape[:-1], -1, BLOCK)


def _compressed(values: Planes) -> Planes:
    """Linear near 0 and a fourth root beyond, to hold both a faint complex and an artefact."""
    size = np.abs(values) + 1
    values *= np.sqrt(np.sqrt(size)) / size * UNIT
    return np.rint(values, out=values).clip(-CEILING, CEILING, out=values)


@dataclass(frozen=True, eq=False)
class Waves:
    """Whole blocks of an ECG, below `_CUTOFF`. Any axes before the last hold separate examples.

    Attributes
    ----------
    slope
        The change from point to point; exactly 0 where the signal is constant or missing.
    level
        The height over the baseline.
    absent
        For each frame, whether there is no signal.
    """

    slope: Floats
    level: Floats
    absent: Bools

    @classmethod
    def of_steps(cls, steps: Floats, missing: Bools, fs: float) -> Waves:
        """From each sample less the one before it, which is 0 where the signal is `missing`."""
        slope = _filtered(steps, _resampler(fs), row_samples(fs))
        return cls.of_slope(slope, missing, fs)

    @classmethod
    def of_slope(cls, slope: Floats, missing: Bools, fs: float) -> Waves:
        """From what `read_slope` gives."""
        level = _filtered(slope, _integrator(), _ROW)
        return cls(slope, level, _absent(missing, slope.shape[-1], fs))

    @classmethod
    def read(cls, signal: Signal, first: int, last: int) -> Waves:
        """The blocks from `first` up to `last`. Beyond its ends a signal is missing."""
        return cls.of_slope(*read_slope(signal, first, last), signal.fs)

    @property
    def flat(self) -> Bools:
        """For each frame, whether the signal is there and constant."""
        flat: Bools = (self.slope[..., FRAME // 2 :: FRAME] == 0) & ~self.absent
        return flat

    def scale(self) -> Floats:
        """For each block, the steepest slope of a usual beat nearby; infinite if it is flat."""
        own = _blocks(np.abs(self.slope)).max(-1)
        # Fill in the time between beats, without letting an artefact spread over its neighbours.
        widened = _picked(np.maximum, _around(own, _PEAK))
        peaks = _picked(np.minimum, _around(widened, _PEAK, np.inf)) * (own > 0)
        ranked = np.sort(_around(peaks, _SCALE), axis=-1)
        middle = 2 * _SCALE - np.count_nonzero(ranked, axis=-1, keepdims=True) // 2
        median = np.take_along_axis(ranked, middle, -1)[..., 0]
        return np.where(median > 0, median, np.inf)

    def planes(self) -> Planes:
        """The network's input: for each frame its slopes, its levels, and whether it is there."""
        scale, lead = self.scale()[..., None], self.slope.shape[:-1]
        slope, level = (
            _compressed((_blocks(points) * (gain / scale)).clip(-1e6, 1e6).astype(np.float32))
            for points, gain in ((self.slope, 10), (self.level, 4))
        )
        skew = (level * np.abs(level)).sum(-1, dtype=np.float64)
        is_inverted = _around(skew, _POLARITY) @ np.hamming(2 * _POLARITY + 1) < 0
        sign = np.where(is_inverted, np.float32(-1), np.float32(1))[..., None]
        parts = [
            (part * sign).reshape(*lead, -1, FRAME).swapaxes(-1, -2) for part in (slope, level)
        ]
        return np.concatenate([*parts, ~self.absent[..., None, :] * np.float32(UNIT)], axis=-2)


def block_samples(fs: float) -> int:
    """How many samples make a block."""
    return BLOCK // _ROW * row_samples(fs)


def _bridge(samples: Floats, missing: Bools, longest: float) -> Bools:
    """Draw a line through each short run of missing samples, zero the others, and return those."""
    gaps = runs(missing)
    is_gap = (gaps[:, 1] - gaps[:, 0] > longest) | (gaps[:, 0] == 0) | (gaps[:, 1] == len(samples))
    left = mask_of(gaps[is_gap], len(samples))
    if not is_gap.all():
        known, wanted = np.flatnonzero(~missing), np.flatnonzero(missing & ~left)
        samples[wanted] = np.interp(wanted, known, samples[known])
    samples[left] = 0
    return left
