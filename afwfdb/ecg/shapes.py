"""Gives each interval the shape of the beat that ends it, piece by piece."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from afwfdb.core.series import RRSeries
from afwfdb.core.shapes import Shapes
from afwfdb.core.signal import Signal
from afwfdb.ecg import places
from afwfdb.ecg.beats import series_of
from afwfdb.ecg.cutting import cut
from afwfdb.ecg.finder import Found
from afwfdb.ecg.places import on_complexes

__all__ = ["of_found", "of_marks", "on_complexes"]


def of_marks(piece: RRSeries, *leads: Signal) -> Iterator[RRSeries]:
    """Intervals on any clock, with their shapes in some leads, in at least one piece."""
    time, fastest = piece.time.astype(np.float64), max(leads, key=lambda lead: lead.fs)
    longest = max(lead.length * fastest.fs / lead.fs for lead in leads)
    for rows in places.parts(time * (fastest.fs / piece.fs), longest):
        marks = (places.of_marks(lead, time[rows] * (lead.fs / piece.fs)) for lead in leads)
        every = np.stack([cut(*place) for place in marks], axis=1)
        noisy = np.full(len(every), np.nan, np.float32)
        yield replace(piece[rows], shapes=Shapes(every[:, 0], noisy, every))
    if not len(piece):
        yield piece


def _shapes(found: Found, series: RRSeries) -> Shapes:
    assert found.every is not None
    rows = found.beats.searchsorted(series.time)
    every = found.every[rows]
    if found.slopes is None:  # a finder that cuts no shapes has no opinion on noise either
        return Shapes(every[:, 0], np.zeros(len(rows), np.float32), every)
    return Shapes(found.slopes[rows], found.noisy[rows].astype(np.float32), every)


def of_found(pieces: Iterable[Found], first: Signal) -> Iterator[RRSeries]:
    """The intervals of pieces that were `typed`, each with the shapes of its beat."""
    latest: list[Found] = []

    def remembered() -> Iterator[Found]:
        for found in pieces:
            latest[:] = [found]
            yield found

    for series in series_of(remembered(), first.fs):
        yield replace(series, shapes=_shapes(latest[0], series)) if latest else series
