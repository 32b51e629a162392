"""The search for beats in one recording, from its leads to typed intervals."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from afwfdb.core.series import RRSeries
from afwfdb.core.signal import Signal

if TYPE_CHECKING:  # commands that meet no ECG start sooner without the networks
    from afwfdb.ecg.finder import Found


@dataclass(frozen=True)
class Search:
    """The `leads` in order of preference, the recording's `name` for notes, and the `finder`.

    `fast` gathers the start and stop of each stretch of fast, wide activity that is passed.
    """

    leads: Sequence[Signal]
    name: str
    finder: str | None = None
    fast: list[tuple[int, int]] = field(default_factory=list)

    def intervals(self, shaped: bool) -> Iterator[RRSeries]:
        """At the first lead's frequency, in at least one piece; if `shaped`, with their shapes."""
        from afwfdb.ecg.beats import find, series_of
        from afwfdb.ecg.shapes import of_found
        from afwfdb.ecg.typer import typed

        first = self.leads[0]
        alike = [lead for lead in self.leads if (lead.fs, lead.length) == (first.fs, first.length)]
        pieces = self._watched(find(alike, self.name, self.finder))
        found = typed(pieces, self.leads, shaped=shaped)
        return of_found(found, first) if shaped else series_of(found, first.fs)

    def _watched(self, pieces: Iterable[Found]) -> Iterator[Found]:
        self.fast.clear()
        for piece in pieces:
            self.fast.extend((start, stop) for start, stop in piece.fast.tolist())
            yield piece
