"""Finds fast, wide activity: what ventricular flutter and fibrillation look like.

The finder would take some of its waves for beats, and their intervals look like AF. A stretch needs
a core that the rule is sure of. From there it spreads until beats return, since shocks, chest
compressions and movement often hide the rest. Only the signal is used, so any finder can follow.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from afwfdb.core.arrays import Bools, Floats
from afwfdb.core.stretches import bridged, lasting, spread, widened
from afwfdb.ecg.texture import WINDOW, block_fill, texture
from afwfdb.ecg.waves import BLOCK_FRAMES, Waves
from afwfdb.formats.native.fastrule import BEATS, CLASSES, FAST, NOISE, FastRule, shipped_rule

BUSY = 0.22  # the `block_fill` that a core needs; few beats reach it, so the rule seldom runs
_RESTING = 0.16  # under this a lead plainly rests between its beats
_LACKING = 0.25  # the share of flat or missing signal from which a window shows nothing
_HERTZ = 1.5, 11  # its strongest frequency lies between; the rule never saw a ramp or plain hum

# Probabilities.
_SURE = 0.9  # of fast, wide activity, in a core
_RETURNED = 0.8  # of beats, where a stretch ends

# In windows, one of which starts at each block of 0.64 s.
_CORE = 4  # in a row, which span 4.5 s
_STEADY = 2  # with beats in a row, which end a stretch
_SPREAD = 40  # from a core, at most
_BRIDGE = 12  # between two stretches that are one
REACH = (_CORE + _SPREAD + _STEADY + _BRIDGE + 2 * WINDOW) * BLOCK_FRAMES  # frames


@dataclass(frozen=True, eq=False)
class Activity:
    """For each frame, whether it is `fast` and wide, and whether it is `beatless`.

    The beatless frames are the fast ones, and the noise that adjoins them. A lead is `busy`
    unless it plainly rests, whatever the cause.
    """

    fast: Bools
    beatless: Bools
    busy: Bools


def window_fill(seen: Waves) -> Floats:
    """The mean `block_fill` of each window."""
    fill: Floats = sliding_window_view(block_fill(seen.slope), WINDOW).mean(1)
    return fill


def lack_signal(seen: Waves) -> Bools:
    """Which windows are in good part flat or missing."""
    lost = (seen.absent | seen.flat).reshape(-1, BLOCK_FRAMES).mean(1)
    return np.asarray(sliding_window_view(lost, WINDOW).mean(1) > _LACKING)


def _chances(seen: Waves, wanted: Bools, rule: FastRule) -> Floats:
    """Classes × windows; 0 for those that are not wanted."""
    chances = np.zeros((len(CLASSES), len(wanted)))
    if len(first_blocks := np.flatnonzero(wanted)):
        found = texture(seen, first_blocks)
        chances[:, first_blocks] = rule.chances(found.named()).T
        hertz = np.expm1(found.peak_hertz)
        chances[FAST, first_blocks] *= (hertz > _HERTZ[0]) & (hertz < _HERTZ[1])
    return chances


def _frames(windows: Bools) -> Bools:
    """The frames in the middle halves of some windows. The first and last serve for the ends."""
    padded = np.pad(windows, WINDOW // 2, mode="edge")
    return np.repeat(padded[:-1] | padded[1:], BLOCK_FRAMES)


def activity(seen: Waves, rule: FastRule | None = None) -> Activity:
    """That of one lead."""
    none = np.zeros_like(seen.absent)
    if len(none) < WINDOW * BLOCK_FRAMES:
        return Activity(none, none, none)
    fill = window_fill(seen)
    candidates, nothing = (
        lasting(fill > BUSY, _CORE),
        Activity(none, none, _frames(fill > _RESTING)),
    )
    if not candidates.any():
        return nothing
    rule, shows = rule or shipped_rule(), ~lack_signal(seen)
    cores = lasting(_chances(seen, candidates & shows, rule)[FAST] > _SURE, _CORE)
    if not cores.any():
        return nothing
    chances = _chances(seen, widened(cores, _SPREAD + _STEADY) & shows, rule)
    beatless = spread(cores, ~lasting(chances[BEATS] > _RETURNED, _STEADY), _SPREAD)
    fast = bridged(beatless & (chances[FAST] > chances[NOISE]), _BRIDGE)
    return Activity(_frames(fast), _frames(fast | beatless), nothing.busy)
