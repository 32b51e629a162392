"""The episode and duration comparison of ANSI/AAMI EC57, as epicmp does it."""

from dataclasses import dataclass

import numpy as np

from afwfdb.core.stretches import Spans

LEARNING_PERIOD = 300.0  # seconds


@dataclass(frozen=True)
class Side:
    """One annotator's episodes: how many the other's touch, and their time in samples."""

    matched: int
    unmatched: int
    overlap: int
    duration: int


@dataclass(frozen=True)
class Rules:
    """The test period and the shortest episode that counts, in samples.

    With `strict`, short episodes cannot match the other annotator's either (epicmp's -I).
    """

    start: int
    stop: int
    shortest: int = 0
    strict: bool = False

    def side(self, own: Spans, other: Spans, excluded: Spans | None = None) -> Side:
        """Compare `own` episodes with the `other` annotator's, which avoid the `excluded` time."""
        own = own.within(self.start, self.stop)
        lost = np.zeros(len(own), np.int64) if excluded is None else excluded.overlap(own)
        duration = own.length - lost
        counts = (duration >= self.shortest) & ((duration > 0) | (lost == 0))
        if self.strict:
            other = other[other.length >= self.shortest]
        overlap = other.overlap(own[counts])
        matched = int(np.count_nonzero(overlap))
        return Side(
            matched, len(overlap) - matched, int(overlap.sum()), int(duration[counts].sum())
        )
