"""One recording, whatever it was stored as."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TypeVar

from afwfdb.core import limits
from afwfdb.core.decisions import Decisions
from afwfdb.core.errors import InputError
from afwfdb.core.series import MAX_GAP, RRSeries
from afwfdb.core.signal import Signal
from afwfdb.inputs.record import Record

Piece = TypeVar("Piece", bound=RRSeries | Decisions)


class Recording:
    """The intervals of one recording, and its ECG if it has one. Each is read when first needed.

    Attributes
    ----------
    name
        The record's name, or ``-`` if it has none.
    finds_beats
        Whether the intervals come from its ECG, rather than from a file.
    record
        Its other files, if it is a WFDB record.
    fast
        The start and stop of each stretch of fast, wide activity, once its beats have been found.

    `find_shaped` is given if the beats are found in its ECG. It finds them anew, with their shapes.
    """

    def __init__(
        self,
        name: str,
        pieces: Iterable[RRSeries | Decisions],
        leads: Callable[[], Sequence[Signal]] = tuple,
        record: Record | None = None,
        find_shaped: Callable[[], Iterable[RRSeries]] | None = None,
        fast: Sequence[tuple[int, int]] = (),
    ) -> None:
        self.fast = fast
        self.name, self.finds_beats, self.record = name, find_shaped is not None, record
        self._pieces, self._leads, self._find_shaped = iter(pieces), leads, find_shaped
        self._whole: RRSeries | Decisions | None = None

    def __repr__(self) -> str:
        return f"<Recording {self.name}>"

    @cached_property
    def leads(self) -> tuple[Signal, ...]:
        """Its ECG leads, in order of preference."""
        return tuple(self._leads())

    @property
    def signal(self) -> Signal | None:
        """The first of them, if there is any."""
        return self.leads[0] if self.leads else None

    @property
    def intervals(self) -> RRSeries:
        """All its intervals."""
        return _series_of(self.whole())

    @property
    def decisions(self) -> Decisions | None:
        """The scores and decisions that came with a scored stream."""
        whole = None if self.finds_beats else self.whole()
        return whole if isinstance(whole, Decisions) else None

    def pieces(self) -> Iterator[RRSeries]:
        """Its intervals as they arrive, in at least one piece. Only found ones are kept."""
        pieces = map(_series_of, self._pieces if self._whole is None else [self._whole])
        return self._remembered(pieces) if self.finds_beats else pieces

    def shaped(self) -> Iterator[RRSeries]:
        """Its intervals with their `shapes`, in at least one piece. The shapes are not kept."""
        from afwfdb.ecg.shapes import of_marks

        if self._find_shaped is not None:
            return self._remembered(self._find_shaped())
        if not self.leads:
            name = "the input" if self.name == "-" else self.name
            raise InputError(f"{name} comes with no ECG for the method ecg; -m net needs none")
        return (part for piece in self.pieces() for part in of_marks(piece, *self.leads))

    def _remembered(self, pieces: Iterable[RRSeries]) -> Iterator[RRSeries]:
        """The pieces, whose intervals then need not be found again."""
        bare = []
        for piece in pieces:
            bare.append(piece.without_shapes())
            yield piece
        if self._whole is None:
            self._pieces = iter(bare)

    def whole(self) -> RRSeries | Decisions:
        """Its decisions if it has them, and else its intervals."""
        if self._whole is None:
            self._whole = _joined(collect(self._pieces, self.name))
        return self._whole


def _series_of(piece: RRSeries | Decisions) -> RRSeries:
    return piece.series if isinstance(piece, Decisions) else piece


def _joined(pieces: Sequence[RRSeries | Decisions]) -> RRSeries | Decisions:
    if scored := [piece for piece in pieces if isinstance(piece, Decisions)]:
        decisions = Decisions.join(scored)
        max_gap = float(decisions.series.about.get("max-gap", MAX_GAP))
        return replace(decisions, opens=decisions.series.gaps(max_gap)[1])
    return RRSeries.join([piece for piece in pieces if isinstance(piece, RRSeries)])


def collect(pieces: Iterable[Piece], name: str) -> list[Piece]:
    """All pieces of a record, unless they are too many to hold."""
    held, count = [], 0
    for piece in pieces:
        held.append(piece)
        count += len(piece)
        if count > limits.INTERVALS:
            raise InputError(f"{name} has over {limits.INTERVALS} intervals in one record")
    return held
