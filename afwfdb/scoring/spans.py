"""Arithmetic on ordered spans of time that do not overlap."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from afwfdb.core.arrays import Bools, Ints
from afwfdb.core.rhythm import Rhythm


@dataclass(frozen=True, eq=False)
class Spans:
    """Each runs from `start` up to `stop`, in samples."""

    start: Ints
    stop: Ints

    @classmethod
    def where(cls, rhythm: Rhythm, chosen: Bools, end: int) -> Spans:
        """The episodes of the chosen labels. Repeats are one; an open one lasts until `end`."""
        edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False))
        times = np.append(rhythm.time, max(end, rhythm.end))[edges]
        return cls(times[::2], times[1::2])

    def __len__(self) -> int:
        return len(self.start)

    def __getitem__(self, rows: Bools) -> Spans:
        return Spans(self.start[rows], self.stop[rows])

    @property
    def length(self) -> Ints:
        """The length of each."""
        return self.stop - self.start

    def within(self, start: int, stop: int) -> Spans:
        """The parts in a period. As in epicmp, one that ends just at `start` stays, empty."""
        kept = self[(self.stop >= start) & (self.start < stop)]
        return Spans(kept.start.clip(start, None), kept.stop.clip(None, stop))

    def hold(self, times: Ints) -> Bools:
        """Which times lie in one of the spans."""
        begun, ended = (ends.searchsorted(times, side="right") for ends in (self.start, self.stop))
        return np.greater(begun, ended)

    def covered(self, times: Ints) -> Ints:
        """How much of these spans lies before each time."""
        begun = self.start.searchsorted(times, side="right")
        unreached = (np.append(0, self.stop)[begun] - times).clip(0) * (begun > 0)
        covered: Ints = np.append(0, np.cumsum(self.length))[begun] - unreached
        return covered

    def overlap(self, others: Spans) -> Ints:
        """How much of each of `others` these spans cover."""
        return self.covered(others.stop) - self.covered(others.start)
