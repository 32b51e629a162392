"""Stretches of time: as masks, as rows of a start and a stop, and as the value `Spans`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from afwfdb.core.arrays import Bools, Ints
from afwfdb.core.rhythm import Rhythm

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

NONE: Ints = np.zeros((0, 2), np.int64)


def runs(mask: Bools, shortest: float = 1) -> Ints:
    """Each run of true values that is long enough."""
    found = np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)
    return found.compress(found[:, 1] - found[:, 0] >= shortest, axis=0)


def mask_of(stretches: Ints, length: int) -> Bools:
    """True inside stretches that are in order and do not overlap."""
    edges = np.concatenate([[0], stretches.ravel().clip(0, length), [length]])
    return np.repeat(np.arange(len(edges) - 1) % 2 == 1, np.diff(edges))


def lasting(mask: Bools, shortest: float) -> Bools:
    """The mask without its shorter runs."""
    return mask_of(runs(mask, shortest), len(mask))


def widened(mask: Bools, reach: int) -> Bools:
    """The mask, true also within `reach` of where it is."""
    return mask_of(joined(runs(mask) + np.array([-reach, reach])), len(mask))


def bridged(mask: Bools, longest: int) -> Bools:
    """The mask, true also in the gaps between its runs that are no longer than `longest`."""
    gaps = runs(mask).ravel()[1:-1].reshape(-1, 2)
    return mask | mask_of(gaps[gaps[:, 1] - gaps[:, 0] <= longest], len(mask))


def spread(seeds: Bools, allowed: Bools, reach: int) -> Bools:
    """The seeds, and what can be reached from them in so many steps over what is allowed."""
    for _ in range(reach):
        seeds = seeds | (widened(seeds, 1) & allowed)
    return seeds


def inside(times: Ints, stretches: Ints) -> Bools:
    """Which times lie in stretches that are in order and do not overlap."""
    found: Bools = stretches.ravel().searchsorted(times, side="right") % 2 == 1
    return found


def joined(stretches: Ints) -> Ints:
    """Stretches in order, with those that touch or overlap made one."""
    edges = stretches.ravel()
    touches = np.zeros(len(edges), dtype=bool)
    touches[1:-1] = np.repeat(stretches[1:, 0] <= stretches[:-1, 1], 2)
    return edges[~touches].reshape(-1, 2)


def _parts(one: Ints, other: Ints) -> Ints:
    """The stretches from each edge of two lists to the next."""
    edges = np.sort(np.append(one, other))
    return np.stack([edges[:-1], edges[1:]], axis=1).compress(np.diff(edges) > 0, axis=0)


def common(one: Ints, other: Ints) -> Ints:
    """What lies in both of two lists of stretches."""
    parts = _parts(one, other)
    return parts[inside(parts[:, 0], one) & inside(parts[:, 0], other)]


def either(one: Ints, other: Ints) -> Ints:
    """What lies in one of them at least."""
    parts = _parts(one, other)
    return joined(parts[inside(parts[:, 0], one) | inside(parts[:, 0], other)])


def without(one: Ints, other: Ints) -> Ints:
    """What lies in the first of them alone."""
    parts = _parts(one, other)
    return parts[inside(parts[:, 0], one) & ~inside(parts[:, 0], other)]


@dataclass(frozen=True, eq=False)
class Spans:
    """Stretches in order that do not overlap. Each runs from `start` up to `stop`."""

    start: Ints
    stop: Ints

    @classmethod
    def of(cls, stretches: ArrayLike = NONE) -> Spans:
        """Those of some rows, or of one pair."""
        return cls(*np.asarray(stretches, np.int64).reshape(-1, 2).T)

    @classmethod
    def where(cls, rhythm: Rhythm, chosen: Bools, end: int) -> Spans:
        """The episodes of the chosen labels. Repeats are one; an open one lasts until `end`."""
        return cls.of(np.append(rhythm.time, max(end, rhythm.end))[runs(chosen)])

    def __len__(self) -> int:
        return len(self.start)

    def __getitem__(self, rows: Bools) -> Spans:
        return Spans(self.start[rows], self.stop[rows])

    @property
    def length(self) -> Ints:
        """The length of each."""
        return self.stop - self.start

    @property
    def rows(self) -> Ints:
        """A row for each, as the functions of this module take them."""
        return np.column_stack([self.start, self.stop])

    def within(self, start: int, stop: int) -> Spans:
        """The parts in a period. As in epicmp, one that ends just at `start` stays, empty."""
        kept = self[(self.stop >= start) & (self.start < stop)]
        return Spans(kept.start.clip(start, None), kept.stop.clip(None, stop))

    def hold(self, times: Ints) -> Bools:
        """Which times lie in one of the spans."""
        return inside(times, self.rows)

    def covered(self, times: Ints) -> Ints:
        """How much of these spans lies before each time."""
        begun = self.start.searchsorted(times, side="right")
        unreached = (np.append(0, self.stop)[begun] - times).clip(0) * (begun > 0)
        covered: Ints = np.append(0, np.cumsum(self.length))[begun] - unreached
        return covered

    def overlap(self, others: Spans) -> Ints:
        """How much of each of `others` these spans cover."""
        return self.covered(others.stop) - self.covered(others.start)

    def without(self, others: Spans) -> Spans:
        """What `others` leave of these."""
        return Spans.of(without(self.rows, others.rows))

    def either(self, others: Spans) -> Spans:
        """What lies in these or in `others`."""
        return Spans.of(either(self.rows, others.rows))
