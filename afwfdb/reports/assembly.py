"""Puts a report together from labels or decisions, and from the other files of their record."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from afwfdb.analysis.episodes import to_rhythm
from afwfdb.analysis.review import Review, laid_over
from afwfdb.core.decisions import UNKNOWN, Decisions
from afwfdb.core.errors import InputError, UsageError
from afwfdb.core.notes import listen
from afwfdb.core.rhythm import Rhythm
from afwfdb.core.series import RRSeries
from afwfdb.core.signal import Signal
from afwfdb.formats.wfdb.times import Clock
from afwfdb.inputs.episodes import EpisodeTable, Subject
from afwfdb.inputs.fingerprint import Fingerprint
from afwfdb.inputs.record import Record
from afwfdb.inputs.recording import Recording
from afwfdb.inputs.source import Source
from afwfdb.inputs.span import Span
from afwfdb.reports import context, labels
from afwfdb.reports.summary import Applied, Origin, Report

Reported = tuple[Report, Report | None]  # a report, and that of its reference


def gathered(recording: Recording, decide: Callable[[Recording], Iterable[Decisions]]) -> Decisions:
    """The decisions on a recording as one, without a second copy of its intervals."""
    if recording.finds_beats:  # a method that reads the ECG finds them as it goes
        return Decisions.join(list(decide(recording)))
    series, pieces = recording.intervals, decide(recording)
    parts = [(piece.series.about, piece.score, piece.state, piece.opens) for piece in pieces]
    abouts, *columns = zip(*parts, strict=True)
    return Decisions(replace(series, about=abouts[0]), *map(np.concatenate, columns))


def is_scored(recording: Recording) -> bool:
    """Whether a recording is one of a scored stream. No beats are found to know it."""
    return not recording.finds_beats and "method" in recording.intervals.about


def unjudged(series: RRSeries) -> Decisions:
    """What stands for the decisions on a series that has none."""
    size = len(series)
    return Decisions(
        series, np.full(size, np.nan), np.full(size, UNKNOWN, np.int8), np.zeros(size, bool)
    )


@dataclass(frozen=True)
class Assembly:
    """What holds for all reports on one input. `reference` is an annotator or a table."""

    source: Source
    origin: Origin
    reference: str | None = None
    review: Review | None = None
    is_alone: bool = True  # whether there is no other input

    def of_labels(
        self,
        rhythm: Rhythm,
        record: Record | None = None,
        beats: RRSeries | None = None,
        called: str = "",
    ) -> Reported:
        """The report on labels that were read. With no record, it may be `called` something."""
        if record is None:
            return self._finished(
                Report(called or self.origin.input, rhythm, rhythm.end), None, None
            )
        return self._finished(self._of_record(record, rhythm, beats), record, None)

    def of_decisions(
        self, decisions: Decisions, recording: Recording, named: Record | None = None
    ) -> Reported:
        """The report on a method's decisions. `named` is the record that a stream is said to be."""
        series, rhythm = decisions.series, to_rhythm([decisions])
        if named is not None:
            report = replace(self._of_record(named, rhythm, series), decisions=decisions)
            return self._finished(report, named, None)
        clock = Clock.parse(series.about.get("start"))
        report = Report(series.record, rhythm, rhythm.end, series, clock, decisions=decisions)
        if record := recording.record:
            report = self._beside(report, record)
        elif record := context.record_of(series):
            report = self._part_of(report, record)
        if recording.finds_beats:
            fast = None if series.about.get("finder") == "xqrs" else recording.fast
            length = recording.leads[0].length
            report = replace(report, length=length, leads=lambda: recording.leads, fast=fast)
        elif series.stated_length:
            report = replace(report, length=series.stated_length)
        if recording.finds_beats or series.about.get("method") == "ecg":
            report = replace(report, leads_used=[lead.name for lead in recording.leads])
        found_in = recording.leads if recording.finds_beats else ()
        return self._finished(report, record, context.carried_reference(report, record), found_in)

    def of_table(self, table: EpisodeTable, recording: Recording) -> Reported:
        """The report on a recording that is no record, with the labels of an episode table."""
        series = recording.intervals
        length = recording.leads[0].length if recording.finds_beats else series.stated_length
        end, clock = int(series.time.max(initial=-1)) + 1, Clock.parse(series.about.get("start"))
        rhythm = to_rhythm([unjudged(series)])
        report = Report(series.record, rhythm, end, series, clock, length=length)
        report = replace(report, leads=lambda: recording.leads)
        report = replace(report, rhythm=self._labels_in(table, report))
        return self._finished(report, None, None, recording.leads if recording.finds_beats else ())

    def _subject(self, report: Report, header_fs: float | None = None) -> Subject:
        is_part = self.source.span.stop != Span().stop
        seconds = math.inf if is_part else report.stop / report.fs
        return Subject(
            report.record, report.fs, report.clock, seconds, header_fs, report.fingerprint
        )

    def _labels_in(self, table: EpisodeTable, report: Report) -> Rhythm:
        """A table as a reference or a test: time outside its rows is not AF."""
        subject = self._subject(report)
        rows = table.rows_of(subject)
        if self.is_alone:
            table.check_alone(report.record, rows)
        return table.marks(rows, subject, "N")

    def _of_record(self, record: Record, rhythm: Rhythm, beats: RRSeries | None) -> Report:
        fs = rhythm.fs if beats is None else beats.fs
        # An open episode ends with the beats, which often stop before the header's length.
        end = int(beats.time[-1]) + 1 if beats is not None and len(beats) else record.length_at(fs)
        report = Report(record.name, rhythm.on_clock(fs), end, beats, record.header.clock)
        return self._beside(report, record)

    def _beside(self, report: Report, record: Record) -> Report:
        """With the record's length, ECG and marks of noise."""
        return replace(
            report,
            length=record.length_at(report.fs),
            noise=context.noise_marks(record, report.series),
            leads=partial(context.leads_of, record, self.source.signal),
        )

    def _part_of(self, report: Report, record: Record) -> Report:
        """The same for a stream, which may hold only a part of its record's beats."""
        series = report.series
        if "annotator" not in series.about:
            return report
        with listen(lambda _: None):
            whole, report = record.beats(series.about["annotator"]), self._beside(report, record)
        start = int(series.onset[0]) if series.time[0] > whole.time[0] else 0
        return replace(
            report, start=start, length=report.length if series.time[-1] == whole.time[-1] else 0
        )

    def _reference(self, name: str, report: Report, record: Record | None) -> Report:
        if table := EpisodeTable.find(name):
            return context.reference_of(report, self._labels_in(table, report), name)
        if record is None:
            raise UsageError("--reference needs the record; name it with -r")
        return context.reference_of(report, record.rhythm(name), name)

    def _finished(
        self,
        report: Report,
        record: Record | None,
        carried: Report | None,
        found_in: Sequence[Signal] = (),
    ) -> Reported:
        """With its reference, within -f and -t, after the rules for episodes, and reviewed."""
        origin, reference = self.origin, carried
        report = replace(report, fingerprint=Fingerprint.of(report.beats, found_in))
        if self.reference is not None:
            reference = self._reference(self.reference, report, record)
        header_fs = record.header.fs if record else report.series.header_fs
        subject = self._subject(report, header_fs)
        report = self._cropped(report, header_fs)
        rhythm = labels.tidied(report.rhythm, report.end, origin.min_gap, origin.min_duration)
        report = replace(report, rhythm=rhythm, origin=origin)
        if self.review is not None:
            marks = self.review.marks(subject, report.start, report.stop)
            applied = Applied(self.review.table.name, marks, rhythm, report.end)
            report = replace(report, rhythm=laid_over(rhythm, marks, report.end), review=applied)
        if reference is None:
            return report, None
        own = replace(reference.origin, input=origin.input, version=origin.version)
        return report, replace(self._cropped(reference, header_fs), origin=own)

    def _cropped(self, report: Report, header_fs: float | None) -> Report:
        span = self.source.span.on(report.clock)
        start, stop = span.samples(report.fs, header_fs, report.clock)
        if report.decisions is None:  # else the reader of the beats has said it
            span.note_slips(report.clock, report.stop / report.fs)
        if start == 0 and not stop:
            return report
        if start is None or (start and start >= report.stop):
            raise InputError(f"{self.origin.input} has nothing between the times of -f and -t")
        stop = min(stop or report.stop, report.stop)
        rows = span.rows(report.series)
        return replace(
            report,
            rhythm=labels.cropped(report.rhythm, start, stop),
            end=min(report.end, stop),
            beats=None if report.beats is None else report.beats[rows],
            decisions=None if report.decisions is None else report.decisions[rows],
            start=max(start, report.start),
            length=stop,
        )
