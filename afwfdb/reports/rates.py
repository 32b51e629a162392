"""Heart rates and pauses."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from afwfdb.core.arrays import Bools, Floats, Ints
from afwfdb.core.series import MAX_GAP
from afwfdb.core.stretches import Spans
from afwfdb.reports.summary import PAUSE, Report

AVERAGED = 8  # intervals in a lowest or highest rate, so that no single early beat makes one
_NEAR = 5  # beats between a pause and the end of an episode, which a method places no better
_LATE, _STEADY = 32, 0.05  # or so many, if the median change between their intervals is under this


def sums(terms: NDArray[Any], first: Ints, stop: Ints) -> Floats:
    """The sum of the terms from each row up to another."""
    running = np.append(0, np.cumsum(terms))
    return np.asarray(running[stop] - running[first], float)


def extremes(values: Floats, rows: Ints) -> tuple[Floats, Floats]:
    """The lowest and the highest number from each row up to the next; NaN where there is none."""
    padded, is_empty = np.append(values, np.nan), np.diff(rows) == 0
    lowest, highest = (pick.reduceat(padded, rows)[:-1] for pick in (np.fmin, np.fmax))
    return np.where(is_empty, np.nan, lowest), np.where(is_empty, np.nan, highest)


def ratio(above: Floats, below: Floats) -> Floats:
    """A quotient that is NaN where the divisor is 0."""
    return np.divide(above, np.where(below, below, np.nan))


@dataclass(frozen=True)
class Extreme:
    """A lowest or highest rate, and the samples between which it was measured."""

    rate: float
    start: int
    stop: int


@dataclass(frozen=True)
class Rates:
    """The rates of a report's beats, in beats/min. NaN or None stands for one with no beats."""

    report: Report

    @cached_property
    def in_af(self) -> Bools:
        """Which intervals lie in an episode."""
        return self.report.inside(self.report.episodes)

    @cached_property
    def outside_af(self) -> Bools:
        """Which intervals have a known rhythm that is not AF."""
        return self.report.inside(self.report.analysed) & ~self.in_af

    @cached_property
    def running(self) -> Floats:
        """The rate over the `AVERAGED` unbroken intervals that end with each."""
        series, sound = self.report.series, self.report.sound
        chained = _throughout(sound, AVERAGED) & _throughout(series.joined, AVERAGED - 1)
        rates, rows = np.full(len(series), np.nan), np.flatnonzero(chained)
        samples = series.time[rows] - series.onset[rows - AVERAGED + 1]
        rates[rows] = 60 * series.fs * AVERAGED / samples
        return rates

    def mean(self, chosen: Bools) -> float | None:
        """The mean rate of some intervals."""
        seconds = self.report.series.seconds[chosen & self.report.sound]
        return 60 / float(seconds.mean()) if len(seconds) else None

    def extremes(self, chosen: Bools) -> tuple[Extreme, Extreme] | None:
        """The lowest and the highest rate among some intervals."""
        series = self.report.series
        rates = np.where(_throughout(chosen, AVERAGED), self.running, np.nan)
        if np.isnan(rates).all():
            return None
        lowest, highest = (
            Extreme(float(rates[row]), int(series.onset[row - AVERAGED + 1]), int(series.time[row]))
            for row in (np.nanargmin(rates), np.nanargmax(rates))
        )
        return lowest, highest

    def between(self, edges: Ints) -> tuple[Floats, Floats, Floats]:
        """The lowest, mean and highest rate between each two samples."""
        rows = self.report.series.time.searchsorted(edges)
        lowest, highest = extremes(self.running, rows)
        return lowest, self._means(self.report.sound, rows[:-1], rows[1:]), highest

    def of_episodes(self) -> Floats:
        """The mean rate of each episode."""
        report = self.report
        return self._means(report.series.seconds <= MAX_GAP, *report.rows(report.episodes))

    def _means(self, usable: Bools, first: Ints, stop: Ints) -> Floats:
        count, samples = (sums(t, first, stop) for t in (usable, self.report.series.rr * usable))
        return ratio(60 * self.report.fs * count, samples)

    @cached_property
    def pause_rows(self) -> Ints:
        """The intervals that are pauses."""
        return np.flatnonzero(self.report.sound & (self.report.series.seconds > PAUSE))

    @cached_property
    def pauses(self) -> Spans:
        """Their times."""
        series = self.report.series
        return Spans(series.onset[self.pause_rows], series.time[self.pause_rows])

    def ended_episodes(self) -> Ints:
        """For each pause the number, from 1, of the episode that it ends, or else 0."""
        rows, report = self.pause_rows, self.report
        before, after = (rows - _NEAR).clip(0), self._rows_after_end(rows)
        unbroken = sums(~(report.series.joined & report.sound), before + 1, after + 1) == 0
        ends = (sums(self.in_af, before, rows + 1) > 0) & self.outside_af[after] & unbroken
        return np.where(ends, report.episodes.start.searchsorted(self.pauses.stop, "right"), 0)

    def _rows_after_end(self, pauses: Ints) -> Ints:
        """For each pause, the row by which AF must be over if the pause ended it.

        A method can carry an episode on into the steady rhythm that follows. Labels are exact.
        """
        series = self.report.series
        after: Ints = (pauses + _NEAR).clip(None, len(series) - 1)
        if self.report.origin.labels is not None:
            return after
        others = np.append(np.flatnonzero(~self.in_af), len(series) + _LATE)
        stops = others[others.searchsorted(pauses)]
        for late in np.flatnonzero((stops > pauses + _NEAR) & (stops <= pauses + _LATE)):
            changes = np.diff(np.log(series.seconds[pauses[late] + 1 : stops[late]]))
            if np.median(np.abs(changes)) < _STEADY:
                after[late] = stops[late]
        return after


def _throughout(chosen: Bools, count: int) -> Bools:
    """Whether each row is chosen, with so many in a row up to it."""
    result = chosen.copy()
    result[: count - 1] = False
    for lag in range(1, count):
        result[lag:] &= chosen[:-lag]
    return result
