"""How to read the rows of a table."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from afwfdb.core.arrays import Floats
from afwfdb.formats.tables import cells
from afwfdb.formats.tables.flags import Flag
from afwfdb.formats.wfdb.times import Clock

EPOCH = 1e8  # seconds from which a time counts from 1970
EXACT, COARSE = 0.1, 1.5  # seconds by which a time column may disagree with the intervals


@dataclass(frozen=True)
class Timeline:
    """A column of times. `scale` is seconds per unit, or None for clock readings."""

    column: int
    scale: float | None
    tolerance: float = EXACT
    marks_start: bool = False
    is_grouped: bool = False  # whether 1,203 means 1203

    @property
    def is_exact(self) -> bool:
        """Whether it gives the time of the beat, rather than of a message about it."""
        return self.tolerance == EXACT

    def seconds(self, column: Sequence[str]) -> Floats:
        """Its cells in seconds, NaN where unreadable."""
        if self.scale is None:
            return cells.stamps(column)
        return (cells.ungrouped if self.is_grouped else cells.numbers)(column) * self.scale


@dataclass(frozen=True)
class Layout:
    """How to read every row. With no `intervals` column, the timeline holds the beats.

    `origin` is the reading of the timeline at sample 0, and `start` the clock then.
    """

    intervals: int | None
    unit: str
    timeline: Timeline | None
    types: int | None = None
    labels: int | None = None  # the column of rdann's rhythm labels
    skip_first: bool = False
    maybe_grouped: bool = False  # "1.061" reads alike as s and as ms, and "653" may follow
    origin: float = 0.0
    start: Clock | None = None
    flags: tuple[Flag, ...] = ()
    fs: float | None = None  # the frequency that the text itself shows
    header_fs: float | None = None


def clock_at(seconds: float, dated: bool) -> Clock | None:
    """The clock at so many seconds since 1970, or since midnight."""
    try:
        return Clock(datetime(1970, 1, 1) + timedelta(seconds=round(seconds, 3)), dated)
    except (OverflowError, ValueError):
        return None


def unit_seconds(unit: str, fs: float | None) -> float:
    """The seconds in one of a unit."""
    return 1 / fs if unit == "samples" and fs else {"s": 1, "ms": 0.001}[unit]


def lengths(column: Sequence[str], unit: str, maybe_grouped: bool) -> Floats:
    """Intervals in their unit. In milliseconds, ``1,061`` and ``1.061`` mean 1061."""
    values = cells.numbers(column)
    if unit == "ms":
        rows = [
            i
            for i in np.flatnonzero(values < 20).tolist()
            if cells.GROUPED.fullmatch(column[i].strip())
        ]
        values[rows] *= 1000
    elif maybe_grouped:
        rows = [
            i
            for i in np.flatnonzero(values >= 200).tolist()
            if re.fullmatch(r"\d{3}", column[i].strip())
        ]
        values[rows] /= 1000
    return values
