"""Finds recordings that two sets of records share, under any names, by their intervals.

A landmark is the greatest change of interval in its neighbourhood, so two annotations of one
recording mostly have the same ones. Each landmark of one set is paired with the likest of the
other, and the pair is then tested over a longer stretch. Clocks and beat detectors may differ.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from afwfdb.core.arrays import Floats, Ints
from afwfdb.core.running import running_max
from afwfdb.core.series import RRSeries

SHORTEST = 48  # intervals; fewer cannot tell a shared recording from chance
_NEAR = 16  # intervals on each side that describe a landmark
_FAR = 64  # and that test a pair
_LONG = 5000  # intervals; a longer record is probed at fewer landmarks
_SCALE = 0.06  # seconds; larger changes count little more, so that one early beat proves nothing
_LAGS = range(1, 9)
# The least correlation near a landmark, and over the longer stretch. There, unrelated PhysioNet
# records stay under 0.4, and the excerpts of afdb in svdb reach 0.8 or more.
_LIKE, _SAME = 0.75, 0.65
_SPEED = 0.05  # how much two playbacks of a tape may differ
_BATCH = 256


@dataclass(frozen=True)
class Overlap:
    """Two records that follow each other beat for beat, and where in each, in seconds."""

    record: str
    other: str
    time: float
    other_time: float
    correlation: float

    def __str__(self) -> str:
        return (
            f"{self.record} at {self.time:.0f} s follows {self.other} at {self.other_time:.0f} s "
            f"beat for beat (correlation {self.correlation:.2f})"
        )


def _changes(rr: Floats, lag: int = 1) -> Floats:
    return np.tanh((rr[lag:] - rr[:-lag]) / _SCALE)


def _landmarks(series: RRSeries, apart: int) -> Ints:
    if len(series) < SHORTEST:
        return np.zeros(0, np.int64)
    size = np.abs(np.diff(series.rr))[_NEAR:-_NEAR]
    size = size * len(size) + np.arange(len(size))  # no ties
    return _NEAR + np.flatnonzero(size == running_max(np.pad(size, apart), 2 * apart + 1))


def _shapes(series: RRSeries, rows: Ints) -> NDArray[np.float32]:
    near = rows[:, None] + np.arange(-_NEAR, _NEAR)
    shapes: NDArray[np.float32] = _changes(series.seconds)[near].astype(np.float32)
    shapes /= np.linalg.norm(shapes, axis=1, keepdims=True) + 1e-6
    return shapes


def _agreement(one: RRSeries, row: int, other: RRSeries, other_row: int) -> float:
    """The lowest correlation of the changes over 1 to 8 beats. Two bigeminies differ over 2."""
    before, after = min(row, other_row, _FAR), min(len(one) - row, len(other) - other_row, _FAR)
    a, b = (s.rr[at - before : at + after] / s.fs for s, at in ((one, row), (other, other_row)))
    if len(a) < SHORTEST or abs(a.sum() / b.sum() - 1) > _SPEED:
        return 0
    lowest = 1.0
    for lag in _LAGS:
        x, y = _changes(a, lag), _changes(b, lag)
        # Without the few greatest products, which a single event can supply.
        kept = np.argsort(x * y)[:-6]
        x, y = x[kept], y[kept]
        lowest = min(lowest, float(x @ y / (np.linalg.norm(x) * np.linalg.norm(y) + 1e-9)))
        if lowest < _SAME:
            break
    return lowest


def overlaps(records: Sequence[RRSeries], others: Sequence[RRSeries]) -> Iterator[Overlap]:
    """The best evidence for each pair of one of `records` and one of `others` that overlap."""
    marks = [_landmarks(other, _NEAR) for other in others]
    if not any(map(len, marks)):
        return
    known = np.vstack([_shapes(*pair) for pair in zip(others, marks, strict=True)])
    owners, places = np.repeat(np.arange(len(others)), list(map(len, marks))), np.concatenate(marks)
    for series in records:
        rows = _landmarks(series, _FAR if len(series) > _LONG else _NEAR)
        shapes, found = _shapes(series, rows), dict[int, Overlap]()
        for start in range(0, len(rows), _BATCH):
            likeness = shapes[start : start + _BATCH] @ known.T
            for probe, best in enumerate(likeness.argmax(axis=1)):
                if likeness[probe, best] < _LIKE:
                    continue
                owner, row, place = owners[best], rows[start + probe], places[best]
                other = others[owner]
                score = _agreement(series, row, other, place)
                if score > (found[owner].correlation if owner in found else _SAME):
                    times = series.time[row] / series.fs, other.time[place] / other.fs
                    found[owner] = Overlap(series.record, other.record, *times, score)
        yield from found.values()
