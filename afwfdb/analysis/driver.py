"""Runs any detector over a record that arrives in pieces: windows, edges, gaps and chunks.

Long gaps cut a record into runs, and no window spans two. Near the ends of a run, intervals take
the score of the nearest whole window. Each interval is decided as soon as its context is there,
and how the record was cut into pieces never shows in the result.
"""

import math
from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from afwfdb.analysis.hold import Hold
from afwfdb.core.arrays import Floats
from afwfdb.core.decisions import UNKNOWN, Decisions
from afwfdb.core.notes import counted, note
from afwfdb.core.series import MAX_GAP, RRSeries
from afwfdb.detectors.base import Detector
from afwfdb.formats.wfdb.times import elapsed

CHUNK = 1 << 15  # intervals scored at a time; bounds memory, and keeps arrays in the cache


class _Run:
    """The part of a run that is still needed. Rows count from the start of the run."""

    def __init__(self, detector: Detector, scores: bool) -> None:
        self.detector, self.context = detector, detector.context
        self.rate = detector.score if scores else detector.screen
        self.shortest = max(self.context.width, self.context.shortest)
        self.held: RRSeries | None = None
        self.held_from = self.decided = 0
        self.noisy = 0  # intervals of all runs so far whose shapes forbade a score
        self.hold = Hold(detector)

    def extend(self, piece: RRSeries) -> None:
        self.held = piece if self.held is None else RRSeries.join([self.held, piece])

    def close(self) -> list[Decisions]:
        """Decide all that is left, and start the next run."""
        rest = self.decide(ended=True)
        self.held, self.held_from, self.decided = None, 0, 0
        self.hold.release()
        return rest

    def decide(self, ended: bool) -> list[Decisions]:
        """Decide the intervals that nothing still to come can change, if there are any."""
        if self.held is None:
            return []
        c, held, offset = self.context, self.held, self.held_from
        length = offset + len(held)
        if length < self.shortest:
            return [self._decisions(held, np.full(length, np.nan))] if ended else []
        if not ended and length - self.decided < c.batch:
            return []
        windows = (length - c.width - (0 if ended else c.after)) // c.step + 1
        windows -= 0 if ended else windows % c.block
        stop = length if ended else windows * c.step + c.lead
        if windows <= 0 or stop <= self.decided:
            return []
        # Each score serves `step` intervals; the first and the last also serve those at the edges.
        scores = self.rate(held)[: windows - offset // c.step]
        served = np.full(len(scores), c.step)
        served[0] += c.lead
        served[-1] += stop - windows * c.step - c.lead
        rows = slice(self.decided - offset, stop - offset)
        series = held[rows]
        decisions = self._decisions(series, self.hold(series, np.repeat(scores, served)[rows]))
        if self.detector.reads_shapes:
            self.noisy += int(np.count_nonzero(decisions.state == UNKNOWN))
        if not ended:
            # Keep the last window too: if the run ends here, it decides the intervals that remain.
            unit = math.lcm(c.step, c.stride)
            keep = max((windows - 1) * c.step - c.before, 0) // unit * unit
            self.held, self.held_from, self.decided = held[keep - offset :], keep, stop
        return [decisions]

    def _decisions(self, series: RRSeries, scores: Floats) -> Decisions:
        series = series.without_shapes()
        state = self.detector.decide(scores).astype(np.int8)
        state[np.isnan(scores)] = UNKNOWN
        opens = np.zeros(len(series), dtype=bool)
        opens[0] = self.decided == 0
        return Decisions(series, scores, state, opens)


def run_detector(
    pieces: Iterable[RRSeries], detector: Detector, max_gap: float = MAX_GAP, scores: bool = True
) -> Iterator[Decisions]:
    """Decide every interval of one record. With `scores` false, only the states are exact."""
    run, unjudged = _Run(detector, scores), _Unjudged(max_gap)
    previous, piece = None, None
    for piece in pieces:
        if previous is not None and piece.silent_until - previous > max_gap * piece.fs:
            yield from map(unjudged.count, run.close())
            yield _unknown(piece)  # empty, and a sign that the gap has begun
        for start in range(0, len(piece), CHUNK):
            chunk = piece[start : start + CHUNK]
            is_gap, opens = chunk.gaps(max_gap, previous)
            previous = int(chunk.time[-1])
            ready: list[Decisions] = []
            for first, stop in pairwise([0, *(np.flatnonzero(opens[1:]) + 1).tolist(), len(chunk)]):
                if opens[first]:
                    ready += run.close()
                if is_gap[first]:
                    ready.append(_unknown(chunk[first:stop]))
                else:
                    run.extend(chunk[first:stop])
            if ready := ready + run.decide(ended=False):
                yield unjudged.count(Decisions.join(ready))
    if piece is not None:
        yield from map(unjudged.count, [_unknown(piece[:])] if previous is None else run.close())
        unjudged.tell(piece.about.get("record", "the input"), run.shortest, run.noisy)


def _unknown(series: RRSeries) -> Decisions:
    count = len(series)
    state = np.full(count, UNKNOWN, np.int8)
    return Decisions(series.without_shapes(), np.full(count, np.nan), state, np.ones(count, bool))


class _Unjudged:
    """Counts what could not be judged, for a note at the end of a record."""

    def __init__(self, max_gap: float) -> None:
        self.max_gap, self.first_gap = max_gap, ""
        self.gaps = self.unknown = 0
        self.previous: int | None = None

    def count(self, decisions: Decisions) -> Decisions:
        series, rows = decisions.series, np.flatnonzero(decisions.opens)
        self.unknown += int(np.count_nonzero(decisions.state == UNKNOWN))
        if len(rows):
            limit, onset = self.max_gap * series.fs, series.time[rows] - series.rr[rows]
            before = onset[0] if self.previous is None else self.previous
            since = np.where(rows > 0, series.time[rows - 1], before)
            is_long = series.rr[rows] > limit
            starts = since[is_long | (onset - since > limit)]
            self.gaps += len(starts)
            self.unknown -= int(is_long.sum())
            if len(starts) and not self.first_gap:
                self.first_gap = elapsed(int(starts[0]), series.fs)
        if len(series):
            self.previous = int(series.time[-1])
        return decisions

    def tell(self, name: str, needed: int, noisy: int) -> None:
        if self.gaps:
            gaps = f"{counted(self.gaps, 'gap')} of over {self.max_gap:g} s"
            note(f"{name}: {gaps} marked (UNK, the first at {self.first_gap}")
        if noisy:
            note(
                f"{name}: {counted(noisy, 'interval')} marked (UNK, where the ECG is too poor to "
                "judge; -m net goes by the intervals alone"
            )
        if (short := self.unknown - noisy) or self.previous is None:
            note(
                f"{name}: {counted(short, 'interval')} marked (UNK, too short a stretch to "
                f"judge; this method needs {needed} intervals with few breaks"
            )
