"""Beats from an ECG that is still arriving (docs/live.md).

The signal is taken in fixed steps, each with some past and a little future. So how the samples
arrive never shows in the result, and memory does not grow.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from afwfdb.core.arrays import Floats, Strings
from afwfdb.core.notes import note
from afwfdb.core.series import RRSeries
from afwfdb.core.signal import Feed, Signal
from afwfdb.core.stretches import common
from afwfdb.ecg.beats import check_rate, model_of, series_of
from afwfdb.ecg.finder import Found, piece_of
from afwfdb.ecg.peaks import REFRACTORY
from afwfdb.ecg.typer import Beats, outlines_of
from afwfdb.ecg.waves import block_samples
from afwfdb.formats.native.finder import FinderModel
from afwfdb.formats.native.typer import shipped_typer

PAST, STEP, AHEAD = 28, 3, 4  # in blocks of 0.64 s; a beat waits for at most STEP + AHEAD
_SEAM = 0.1  # seconds by which two steps may differ on the time of a beat
_EDGE = 0.5  # seconds before the end of what has arrived, in which no beat is trusted
_REMEMBERED = 64  # beats that the typer compares a new one with


@dataclass(frozen=True, eq=False)
class _Window:
    """Rows of samples from `origin` on, of which those from `start` up to `stop` are decided."""

    samples: Floats
    origin: int
    start: int
    stop: int


def _windows(feed: Feed) -> Iterator[_Window]:
    past, step, ahead = (count * block_samples(feed.fs) for count in (PAST, STEP, AHEAD))
    held, origin, start = np.zeros((0, len(feed.names))), 0, 0
    for missing, rows in feed.parts:
        skipped = max(missing - past - 2 * step - 2 * ahead, 0) // step * step
        gap = np.full((missing - skipped, held.shape[1]), np.nan)
        for part, jump in ((gap, skipped), (rows, 0)):
            held = np.vstack([held, part])
            while origin + len(held) >= start + step + ahead:
                yield _Window(held[: start + step + ahead - origin], origin, start, start + step)
                start += step
                dropped = max(start - past - origin, 0)
                held, origin = held[dropped:], origin + dropped
            origin, start = origin + jump, start + jump  # by now only the gap is held
    if origin + len(held) > start:
        yield _Window(held, origin, start, origin + len(held))


class _Follower:
    """Remembers the last beats from one window to the next."""

    def __init__(self, feed: Feed, model: FinderModel) -> None:
        self.feed, self.model = feed, model
        self.known: Beats | None = None
        self.last, self.breaks = -(1 << 60), 0

    @property
    def is_unbroken(self) -> bool:
        """Whether an interval may yet start at the last beat."""
        return self.known is not None and bool(self.known.breaks[-1] >= self.breaks)

    def found(self, window: _Window) -> Found:
        """The typed beats of its step, in samples from the start of the feed."""
        fs, origin = self.feed.fs, window.origin
        leads = [Signal.of(lead, fs) for lead in window.samples.T]
        first, end = max(window.start - origin - int(_SEAM * fs), 0), len(window.samples)
        seen = piece_of(leads, self.model, first, end)
        times = origin + seen.beats
        is_new = times > self.last + 0.8 * REFRACTORY * fs
        is_trusted = (times < window.stop) | (seen.beats < end - _EDGE * fs)
        rows = np.flatnonzero(is_new & is_trusted)
        count = int(times[rows].searchsorted(window.stop))
        passed = (origin + seen.unreadable[:, 0].clip(first + int(_SEAM * fs))).searchsorted(times)
        ahead = Beats(times[rows], self.breaks + passed[rows], outlines_of(seen, leads)[..., rows])
        types = self._types(ahead, count)
        lost = common(origin + seen.unreadable, np.array([[window.start, window.stop]]))
        self.last, self.breaks = (
            int(times[rows[:count]].max(initial=self.last)),
            self.breaks + len(lost),
        )
        own = rows[:count]
        columns = times[own], seen.lead[own], seen.noisy[own], lost
        return Found(window.start, window.stop, *columns, types=types)

    def _types(self, ahead: Beats, count: int) -> Strings:
        """Those of the first so many of some beats, which are then remembered."""
        if not count:
            return np.zeros(0, "U1")
        beats = ahead if self.known is None else self.known + ahead
        first = len(beats.time) - len(ahead.time)
        self.known = beats[max(first + count - _REMEMBERED, 0) : first + count]
        return beats.types(shipped_typer(), self.feed.fs)[first : first + count]


def intervals(feed: Feed, name: str, finder: str | None = None) -> Iterator[RRSeries]:
    """The intervals of each step. One that has none says until when it is sure of that."""
    check_rate(Signal.of([], feed.fs, feed.names[0]), name)
    follower, reached, ended = _Follower(feed, model_of(finder)), 0, None

    def steps() -> Iterator[Found]:
        nonlocal reached
        for window in _windows(feed):
            reached = window.stop - int(_SEAM * feed.fs)
            yield follower.found(window)

    for piece in series_of(steps(), feed.fs):
        ended = int(piece.time[-1]) if len(piece) else ended
        is_open = follower.last != ended and follower.is_unbroken
        yield (
            piece
            if len(piece)
            else replace(piece, silent_until=follower.last if is_open else reached)
        )
    if ended is None:
        note(f"{name}: no beats in signal {', '.join(feed.names)}")
