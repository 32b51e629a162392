"""One record from intervals to output: detector → episodes → stream or annotation file."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from afwfdb.analysis.detection import Detection
from afwfdb.analysis.episodes import rhythm_changes, to_rhythm, with_unread_end
from afwfdb.analysis.output import write_annotations
from afwfdb.core.decisions import Decisions
from afwfdb.core.errors import UsageError
from afwfdb.core.rhythm import Rhythm
from afwfdb.core.series import RRSeries
from afwfdb.formats.native import rrstream
from afwfdb.formats.wfdb import convert, rhythmstream
from afwfdb.formats.wfdb.mit import Annotations
from afwfdb.inputs.path import output_name
from afwfdb.inputs.recording import Recording, collect
from afwfdb.inputs.span import Span

if TYPE_CHECKING:  # a command that has no review starts sooner without it
    from afwfdb.analysis.review import Review


def _beats(pieces: Iterable[Decisions], are_found: bool) -> RRSeries:
    """The beats of an annotation file. In AF none is early, so there an S of ours is an N."""
    whole = Decisions.join(list(pieces))
    is_mistyped = are_found & whole.af & (whole.series.beat == "S")
    return replace(whole.series, beat=np.where(is_mistyped, "N", whole.series.beat))


def _scored_stream(decisions: Iterable[Decisions], about: Mapping[str, str]) -> Iterator[bytes]:
    rule = about["af"] == "above", float(about["threshold"]), float(about["max-gap"])
    return rrstream.format_scores(decisions, about["method"], *rule)


@dataclass(frozen=True)
class Annotated:
    """A record's annotations, not yet written, and the `text` that is printed once they are."""

    record: str
    marks: Annotations
    about: Mapping[str, str]
    text: Iterable[bytes]


@dataclass(frozen=True)
class Pipeline:
    """A detection and what to make of its decisions.

    With `scores`, the text is the scored RR stream. With `annotator`, an annotation file is
    written under `folder`, with the `beats` if asked, and never over one of `inputs`. With
    neither, the text is the rhythm stream. A `review` is laid over the part `span` that was read.
    """

    detection: Detection
    scores: bool = False
    annotator: str | None = None
    folder: str = "."
    beats: bool = False
    inputs: tuple[str, ...] = ()
    review: "Review | None" = None
    span: Span = field(default_factory=Span)

    def process(self, recording: Recording, written: set[str] | None = None) -> Iterator[bytes]:
        """The text for one record, as it becomes known. `written` gathers the files' records."""
        if self.annotator:
            annotated = self.annotate(recording)
            self.write(annotated, set() if written is None else written)
            yield from annotated.text
            return
        first, decisions, reviewed = self._decide(recording)
        if self.scores:
            yield from _scored_stream(decisions, first.about)
            return
        changes = rhythm_changes(decisions) if reviewed is None else [reviewed]
        for change in with_unread_end(changes, first.stated_length):
            marks = convert.from_rhythm(change)
            yield rhythmstream.format_annotations(marks, first.fs, first.header_fs)

    def annotate(self, recording: Recording) -> Annotated:
        """What `write` needs. This changes nothing, so a worker may do it any number of times."""
        if output_name("" if recording.name == "-" else recording.name) in (".", ".."):
            raise UsageError(
                "-o needs a record's name, which this input lacks; read it from a file"
            )
        first, decisions, reviewed = self._decide(recording)
        if self.beats or self.scores:
            decisions = collect(decisions, first.record)
        rhythm = to_rhythm(decisions) if reviewed is None else reviewed
        beats = _beats(decisions, recording.finds_beats) if self.beats else None
        text = _scored_stream(decisions, first.about) if self.scores else iter(())
        return Annotated(recording.name, convert.from_rhythm(rhythm, beats), first.about, text)

    def write(self, annotated: Annotated, written: set[str]) -> None:
        """Write an annotation file, unless its record is among those `written`; then add that."""
        assert self.annotator
        if (name := output_name(annotated.record)) in written:
            raise UsageError(f"two records would be written to the same file, as {name}")
        write_annotations(
            annotated.marks, self.folder, self.annotator, annotated.about, self.inputs
        )
        written.add(name)

    def _decide(self, recording: Recording) -> tuple[RRSeries, Iterable[Decisions], Rhythm | None]:
        """The first piece's intervals, all the decisions, and their rhythm if it is reviewed."""
        decided = self.detection.decide(recording, self.scores)
        opening = next(decided)
        decisions = chain([opening], decided)
        if self.review is None:
            return opening.series, decisions, None
        from afwfdb.analysis.review import laid_over, overruled

        whole = Decisions.join(collect(decisions, opening.series.record))
        said = self.review.marks_of(recording, whole.series, self.span)
        return opening.series, [overruled(whole, said)], laid_over(to_rhythm([whole]), said)
