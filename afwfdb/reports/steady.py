"""Finds a fast rhythm that is as steady as a clock, as flutter with a fixed block is.

Sinus tachycardia is regular too, but over minutes its rate wanders. In a strip it cannot be told.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from afwfdb.core.series import RRSeries
from afwfdb.core.stretches import Spans, bridged, runs

FAST = 120  # beats/min
_BLOCK = 8  # intervals
_JITTER, _JITTER_SAMPLES = 0.04, 2  # of a regular block's median change, as a share or in samples
_LONGEST = 64  # blocks in a window: some four minutes. A shorter recording needs half of its own.
_MOST = 0.75  # of a window's blocks are fast and regular
_WANDER = 0.012  # between the quartiles of their rates, unless most of the recording is fast


def fast_and_regular(series: RRSeries) -> Spans:
    """The stretches of such a rhythm."""
    count = len(series) // _BLOCK
    if not count:
        return Spans.of()
    blocks = series.rr[: count * _BLOCK].reshape(count, _BLOCK)
    usual, change = np.median(blocks, axis=1), np.median(np.abs(np.diff(blocks)), axis=1)
    is_regular = change <= np.maximum(_JITTER * usual, _JITTER_SAMPLES)
    is_like = is_regular & (usual <= 60 / FAST * series.fs)
    width = min(max(count // 2, min(count, 4)), _LONGEST)
    is_steady = np.asarray(sliding_window_view(is_like, width).mean(1) >= _MOST)
    means = sliding_window_view(blocks.mean(1), width)[is_steady]
    if len(means) and is_like.mean() < 0.5:
        low, high = np.quantile(means, [0.25, 0.75], axis=1)
        is_steady[is_steady.copy()] = high - low <= _WANDER * low
    first, stop = runs(bridged(is_steady, width)).T
    last = np.where(stop == len(is_steady), len(series), (stop + width - 1) * _BLOCK) - 1
    return Spans(series.onset[first * _BLOCK], series.time[last])
