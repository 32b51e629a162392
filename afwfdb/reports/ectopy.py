"""Ventricular and supraventricular ectopic beats, and their couplets and runs."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from afwfdb.core.arrays import Bools, Ints, Strings
from afwfdb.core.series import RRSeries
from afwfdb.formats.wfdb.codes import among
from afwfdb.reports.summary import PAUSE, Report

VENTRICULAR, SUPRAVENTRICULAR = "ventricular", "supraventricular"
# The WFDB codes of EC57's classes V and S, as bxb maps them. Escape beats count; fusions do not.
CODES = {VENTRICULAR: "VrE", SUPRAVENTRICULAR: "AaJSjen"}
UNCLASSIFIED = "Q?"
COUPLET, SHORTEST_RUN = 2, 3  # beats in a row


def class_of(code: str) -> str | None:
    """The ectopic class of one beat code, if it is in one."""
    return next((name for name, codes in CODES.items() if code in set(codes)), None)


def has_types(series: RRSeries) -> bool:
    """Whether anything told the beats apart. Intervals and plain QRS detectors call all N."""
    plain = "N" + UNCLASSIFIED
    return series.first not in plain or not among(series.beat, plain).all()


def typed_beats(report: Report, series: RRSeries) -> tuple[Ints, Strings]:
    """The time and code of each beat. In AF no beat is early, so there an S is an ``N``."""
    times, codes = series.beats()
    in_af = report.episodes.hold(times)
    return times, np.where(in_af & among(codes, CODES[SUPRAVENTRICULAR]), "N", codes)


@dataclass(frozen=True)
class Run:
    """So many beats in a row, from the sample of the first to that of the last."""

    beats: int
    start: int
    stop: int


@dataclass(frozen=True, eq=False)
class Ectopy:
    """The beats of one class, in groups of successive ones.

    Attributes
    ----------
    times
        The sample of each beat.
    first, size
        For each group, the index of its first beat, and how many it has.
    """

    times: Ints
    first: Ints
    size: Ints

    @classmethod
    def of(cls, report: Report, name: str) -> Ectopy:
        """Those of a class of `CODES`. A break or a pause ends a group."""
        series = report.series
        times, codes = typed_beats(report, series)
        is_ectopic = among(codes, CODES[name])
        follows_closely: Bools = np.zeros(len(times), dtype=bool)
        follows_closely[times.searchsorted(series.time)] = series.seconds <= PAUSE
        continues = follows_closely & np.roll(is_ectopic, 1)
        first = np.flatnonzero(~continues[is_ectopic])
        return cls(times[is_ectopic], first, np.diff(first, append=is_ectopic.sum()))

    def _starts(self, groups: Bools) -> Ints:
        starts: Ints = self.times[self.first[groups]]
        return starts

    @property
    def couplets(self) -> Ints:
        """When each starts."""
        return self._starts(self.size == COUPLET)

    @property
    def runs(self) -> Ints:
        """When each starts."""
        return self._starts(self.size >= SHORTEST_RUN)

    @property
    def longest_run(self) -> Run | None:
        """The run of the most beats; of several, the fastest."""
        if not len(self.runs):
            return None
        beats = int(self.size.max())
        first = self.first[self.size == beats]
        start, stop = self.times[first], self.times[first + beats - 1]
        fastest = (stop - start).argmin()
        return Run(beats, int(start[fastest]), int(stop[fastest]))
