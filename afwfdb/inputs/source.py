"""How to read recordings: where their beats and reference rhythm come from."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from afwfdb.core.errors import InputError, UsageError
from afwfdb.core.notes import note
from afwfdb.core.series import RRSeries
from afwfdb.core.signal import Feed, Signal
from afwfdb.ecg import FINDERS
from afwfdb.ecg.search import Search
from afwfdb.formats.content import Content
from afwfdb.formats.hints import Hints, Pace
from afwfdb.formats.wfdb import convert
from afwfdb.inputs import path
from afwfdb.inputs.record import USUAL_ANNOTATORS, Record
from afwfdb.inputs.recording import Recording
from afwfdb.inputs.span import Span


@dataclass(frozen=True)
class Source:
    """The options that say how to read a recording.

    Attributes
    ----------
    annotator
        The beat file. With none, the first of atr, qrs and ecg that has beats, else the signals.
    rhythm
        The annotator of the rhythm labels; by default the beat file, unless `labels` is false.
    fs, qrs, signal, unit, column, times, pace
        As in `Hints`.
    span
        The part to read.
    finder
        What finds the beats in an ECG: one of `afwfdb.ecg.FINDERS`, or a model file.
    beats_option
        The option by which the command names a beat file, for messages.
    """

    annotator: str | None = None
    rhythm: str | None = None
    fs: float | None = None
    qrs: bool = False
    signal: str | None = None
    span: Span = field(default_factory=Span)
    unit: str | None = None
    column: str | None = None
    times: bool | None = None
    labels: bool = True
    finder: str | None = None
    beats_option: str = "-a"
    pace: Pace = "whole"

    @property
    def hints(self) -> Hints:
        """The options that a format looks at."""
        pace: Pace = "whole" if self.finder == "xqrs" else self.pace  # which cannot work live
        return Hints(self.unit, self.column, self.fs, self.times, self.qrs, self.signal, pace)

    @property
    def is_annotated(self) -> bool:
        """Whether the options name an annotator."""
        return bool(self.annotator or self.rhythm)

    def read(self, name: str, labels: bool = True) -> RRSeries:
        """The intervals of a WFDB record; with `labels` false, without its reference rhythm."""
        return replace(self, labels=labels).of_record(name).intervals

    def of_content(self, content: Content, name: str) -> Recording:
        """A recording that a format has read from the file `name`."""
        record = content.about.get("record", "-")
        if content.feed is not None:
            return Recording(record, self.span.parts(self._live(content.feed, content.about, name)))
        if not content.leads:
            if self.finder:
                raise UsageError(f"--finder is for an ECG, but {name} holds intervals")
            return Recording(record, self.span.parts(content.pieces))
        search = Search(content.leads, content.about.get("record", name), self.finder)

        def found(shaped: bool = True) -> Iterator[RRSeries]:
            return self.span.parts(self._found(search, content.about, shaped))

        return Recording(record, found(False), lambda: content.leads, None, found, search.fast)

    def of_record(self, name: str) -> Recording:
        """The recording of a WFDB record."""
        self.refuse_text_options()
        record = Record(name, self.fs)
        wants_signal = (self.hints.wants_signal or self.finder) and not self.annotator
        annotator = None if wants_signal else self._beat_annotator(record)
        if annotator is not None:
            pieces = self._annotated(record, annotator)
            return Recording(record.name, pieces, partial(self._beside, record), record)
        from afwfdb.inputs.signals import open_leads

        leads = open_leads(record, self.signal)
        search = Search(leads, record.name, self.finder)
        found = partial(self._found_in, record, search)
        return Recording(record.name, found(False), lambda: leads, record, found, search.fast)

    def refuse_text_options(self) -> None:
        """Refuse the options that mean nothing for a WFDB record."""
        given = {"--unit": self.unit, "--column": self.column, "--times": self.times}
        for option, value in (given | {"--intervals": self.times is False}).items():
            if value:
                raise UsageError(f"{option} is for RR text, not for a record")

    def _live(self, feed: Feed, about: Mapping[str, str], name: str) -> Iterator[RRSeries]:
        from afwfdb.ecg.live import intervals

        about = {"qrs": feed.names[0], **about, "finder": self._finder_name}
        for piece in intervals(feed, about.get("record", name), self.finder):
            yield replace(piece, about=about)

    @property
    def _finder_name(self) -> str:
        return os.path.basename(self.finder or FINDERS[0])

    def _found(self, search: Search, about: Mapping[str, str], shaped: bool) -> Iterator[RRSeries]:
        first = search.leads[0]
        about = {"qrs": first.name, **about, "finder": self._finder_name}
        about |= {"length": str(first.length)} if self.span == Span() else {}
        for piece in search.intervals(shaped):
            yield replace(piece, about={**about, **piece.about})

    def _beside(self, record: Record) -> Sequence[Signal]:
        """The leads of a record whose beats come from a file."""
        from afwfdb.formats.leads import NoLeadError
        from afwfdb.inputs.signals import open_leads

        try:
            return open_leads(record, self.signal) if record.has_signals() else ()
        except NoLeadError:
            return ()

    def _annotated(self, record: Record, annotator: str) -> Iterator[RRSeries]:
        yield from self._labelled(record, [record.beats(annotator)], annotator)

    def _found_in(self, record: Record, search: Search, shaped: bool = True) -> Iterator[RRSeries]:
        pieces = self._found(search, {}, shaped)
        if not shaped:
            pieces = iter([RRSeries.join(list(pieces))])
        yield from self._labelled(record, (record.described(p, dict(p.about)) for p in pieces))

    def _labelled(
        self, record: Record, pieces: Iterable[RRSeries], annotator: str | None = None
    ) -> Iterator[RRSeries]:
        """The part of each piece that is wanted, with its reference rhythm."""
        labels = self.rhythm or (annotator if self.labels else None)
        rhythm = record.rhythm(labels) if labels else None
        if self.rhythm and not rhythm:
            note(f"{record.name}.{self.rhythm} has no rhythm labels")
        count, kept, length = 0, 0, 0.0
        for series in pieces:
            if self.rhythm:
                series = replace(series, about={**series.about, "rhythm": self.rhythm})
            part = self.span.of(convert.labelled(series, rhythm) if rhythm else series)
            count, kept = count + len(series), kept + len(part)
            length = series.time[-1] / series.fs if len(series) else length
            yield part
        self.span.note_slips(record.header.clock, length)
        if count and not kept:
            note(f"{record.name} has no intervals between the times of -f and -t")

    def _beat_annotator(self, record: Record) -> str | None:
        if named := self.annotator or record.named_annotator:
            return named
        for annotator in USUAL_ANNOTATORS:
            if record.has_beats(annotator):
                other = f"{self.beats_option} names another"
                note(f"{record.name}: using the beats of annotator {annotator}; {other}")
                return annotator
        if record.has_signals():
            note(f"{record.name} has no beat file; finding the beats in its signals")
            return None
        if others := path.annotators(record.name):
            raise InputError(
                f"{record.name}: name its beat file with {self.beats_option} ({', '.join(others)})"
            )
        if record.header.fs:
            raise InputError(f"{record.name} has a header, but no beat file and no signal file")
        raise InputError(path.not_found(record.edf or f"{record.name}.hea"))
