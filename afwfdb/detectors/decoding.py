"""From the logits of a network to probabilities that make whole episodes (docs/model.md).

Logits are whole numbers, `UNIT` for 1, so that no sum depends on where a chunk starts. Each row
of an array is a stretch of intervals on its own.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from afwfdb.core.arrays import Bools, Floats, Ints
from afwfdb.core.running import running_max, running_sum
from afwfdb.detectors.windows import extended
from afwfdb.formats.native.model import Episodes, Evidence
from afwfdb.networks.layers import CEILING, UNIT

_OVERRULED = 0.4  # shrinks an overruled probability to within 0.2 of the other side of 0.5


def _sigmoid(logit: Floats) -> Floats:
    probability: Floats = 1 / (1 + np.exp(-logit.clip(-30, 30)))
    return probability


def _near_evidence(logits: Ints, rule: Evidence) -> Floats:
    width = 2 * rule.smoothing + 1
    sums = running_sum(extended(logits, rule.smoothing, rule.smoothing), width)
    evidence = running_max(extended(sums, rule.support, rule.support), 2 * rule.support + 1)
    ceiling = np.maximum(2 * (evidence / (width * UNIT) - rule.margin), -1)
    return _sigmoid(np.minimum(logits / UNIT, ceiling))


class _Stretches:
    """The episodes and the stretches between them, in the order of the rows."""

    def __init__(self, af: Bools) -> None:
        opens = np.ones_like(af)
        np.not_equal(af[:, 1:], af[:, :-1], out=opens[:, 1:])
        self._af, self._starts = af, np.flatnonzero(opens)
        self.counts = np.diff(self._starts, append=af.size)
        self.are_af: Bools = af.ravel()[self._starts]
        self.are_first: Bools = self._starts % af.shape[1] == 0
        self.are_last: Bools = np.append(self.are_first[1:], True)

    def sums(self, values: Ints) -> Ints:
        return np.add.reduceat(values.ravel(), self._starts)

    def reversing(self, chosen: Bools) -> Bools:
        af: Bools = self._af ^ np.repeat(chosen, self.counts).reshape(self._af.shape)
        return af


def _whole_episodes(logits: Ints, rr: Ints, fs: float, rule: Episodes, goes_on: bool) -> Bools:
    found = _Stretches(logits > 0)
    brief = found.sums(rr) < rule.shortest * fs
    weak = found.sums(logits) < rule.episode_evidence * UNIT
    found = _Stretches(
        found.reversing(found.are_af & (found.counts <= rule.episode_span) & (brief | weak))
    )
    brief = (found.sums(rr) < rule.shortest * fs) & ~(found.are_first & found.are_last)
    weak = found.sums((-logits).clip(0)) < rule.gap_evidence * UNIT
    weak &= ~found.are_first & (goes_on | ~found.are_last)  # else it parts no two episodes
    return found.reversing(~found.are_af & (found.counts <= rule.gap_span) & (brief | weak))


def in_runs(is_ventricular: Bools, length: int) -> Bools:
    """Which beats lie in a run of `length` ventricular ones. One inside may be of another type."""
    if not 0 < length <= is_ventricular.shape[-1] or is_ventricular.sum() < length - 1:
        return np.zeros_like(is_ventricular)
    starts = sliding_window_view(is_ventricular, length, axis=-1).sum(-1) >= length - 1
    starts &= is_ventricular[..., : starts.shape[-1]] & is_ventricular[..., length - 1 :]
    padded = np.pad(starts, ((0, 0), (length - 1, length - 1)))
    return np.asarray(sliding_window_view(padded, length, axis=-1).any(-1))


def probabilities(
    logits: Ints,
    rr: Ints,
    fs: float,
    rule: Evidence | Episodes,
    goes_on: bool = False,
    barred: Bools | bool = False,
) -> Floats:
    """The probability of AF for each interval, whose length in samples is in `rr`.

    With `goes_on`, more intervals may follow each row, so AF may yet resume. Those that are
    `barred` are not AF, whatever their logits.
    """
    logits = np.where(barred, -CEILING, logits)
    if isinstance(rule, Evidence):
        return np.stack([_near_evidence(row, rule) for row in logits])
    found, at_first = _sigmoid(logits / UNIT), logits > 0
    overruled = _whole_episodes(logits, rr, fs, rule, goes_on) != at_first
    overruled &= np.logical_not(barred)
    found[overruled] = 0.5 + _OVERRULED * (found[overruled] - at_first[overruled])
    return found
