"""From a name to its reports. Labels and scores are reported; anything else is first judged."""

import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice

from afwfdb.analysis.review import Review
from afwfdb.core.decisions import Decisions
from afwfdb.core.errors import UsageError
from afwfdb.core.failures import survived
from afwfdb.core.notes import note, overheard
from afwfdb.core.series import TEXT_FS, RRSeries
from afwfdb.formats import registry
from afwfdb.formats.peekable import Opened
from afwfdb.formats.wfdb import convert, rhythmstream
from afwfdb.inputs import names, path, reader
from afwfdb.inputs.episodes import EpisodeTable, Subject
from afwfdb.inputs.record import USUAL_ANNOTATORS, Record
from afwfdb.inputs.recording import Recording
from afwfdb.inputs.source import Source
from afwfdb.reports.assembly import Assembly, Reported, gathered, is_scored, unjudged
from afwfdb.reports.summary import Origin


@dataclass(frozen=True)
class Inputs:
    """How to read what is to be reported.

    Attributes
    ----------
    source
        How to read a recording. Its annotator is that of the beats.
    decide
        Runs the method on a recording.
    insists
        Whether it is to run even where there are labels or scores.
    origin
        The annotator whose labels to report, if any, and the rules for episodes.
    reference
        The annotator or episode table to set beside them.
    review
        What a person decided.
    is_alone
        Whether there is only one input, which a table of one record must then be for.
    """

    source: Source
    decide: Callable[[Recording], Iterable[Decisions]]
    insists: bool
    origin: Origin
    reference: str | None = None
    review: Review | None = None
    is_alone: bool = True

    def named(self, name: str, on_path: bool) -> Iterator[Reported]:
        """The report on each recording that a name stands for."""
        return _with_notes(self._named(name, on_path))

    def opened(self, name: str, opened: Opened, of: str | None = None) -> Iterator[Reported]:
        """The reports on a file or pipe. If it is said to be `of` a record, it is a stream."""
        return _with_notes(self._opened(name, opened, of))

    def held(self, recording: Recording) -> Iterator[Reported]:
        """The report on a recording that has been read."""
        return _with_notes(self._judged(recording.name, one) for one in [recording])

    def _named(self, name: str, on_path: bool) -> Iterator[Reported | None]:
        annotator = self.origin.labels
        if annotator and on_path:
            yield self._annotated(name, Record(name, self.source.fs), annotator)
            return
        in_files = (a for a in (annotator, self.reference) if a and not EpisodeTable.find(a))
        is_annotated = any(in_files) or self.source.is_annotated
        found = names.resolve(name, on_path, is_annotated)
        if not isinstance(found, str):
            with path.dropping(found[0]):
                opened = Opened.file(found[1], None if name == "-" else found[0])
                yield from self._opened(name, opened, None)
        elif annotator:
            yield self._annotated(name, Record(found, self.source.fs), annotator)
        elif labelled := self._labelled_file(name, found):
            yield self._annotated(name, *labelled)
        else:
            yield self._judged(name, self.source.of_record(found))

    def _opened(self, name: str, opened: Opened, of: str | None) -> Iterator[Reported | None]:
        """None stands for a recording that failed."""
        record, source = None if of is None else Record(of, self.source.fs), self.source
        if table := EpisodeTable.find(self.origin.labels or ""):
            for recording in reader.recordings_in(opened, source):
                yield self._assembly(name, table.name).of_table(table, recording)
            return
        if self.origin.labels:
            raise UsageError(f"-a is for a record with annotation files, not for {opened.name}")
        if record is None and source.annotator:
            raise UsageError("--beats-from needs the record; name it with -r")
        opened = registry.unwrapped(opened)
        if table := EpisodeTable.if_any(opened):
            yield from self._of_table(name, table, record)
            return
        if _is_rhythm_stream(opened, self.insists):
            yield from self._of_rhythm_streams(name, opened, record)
            return
        if reader.is_stream(opened):
            source = Source(span=source.span)
        elif record is not None:  # rdann's text with no labels, or else no stream at all
            yield from self._of_rhythm_streams(name, opened, record)
            return
        for recording in reader.recordings_in(opened, source):
            reported = None
            with survived(name, recording.name):
                reported = self._judged(name, recording, record)
            yield reported

    def _assembly(self, name: str, labels: str | None = None, as_given: bool = True) -> Assembly:
        origin = replace(self.origin, input=name, labels=labels, as_given=as_given)
        return Assembly(self.source, origin, self.reference, self.review, self.is_alone)

    def _judged(self, name: str, recording: Recording, record: Record | None = None) -> Reported:
        as_given = is_scored(recording) and not self.insists
        if not as_given:
            decisions = gathered(recording, self.decide)
        else:
            decisions = recording.decisions or unjudged(recording.intervals)
        return self._assembly(name, as_given=as_given).of_decisions(decisions, recording, record)

    def _labelled_file(self, name: str, found: str) -> tuple[Record, str] | None:
        """The record and annotator of an annotation file, unless it has only beats to offer."""
        if names.is_annotation_file(path.from_here(name)):
            stem, extension = os.path.splitext(os.path.join(".", name))
            record, annotator = Record(stem, self.source.fs), extension[1:]
        else:
            record = Record(found, self.source.fs)
            annotator = record.named_annotator or ""
        if self.insists or not annotator:
            return None
        has_beats = convert.has_beats(record.output_annotations(annotator))
        return None if has_beats and not len(record.rhythm(annotator)) else (record, annotator)

    def _annotated(self, name: str, record: Record, annotator: str) -> Reported:
        if table := EpisodeTable.find(annotator):
            rhythm = record.labels_in(table, self.is_alone)
        else:
            found = record.output_annotations(annotator)
            rhythm = convert.to_rhythm(found, record.frequency(found))
        if not len(rhythm):
            note(
                f"{record.name}.{annotator} has no rhythm labels; to run afdetect's method on its "
                f"beats, give -b {annotator} instead of -a"
            )
        beats = self._beats(record, None if table else annotator)
        return self._assembly(name, annotator).of_labels(rhythm, record, beats)

    def _of_table(
        self, name: str, table: EpisodeTable, record: Record | None
    ) -> Iterator[Reported]:
        if self.insists:
            raise UsageError(
                f"{table.name} is an episode table, with no beats for a method to judge"
            )
        assembly = self._assembly(name, table.name)
        if record is not None:
            yield assembly.of_labels(
                record.labels_in(table, True), record, self._beats(record, None)
            )
            return
        note(
            f"{table.name} does not say how long its recording is, so the burden is that up to its "
            "last row; name the record with -r"
        )
        for own in table.records or [name]:
            rhythm = table.marks(
                table.rows_named(own), Subject(own, self.source.fs or TEXT_FS), "N"
            )
            yield assembly.of_labels(rhythm, called=own)

    def _of_rhythm_streams(
        self, name: str, opened: Opened, record: Record | None
    ) -> Iterator[Reported]:
        if self.insists:
            raise UsageError(
                f"{opened.name} is a rhythm stream, with no beats for a method to judge; give "
                "such options to afdetect, or give afreport the recording"
            )
        beats, fs = None, self.source.fs
        if record is not None:
            beats = self._beats(record, None)
            fs = record.frequency() if beats is None else beats.fs
        for text in [opened.blocks()] if record else rhythmstream.split(opened.blocks()):
            rhythm = rhythmstream.parse(text, opened.name, fs)
            yield self._assembly(name).of_labels(rhythm, record, beats)

    def _beats(self, record: Record, annotator: str | None) -> RRSeries | None:
        usual = (a for a in (annotator, *USUAL_ANNOTATORS) if a and record.has_beats(a))
        chosen = self.source.annotator or next(usual, None)
        return None if chosen is None else record.beats(chosen)


def _with_notes(reports: Iterator[Reported | None]) -> Iterator[Reported]:
    """Each report, with the remarks that were made since the recording before it."""
    while True:
        with overheard() as notes:
            taken = list(islice(reports, 1))
        if not taken:
            return
        if taken[0] is not None:
            report, reference = taken[0]
            yield replace(report, notes=notes), reference


def _is_rhythm_stream(opened: Opened, insists: bool) -> bool:
    """Whether a file is empty, or is ``rdann`` text with labels rather than beats to be judged."""
    if registry.format_of(opened, registry.MARKED) is not None:
        return False
    lines = (line for line in opened.lines() if line.split()[:2] not in ([], ["Time", "Sample"]))
    signs: set[str] = set()
    for match in map(rhythmstream.LINE.fullmatch, lines):
        if match is None:
            return "+" in signs
        signs.add(match["sign"])
        if "+" in signs and not insists:
            return True
    return signs <= {"+"}
