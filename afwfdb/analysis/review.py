"""Lays what a person decided over a detector's result."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

import numpy as np

from afwfdb.core.decisions import AF, OTHER, UNKNOWN, Decisions
from afwfdb.core.notes import note
from afwfdb.core.rhythm import UNLABELLED, Rhythm, is_af, is_unknown
from afwfdb.core.series import RRSeries
from afwfdb.core.stretches import Spans
from afwfdb.formats.wfdb.times import Clock
from afwfdb.inputs.episodes import EpisodeTable, Subject
from afwfdb.inputs.fingerprint import Fingerprint
from afwfdb.inputs.recording import Recording
from afwfdb.inputs.span import Span


@dataclass(frozen=True)
class Review:
    """An episode table as a review. Where an input is `alone`, the table must be for it."""

    table: EpisodeTable
    alone: bool = True
    _seen: set[str] = field(default_factory=set, repr=False)

    def marks(self, subject: Subject, start: int, stop: int) -> Rhythm:
        """What it says of a recording between two samples; ``?`` where it says nothing."""
        rows = self.table.rows_of(subject)
        self._seen.add(subject.name)
        if len(self._seen) > 1 and not self.table.records:  # one input has held several
            self.table.check_batch(list(self._seen))
        if self.alone:
            self.table.check_alone(subject.name, rows)
            if self.table.rows and not rows:
                note(f"{self.table.name} has no row for {subject.name}, which stays as it is")
        marks = self.table.marks(rows, subject)
        inner = marks.time[(marks.time > start) & (marks.time < stop)]
        times = np.concatenate([[start], inner, [stop]])
        return Rhythm(times, np.append(marks.at(times[:-1]), UNLABELLED), marks.fs, stop)

    def marks_of(self, recording: Recording, series: RRSeries, span: Span) -> Rhythm:
        """The `marks` of the part `span` of a recording, whose intervals are `series`."""
        length = max(_stated_length(recording, series), int(series.time.max(initial=-1)) + 1)
        clock = Clock.parse(series.about.get("start"))
        start, stop = span.samples(series.fs, series.header_fs, clock)
        subject = Subject(
            series.record,
            series.fs,
            clock,
            math.inf if stop else length / series.fs,
            series.header_fs,
            Fingerprint.of(series, recording.leads if recording.finds_beats else ()),
        )
        return self.marks(subject, min(start or 0, length), min(stop or length, length))


def _stated_length(recording: Recording, series: RRSeries) -> int:
    if recording.finds_beats:
        return recording.leads[0].length
    if recording.record is not None:
        return recording.record.length_at(series.fs)
    return series.stated_length


def covered(marks: Rhythm) -> Spans:
    """The time that was reviewed."""
    return Spans.where(marks, marks.label != UNLABELLED, marks.end)


def laid_over(rhythm: Rhythm, marks: Rhythm, end: int = 0) -> Rhythm:
    """A rhythm whose last label holds until `end`, with the marks in place of its own labels."""
    reviewed, end = covered(marks), max(end, rhythm.end)
    if not len(reviewed):
        return rhythm
    times = np.union1d(rhythm.time, marks.time[marks.time.searchsorted(reviewed.start[0]) :])
    times = times[times <= max(end, reviewed.stop[-1])]
    if reviewed.stop[-1] >= end:
        times = np.union1d(times, end)
    own = np.where(times < end, rhythm.at(times), UNLABELLED)
    labels = np.where(reviewed.hold(times), marks.at(times), own)
    labels = np.where(labels == UNLABELLED, "UNK", labels)
    kept = np.append(True, labels[1:] != labels[:-1]) | (times == times[-1]) & (times >= end)
    return Rhythm(times[kept], labels[kept], rhythm.fs, max(rhythm.end, int(times[-1])))


def overruled(decisions: Decisions, marks: Rhythm) -> Decisions:
    """The decisions with the marks at their beats. The scores stay the method's."""
    labels = marks.at(decisions.series.time)
    marked = np.select([is_af(labels), is_unknown(labels)], [AF, UNKNOWN], OTHER)
    state = np.where(labels == UNLABELLED, decisions.state, marked)
    return replace(decisions, state=state.astype(np.int8))
