"""The part of a recording that -f and -t name."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import TypeVar, cast

from afwfdb.core.decisions import Decisions
from afwfdb.core.notes import note
from afwfdb.core.series import RRSeries
from afwfdb.formats.wfdb.times import Clock, Time

Piece = TypeVar("Piece", bound=RRSeries | Decisions)


@dataclass(frozen=True)
class Span:
    """The part of a record to read: beats from `start` up to, but not at, `stop`."""

    start: Time = field(default_factory=lambda: Time(seconds=0))
    stop: Time = field(default_factory=Time)

    def on(self, clock: Clock | None) -> "Span":
        """The same in elapsed times."""
        start = self.start.on(clock)
        return Span(start, self.stop.on(clock, start.seconds or 0))

    def samples(
        self, fs: float, header_fs: float | None, clock: Clock | None
    ) -> tuple[int | None, int | None]:
        """Those of its start and its stop; None stands for the end."""
        span = self.on(clock)
        return span.start.samples(fs, header_fs), span.stop.samples(fs, header_fs)

    def note_slips(self, clock: Clock | None, length: float) -> None:
        """Say so if a time past the end of so many seconds may have been meant by the clock."""
        for time in (self.start, self.stop):
            if said := time.slip(clock, length):
                note(said)

    def of(self, series: RRSeries) -> RRSeries:
        """The part of a series that lies inside."""
        return series[self.rows(series)] if len(series) else series

    def parts(self, pieces: Iterable[Piece]) -> Iterator[Piece]:
        """The same of each piece of a recording."""
        clock, length = None, 0.0
        for piece in pieces:
            series = piece.series if isinstance(piece, Decisions) else piece
            if len(series):
                clock, length = series.about.get("start"), series.time[-1] / series.fs
            yield cast("Piece", piece[self.rows(series)]) if len(series) else piece
        self.note_slips(Clock.parse(clock), length)

    def rows(self, series: RRSeries) -> slice:
        """The intervals that lie wholly inside."""
        clock = Clock.parse(series.about.get("start"))
        start, stop = self.samples(series.fs, series.header_fs, clock)
        if start == 0 and not stop:
            return slice(None)
        first = len(series) if start is None else int(series.onset.searchsorted(start))
        return slice(first, int(series.time.searchsorted(stop)) if stop else None)
