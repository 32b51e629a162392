"""Runs any detector over a record that arrives in pieces: windows, edges, gaps and chunks.

Long gaps cut a record into runs, and no window spans two. Near the ends of a run, intervals take
the score of the nearest whole window. Each interval is decided as soon as its context is there,
and how the record was cut into pieces never shows in the result.
"""

import math
from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from afwfdb.detectors.base import Detector
from afwfdb.formats.times import elapsed
from afwfdb.notes import counted, note
from afwfdb.values import MAX_GAP, UNKNOWN, Decisions, Floats, RRSeries

CHUNK = 1 << 15  # intervals scored at a time; bounds memory, and keeps arrays in the cache


class _Run:
    """The part of a run that is still needed. Rows count from the start of the run."""

    def __init__(self, detector: Detector, scores: bool) -> None:
        self.detector, self.context = detector, detector.context
        self.rate = detector.score if scores else detector.screen
        self.held: RRSeries | None = None
        self.held_from = self.decided = 0

    def extend(self, piece: RRSeries) -> None:
        self.held = piece if self.held is None else RRSeries.join([self.held, piece])

    def decide(self, ended: bool) -> Iterator[Decisions]:
        """Decide the intervals that nothing still to come can change."""
        if self.held is None:
            return
        c, length = self.context, self.held_from + len(self.held)
        if length < max(c.width, c.shortest):
            if ended:
                yield self._decisions(self.held, np.full(length, np.nan))
            return
        windows = (length - c.width - (0 if ended else c.after)) // c.step + 1
        stop = length if ended else windows * c.step + c.lead
        if windows <= 0 or stop <= self.decided:
            return
        window = ((np.arange(self.decided, stop) - c.lead) // c.step).clip(0, windows - 1)
        scores = self.rate(self.held)[window - self.held_from // c.step]
        rows = slice(self.decided - self.held_from, stop - self.held_from)
        yield self._decisions(self.held[rows], scores)
        # Keep the last window too: if the run ends here, it decides the intervals that remain.
        unit = math.lcm(c.step, c.stride)
        keep = max((windows - 1) * c.step - c.before, 0) // unit * unit
        self.held, self.held_from, self.decided = self.held[keep - self.held_from :], keep, stop

    def _decisions(self, series: RRSeries, scores: Floats) -> Decisions:
        state = self.detector.decide(scores).astype(np.int8)
        state[np.isnan(scores)] = UNKNOWN
        opens = np.zeros(len(series), dtype=bool)
        opens[0] = self.decided == 0
        return Decisions(series, scores, state, opens)


def run_detector(
    pieces: Iterable[RRSeries], detector: Detector, max_gap: float = MAX_GAP, scores: bool = True
) -> Iterator[Decisions]:
    """Decide every interval of one record. With `scores` false, only the states are exact."""
    report = _Unjudged(max_gap)
    for decisions in _decide(pieces, detector, max_gap, scores):
        report.count(decisions)
        yield decisions
    report.tell(max(detector.context.width, detector.context.shortest))


def _decide(
    pieces: Iterable[RRSeries], detector: Detector, max_gap: float, scores: bool
) -> Iterator[Decisions]:
    run, previous, piece = _Run(detector, scores), None, None
    for piece in pieces:
        for start in range(0, len(piece), CHUNK):
            chunk = piece[start : start + CHUNK]
            is_gap, opens = chunk.gaps(max_gap, previous)
            previous = int(chunk.time[-1])
            for first, stop in pairwise([0, *(np.flatnonzero(opens[1:]) + 1).tolist(), len(chunk)]):
                if opens[first]:
                    yield from run.decide(ended=True)
                    run = _Run(detector, scores)
                if is_gap[first]:
                    yield _unknown(chunk[first:stop])
                else:
                    run.extend(chunk[first:stop])
            yield from run.decide(ended=False)
    yield from run.decide(ended=True)
    if previous is None and piece is not None:
        yield _unknown(piece)


def _unknown(series: RRSeries) -> Decisions:
    count = len(series)
    state = np.full(count, UNKNOWN, np.int8)
    return Decisions(series, np.full(count, np.nan), state, np.ones(count, dtype=bool))


class _Unjudged:
    """Counts what could not be judged, for one note at the end of a record."""

    def __init__(self, max_gap: float) -> None:
        self.max_gap = max_gap
        self.name, self.first_gap = "", ""
        self.gaps = self.unknown = self.intervals = 0
        self.previous: int | None = None

    def count(self, decisions: Decisions) -> None:
        series = decisions.series
        self.name = series.about.get("record", "the input")
        if not len(series):
            return
        self.intervals += len(series)
        self.unknown += int(np.count_nonzero(decisions.state == UNKNOWN))
        if decisions.opens[0]:  # the driver starts a new piece at every gap
            limit, onset = self.max_gap * series.fs, int(series.time[0] - series.rr[0])
            is_gap = bool(series.rr[0] > limit)
            since = onset if self.previous is None else self.previous
            if is_gap or onset - since > limit:
                self.gaps += 1
                self.unknown -= is_gap
                self.first_gap = self.first_gap or elapsed(since, series.fs)
        self.previous = int(series.time[-1])

    def tell(self, needed: int) -> None:
        if self.gaps:
            gaps = f"{counted(self.gaps, 'gap')} of over {self.max_gap:g} s"
            note(f"{self.name}: {gaps} marked (UNK, the first at {self.first_gap}")
        if self.unknown or not self.intervals:
            note(
                f"{self.name}: {counted(self.unknown, 'interval')} marked (UNK, too short "
                f"a stretch to judge; this method needs {needed} intervals with few breaks"
            )
