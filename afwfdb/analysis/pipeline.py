"""One record from intervals to output: detector → episodes → stream or annotation file."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from afwfdb.analysis.detection import Detection
from afwfdb.analysis.episodes import rhythm_changes, to_rhythm, with_unread_end
from afwfdb.analysis.output import write_annotations
from afwfdb.core.decisions import Decisions
from afwfdb.core.errors import UsageError
from afwfdb.core.series import RRSeries
from afwfdb.formats.native import rrstream
from afwfdb.formats.wfdb import convert, rhythmstream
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
            self._claim(recording.name, set() if written is None else written)
        decided = self.detection.decide(recording, self.scores)
        opening = next(decided)
        first = opening.series
        decisions: Iterable[Decisions] = chain([opening], decided)
        reviewed = None
        if self.review is not None:
            from afwfdb.analysis.review import laid_over, overruled

            whole = Decisions.join(collect(decisions, first.record))
            said = self.review.marks_of(recording, whole.series, self.span)
            reviewed, decisions = laid_over(to_rhythm([whole]), said), [overruled(whole, said)]
        if self.annotator:
            if self.beats or self.scores:
                decisions = collect(decisions, first.record)
            rhythm = to_rhythm(decisions) if reviewed is None else reviewed
            beats = _beats(decisions, recording.finds_beats) if self.beats else None
            marks = convert.from_rhythm(rhythm, beats)
            write_annotations(marks, self.folder, self.annotator, first.about, self.inputs)
        if self.scores:
            about = first.about
            rule = about["af"] == "above", float(about["threshold"]), float(about["max-gap"])
            yield from rrstream.format_scores(decisions, about["method"], *rule)
        elif not self.annotator:
            changes = rhythm_changes(decisions) if reviewed is None else [reviewed]
            for change in with_unread_end(changes, first.stated_length):
                marks = convert.from_rhythm(change)
                yield rhythmstream.format_annotations(marks, first.fs, first.header_fs)

    def _claim(self, record: str, written: set[str]) -> None:
        name = output_name("" if record == "-" else record)
        if name in (".", ".."):
            raise UsageError(
                "-o needs a record's name, which this input lacks; read it from a file"
            )
        if name in written:
            raise UsageError(f"two records would be written to the same file, as {name}")
        written.add(name)
