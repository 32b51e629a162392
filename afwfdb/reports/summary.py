"""What is known of one recording: its rhythm and episodes, its beats, and its ECG."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from afwfdb.analysis.review import covered
from afwfdb.core.arrays import Bools, Floats, Ints
from afwfdb.core.decisions import Decisions
from afwfdb.core.rhythm import Rhythm, is_af, is_flutter, is_unknown
from afwfdb.core.series import MAX_GAP, RRSeries
from afwfdb.core.signal import Signal
from afwfdb.core.stretches import Spans, joined
from afwfdb.formats.wfdb.times import Clock
from afwfdb.inputs.fingerprint import Fingerprint

PAUSE = 3.0  # seconds; a longer interval is a pause
_EDGE = 2.0  # seconds before the first beat or after the last that may be part of one interval


@dataclass(frozen=True)
class Origin:
    """Where a report's rhythm comes from, and the rules that it was passed through.

    `labels` is the annotator, if the rhythm was read from one. `to_the_beat` says that the times of
    its changes are known only as the beats that they lie between. `as_given` is false if
    the method was run for this report.
    """

    input: str = "-"
    labels: str | None = None
    to_the_beat: bool = False
    min_gap: float = 0.0
    min_duration: float = 0.0
    as_given: bool = True
    version: str = ""


@dataclass(frozen=True)
class Applied:
    """A review: the name of its table, its marks, and the rhythm that they were laid over."""

    table: str
    marks: Rhythm
    before: Rhythm
    end_before: int


@dataclass(frozen=True)
class Report:
    """A rhythm, with what else is known of its recording. Times are samples of the rhythm's clock.

    Attributes
    ----------
    end
        Until when the last label holds.
    start, length
        The reported part of the recording starts at `start`, and lasts at least until `length`.
    decisions
        The scores of the `beats`, if a method made the rhythm of them.
    noise
        When the annotator of the beats marked noise.
    leads
        Opens the ECG.
    notes
        The remarks that were made while the recording was read.
    fast
        The start and stop of each stretch of fast, wide activity; None if none was sought.
    leads_used
        The names of the leads that the beats' types, and the method ``ecg``, rest on.
    fingerprint
        How a saved review knows the recording.
    """

    record: str
    rhythm: Rhythm
    end: int
    beats: RRSeries | None = None
    clock: Clock | None = None
    start: int = 0
    length: int = 0
    decisions: Decisions | None = None
    noise: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    leads: Callable[[], Sequence[Signal]] = tuple
    origin: Origin = field(default_factory=Origin)
    notes: Sequence[str] = ()
    fast: Sequence[tuple[int, int]] | None = None
    leads_used: Sequence[str] = ()
    review: Applied | None = None
    fingerprint: Fingerprint = field(default_factory=Fingerprint)

    @property
    def fs(self) -> float:
        """Samples per second."""
        return self.rhythm.fs

    @property
    def stop(self) -> int:
        """Where the reported part ends."""
        return max(self.start, self.length, self.end, self.rhythm.end)

    @cached_property
    def episodes(self) -> Spans:
        """The AF episodes."""
        spans = Spans.where(self.rhythm, is_af(self.rhythm.label), self.end)
        return spans[spans.length > 0]

    @cached_property
    def flutter(self) -> Spans:
        """The time that is labelled flutter."""
        return Spans.where(self.rhythm, is_flutter(self.rhythm.label), self.end)

    @cached_property
    def reviewed(self) -> Spans:
        """The time that a person gave a label."""
        return Spans.of() if self.review is None else covered(self.review.marks)

    def is_reviewed(self, spans: Spans) -> Bools:
        """Which spans a person has seen: all of each, but for ends rounded to the second."""
        unseen = spans.length - self.reviewed.overlap(spans)
        return np.asarray(unseen <= np.minimum(_EDGE * self.fs, 0.1 * spans.length))

    @cached_property
    def analysed(self) -> Spans:
        """The time whose rhythm is known."""
        return Spans.where(self.rhythm, ~is_unknown(self.rhythm.label), self.end)

    @cached_property
    def series(self) -> RRSeries:
        """The `beats`, or no intervals."""
        return RRSeries.from_beats([], self.fs) if self.beats is None else self.beats

    @cached_property
    def sound(self) -> Bools:
        """Which intervals join two successive heartbeats, rather than span a gap in the signal.

        Our finder leaves out what it cannot read, so its intervals are sound at any length.
        """
        series = self.series
        is_found = series.about.get("finder", "xqrs") != "xqrs"
        longest = np.inf if is_found else float(series.about.get("max-gap", MAX_GAP))
        sound = series.seconds <= longest
        rows = np.flatnonzero(series.seconds > PAUSE)
        marks = self.noise.searchsorted([series.onset[rows] + 1, series.time[rows]])
        sound[rows[marks[1] > marks[0]]] = False
        return sound

    @cached_property
    def readable(self) -> Spans:
        """The time that sound intervals cover; without beats, the analysed time."""
        if self.beats is None:
            start, stop = self.analysed.start.copy(), self.analysed.stop.copy()
        else:
            continues = self.sound & np.roll(self.sound, 1) & self.beats.joined
            start = self.beats.onset[self.sound & ~continues]
            stop = self.beats.time[self.sound & ~np.roll(continues, -1)]
        if len(start) and start[0] - self.start <= _EDGE * self.fs:
            start[0] = self.start
        if len(stop) and self.stop - stop[-1] <= _EDGE * self.fs:
            stop[-1] = self.stop
        return Spans(start, stop)

    @cached_property
    def fast_wide(self) -> Spans:
        """The time of fast, wide activity."""
        spans = Spans.of(joined(Spans.of(self.fast or ()).rows)).within(self.start, self.stop)
        return spans[spans.length > 0]

    @cached_property
    def unreadable(self) -> Spans:
        """The time that is neither of those two, nor the wait between such activity and a beat.

        What a person marked as unreadable counts too.
        """
        fast = self.fast_wide
        rest = self.outside(self.readable).without(fast)
        adjoins = np.isin(rest.start, fast.stop) | np.isin(rest.stop, fast.start)
        lost = rest[~adjoins | (rest.length > _EDGE * self.fs)]
        if self.review is None:
            return lost
        marks = self.review.marks
        return lost.either(Spans.where(marks, marks.label == "UNK", marks.end))

    def outside(self, spans: Spans) -> Spans:
        """The reported time that some spans leave."""
        rest = Spans(np.append(self.start, spans.stop), np.append(spans.start, self.stop))
        return rest[rest.length > 0]

    def rows(self, spans: Spans) -> tuple[Ints, Ints]:
        """For each span, the first interval that ends inside it, and the first that ends after."""
        time = self.series.time
        return time.searchsorted(spans.start), time.searchsorted(spans.stop)

    def inside(self, spans: Spans) -> Bools:
        """Which intervals end inside some spans."""
        first, stop = self.rows(spans)
        size = len(self.series) + 1
        depth = np.cumsum(np.bincount(first, minlength=size) - np.bincount(stop, minlength=size))
        return np.greater(depth[:-1], 0)

    def burden_between(self, edges: Ints) -> Floats:
        """The burden in % between each two samples; NaN where nothing was analysed."""
        analysed = np.diff(self.analysed.covered(edges))
        burden: Floats = (
            100 * np.diff(self.episodes.covered(edges)) / np.where(analysed, analysed, np.nan)
        )
        return burden
