"""Labels to learn from, for recordings that a person has reviewed."""

from dataclasses import dataclass, replace

import numpy as np

from afwfdb.analysis.detection import Detection
from afwfdb.analysis.review import Review
from afwfdb.core.decisions import Decisions
from afwfdb.core.notes import listen
from afwfdb.core.rhythm import UNLABELLED
from afwfdb.core.series import RRSeries
from afwfdb.inputs.recording import Recording
from afwfdb.inputs.source import Source

_SURE = 0.02  # a score this near 0 or 1 stands for a label where nobody looked


def labelled(recording: Recording, review: Review, source: Source) -> RRSeries:
    """The review's labels; elsewhere the recording's own, or the default method's if it is sure."""
    series = recording.intervals
    rest = series.rhythm
    if np.all(rest == UNLABELLED):
        with listen(lambda _: None):
            score = Decisions.join(list(Detection.of(None, {}).decide(recording))).score
        rest = np.select([score > 1 - _SURE, score < _SURE], ["AFIB", "N"], "UNK")
    marked = review.marks_of(recording, series, source.span).at(series.time)
    return replace(series, rhythm=np.where(marked == UNLABELLED, rest, marked))


@dataclass(frozen=True)
class ReviewedSource(Source):
    """Reads records with those labels."""

    review: Review | None = None

    def read(self, name: str, labels: bool = True) -> RRSeries:
        assert self.review is not None
        return labelled(self.of_record(name), self.review, self)
