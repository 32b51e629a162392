"""The exact rate of a signal and its dropouts, from the time stamp of each sample."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from afwfdb.core.arrays import Floats
from afwfdb.core.notes import note
from afwfdb.formats.spool import Spool
from afwfdb.formats.tables import cells
from afwfdb.formats.tables.rowrate import pace_of, simplest

_STRETCH = 1 << 18  # rows at a time
_STRAY = 8  # fewer rows after a last jump are a footer, such as a row of totals
_SETTLED = 4.0  # seconds after which late packets have caught up
_SHORTEST_GAP = 0.04  # seconds; a smaller slip of the clock is taken up by the rate
_UNKNOWN_GAP = 1.0  # seconds that stand for the break where time runs backward
_AGREEING = 0.05  # the share by which a stated rate may differ from that of the stamps


@dataclass(frozen=True)
class Pacing:
    """The rate of some rows, and the `seconds` that are missing before each of `rows`."""

    fs: float
    rows: list[int]
    seconds: list[float]

    def yields_to(self, stated: float, name: str) -> bool:
        """Whether a stated rate is so far off that the stamps cannot be used. A note says so."""
        if is_off := abs(stated / self.fs - 1) > _AGREEING:
            note(f"{name}: its time column runs at {self.fs:g} Hz; using {stated:g} Hz, as stated")
        return is_off


def pacing_of(times: Spool) -> Pacing:
    """The pacing of the stamps of all rows, in seconds.

    A jump is a dropout only if the clock stays ahead afterwards: phones stamp packets as they
    arrive, and a late one is followed by early ones.
    """
    first = times.read(0, _STRETCH // 8)
    pace, is_exact = pace_of(first)
    steps = np.diff(first)
    packet = pace if is_exact else _packet(steps)
    jitter = -np.min(steps, where=steps > -_UNKNOWN_GAP, initial=0)
    least = max(_SHORTEST_GAP, 2 * jitter, 0.6 * packet)
    reach = max(min(int(_SETTLED / pace), times.length // 4), 1)

    def offset(start: int, stop: int) -> float:
        """How far the stamps of some rows lie after their places at an even pace."""
        stamps = times.read(start, stop)
        return float(np.median(stamps - pace * np.arange(start, start + len(stamps))))

    rows, lost = [0], [0.0]
    for row, step in _jumps(times, packet + least):
        if row > times.length - _STRAY:
            break
        shift = offset(row, row + reach) - offset(max(row - reach, rows[-1]), row)
        if abs(shift) > max(least, abs(step - packet) / 2) and shift * step > 0:
            rows.append(row)
            lost.append(step - pace if is_exact else shift)
    end, span = times.length, pace * times.length
    ends = (min(reach, [*rows, end][1]), max(end - reach, rows[-1]))
    drift = offset(ends[1], end) - offset(0, ends[0]) - sum(lost)
    fs = 1 / (pace + drift / max((ends[1] + end - ends[0]) / 2, 1))
    doubt = fs * max(packet / 4, pace / 2) / span
    gaps = {row: forward(gap) for row, gap in zip(rows[1:], lost[1:], strict=True)}
    gaps = {row: gap for row, gap in gaps.items() if gap > least}
    return Pacing(simplest(fs - doubt, fs + doubt), list(gaps), list(gaps.values()))


def _packet(steps: Floats) -> float:
    """The usual time from one packet to the next: the step in which the median moment lies."""
    ordered = np.sort(steps.clip(0, 2))
    return float(ordered[np.cumsum(ordered).searchsorted(ordered.sum() / 2)])


def forward(lost: float) -> float:
    """What is missing at a jump. Time that runs backward has passed midnight, or been reset."""
    if lost > 0:
        return lost
    return lost + cells.DAY if -cells.DAY - 1 < lost < -cells.DAY / 2 else _UNKNOWN_GAP


def _jumps(times: Spool, longest: float) -> Iterator[tuple[int, float]]:
    """The rows that come after a long step, or well before the row above, with that step."""
    for start in range(0, times.length, _STRETCH):
        steps = np.diff(times.read(start, start + _STRETCH + 1))
        for row in np.flatnonzero((steps > longest) | (steps < -_UNKNOWN_GAP)).tolist():
            yield start + row + 1, float(steps[row])
