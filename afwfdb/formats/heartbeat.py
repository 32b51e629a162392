"""Whether some values are an ECG at 50 to 100 Hz, in which a QRS complex is a row or two wide.

Intervals have such spikes too, at ectopic beats. Those of an ECG come steadily, and the same
slow waves, P and T, stand beside each of them.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from afwfdb.core.arrays import Floats, Ints

RATE = 60  # Hz, for which the numbers of rows below are meant
_BEAT = 100  # rows that hold a beat, even of a slow heart
_APART = 12  # rows from one spike to the next, at least
_WAVES = (np.arange(4, 20), np.arange(12, 36), np.arange(-18, -3))  # rows of early T, late T and P
_FEWEST = 7  # spikes
_TALL = 8  # times the median row's sharpness; the tallest of 100 rows of noise has 4
_SMALLEST = 0.4  # of the usual spike; what is less is a T wave or noise
_STEADY = (0.6, 1.5)  # of the median distance between spikes; AF mostly stays within
_LONGEST, _MOSTLY = 130, 0.85  # rows from beat to beat, and the share of distances within that
_ALIKE = 0.12  # share of the variance beside the spikes that is common to them all
# The evidence is that share, times the share of steady distances, times the root of their number,
# since a few are alike by chance. About 2 in 10,000 excerpts of real intervals reach _PROOF.
_PROOF, _HINT = 1.0, 0.5


def pooled(values: Floats, rows: int) -> Floats:
    """The means of so many rows at a time."""
    means: Floats = values[: len(values) // rows * rows].reshape(-1, rows).mean(axis=1)
    return means


def shows(values: Floats, surely: bool = True) -> bool:
    """Whether finite values show a heartbeat: surely, or else enough for a remark."""
    spikes = _spikes(values)
    distances = np.diff(spikes)
    if len(spikes) < _FEWEST or np.mean(distances < _LONGEST) < _MOSTLY:
        return False
    ratios = distances / np.median(distances)
    steady = np.mean((ratios > _STEADY[0]) & (ratios < _STEADY[1]))
    alike = max(_likeness(values, spikes[:, None] + rows) for rows in _WAVES)
    evidence = alike * steady * len(spikes) ** 0.5
    return bool(alike > _ALIKE and evidence > (_PROOF if surely else _HINT))


def _likeness(values: Floats, rows: Ints) -> float:
    """The share of the variance of some stretches that lies in a slow wave common to them all."""
    waves = values[rows[(rows[:, 0] >= 0) & (rows[:, -1] < len(values))]]
    waves = waves - waves.mean(axis=1, keepdims=True)
    common = waves.mean(axis=0)
    if common[1:] @ common[:-1] <= 0:  # no slow wave, but the zigzag of bigeminy
        return 0.0
    return float(np.mean(common**2) / np.mean(waves**2) - 1 / len(waves))


def _spikes(values: Floats) -> Ints:
    """The rows that stand far out to both sides. Intervals in sleep apnoea jump, but stay."""
    none = np.zeros(0, dtype=np.int64)
    before, here, after = values[:-4], values[2:-2], values[4:]
    sharpness = np.abs(here - np.median([before, here, after], axis=0))
    tallest = sharpness[: len(sharpness) // _BEAT * _BEAT].reshape(-1, _BEAT).max(axis=1)
    if not tallest.any():
        return none
    usual = np.median(tallest[tallest > 0])  # a lead that is off gives a flat line
    if usual < _TALL * np.median(sharpness[sharpness > 0]):
        return none
    around = sliding_window_view(np.pad(sharpness, _APART), 2 * _APART + 1).max(axis=1)
    rows = np.flatnonzero((sharpness == around) & (sharpness > _SMALLEST * usual))
    return rows[np.diff(rows, prepend=-_BEAT) > _APART] + 2
