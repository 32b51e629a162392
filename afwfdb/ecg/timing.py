"""How early or late each beat is: what the typer reads of the intervals.

Sums are of whole numbers, so they do not depend on where a piece of the record starts.
"""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np

from afwfdb.core.arrays import Floats, Wholes
from afwfdb.core.running import sums_around
from afwfdb.networks.forward import Planes
from afwfdb.networks.layers import UNIT

CLOSE, WIDE = 6, 48  # beats on each side whose intervals are compared
REACH = 2 * WIDE + 2

_SECONDS = 0.15, 4.0  # intervals count as no shorter and no longer than these
_USUAL = 0.8  # seconds
_FINE = 1024  # steps in which logarithms are summed
_GAIN = 4  # on logarithms, so that a beat that is 22% early gives -1
_JUMP = 0.2  # the most that one change counts, so that a few early beats are not taken for AF
_LATENESS = -0.9, 0.3  # the logarithms beyond which a beat counts as no earlier and no later
_LATE_POWER, _LATE_UNIT = 4, 64


def mean_around(values: Floats | Planes, weights: Wholes, span: int) -> Floats:
    """The weighted mean of some logarithms within `span` of each; 0 where nothing has weight."""
    whole = np.rint(values * _FINE).astype(np.int32)
    (sums,), (counts,) = sums_around(whole * weights, span), sums_around(weights, span)
    means: Floats = sums / np.maximum(counts, 1) / _FINE
    return means


@dataclass(frozen=True, eq=False)
class Timing:
    """For each beat. Intervals are logarithms, and 0 where they are not known.

    Attributes
    ----------
    before, after
        The intervals on its two sides.
    has_before, has_after
        Whether those are known.
    change, next_change
        Each of the two, less the interval before it.
    against_close, against_wide, after_against_wide
        An interval, less the mean within `CLOSE` or `WIDE` beats.
    against_late
        `before`, less the mean of the beats that are not early.
    close_unrest, wide_unrest
        The mean size of the changes nearby.
    """

    before: Floats
    after: Floats
    has_before: Floats
    has_after: Floats
    change: Floats
    next_change: Floats
    against_close: Floats
    against_wide: Floats
    after_against_wide: Floats
    against_late: Floats
    close_unrest: Floats
    wide_unrest: Floats

    @classmethod
    def of(cls, seconds: Floats) -> Timing:
        """From the interval before each beat, which is NaN after a break."""
        known = np.isfinite(seconds).astype(np.int32)
        before = np.log(np.nan_to_num(seconds, nan=_USUAL).clip(*_SECONDS) / _USUAL)
        paired = known * np.append(np.int32(0), known[:-1])
        change = np.diff(before, prepend=0) * paired
        wide, jumps = mean_around(before, known, WIDE), np.abs(change).clip(max=_JUMP)
        against_wide = (before - wide) * known
        late = mean_around(before, lateness(against_wide) * known, WIDE)
        return cls(
            before=before,
            after=_next(before),
            has_before=known / _GAIN,
            has_after=_next(known / _GAIN),
            change=change,
            next_change=_next(change),
            against_close=(before - mean_around(before, known, CLOSE)) * known,
            against_wide=against_wide,
            after_against_wide=_next(against_wide),
            against_late=(before - late) * known,
            close_unrest=mean_around(jumps, paired, CLOSE) / (_JUMP * 2),
            wide_unrest=mean_around(jumps, paired, WIDE) / (_JUMP * 2),
        )

    def planes(self) -> Planes:
        """Inputs × beats, in the order of the attributes."""
        rows = np.array([getattr(self, field.name) for field in fields(self)])
        planes: Planes = np.rint(rows.clip(-1.5, 1.5) * (_GAIN * UNIT)).astype(np.float32)
        return planes


def _next(values: Floats) -> Floats:
    return np.append(values[1:], 0)


def lateness(against_wide: Floats) -> Wholes:
    """How much each beat counts towards the usual one. Early ones count little."""
    weights = np.exp(_LATE_POWER * against_wide.clip(*_LATENESS)) * _LATE_UNIT
    whole: Wholes = np.rint(weights).astype(np.int32)
    return whole
