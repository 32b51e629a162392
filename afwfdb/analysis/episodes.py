"""From a detector's decisions to episodes and rhythm labels, piece by piece."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from afwfdb.core.arrays import Bools, Ints
from afwfdb.core.decisions import AF, OTHER, STATE_NAMES, UNKNOWN, Decisions
from afwfdb.core.rhythm import Rhythm

_UNREADABLE = 3.0  # seconds from which a break between beats that we found is unknown time


class _Changes:
    """Finds where the rhythm changes, remembering how the last piece ended."""

    def __init__(self) -> None:
        self.state, self.time = -1, -1

    def opens(self, piece: Decisions) -> Bools:
        """Which intervals start the record, or start or follow unknown time."""
        series = piece.series
        if "qrs" not in series.about:
            return piece.opens
        lost = series.onset - np.append(self.time, series.time[:-1])
        opens: Bools = piece.opens | (lost > _UNREADABLE * series.fs)
        return opens

    def find(self, piece: Decisions) -> tuple[Ints, Ints, Bools, Ints]:
        """The rows that start a rhythm.

        With them come, for each, the sample at which the old rhythm ends, whether unknown time
        lies between the two, and the sample at which the new one starts.
        """
        series, state = piece.series, piece.state
        before = np.append(np.int8(self.state), state[:-1])
        opens = self.opens(piece)
        rows = np.flatnonzero((state != before) | (opens & (state != UNKNOWN)))
        old_end = np.where(rows > 0, series.time[rows - 1], self.time) + 1
        was_known = (before[rows] == AF) | (before[rows] == OTHER)
        between = was_known & opens[rows] & (state[rows] != UNKNOWN)
        # After unknown time, the new rhythm starts at the beat that opens its first interval.
        onset = series.time[rows] - series.rr[rows]
        afresh = between | (~was_known & (opens[rows] | (before[rows] < 0)))
        return rows, old_end, between, np.where(afresh, onset, old_end)

    def closing(self, fs: float) -> Rhythm:
        """The ``UNK`` just after the last beat."""
        return Rhythm(np.array([self.time + 1]), STATE_NAMES[[UNKNOWN]], fs, self.time + 1)

    def advance(self, piece: Decisions) -> None:
        self.state, self.time = int(piece.state[-1]), int(piece.series.time[-1])


def rhythm_changes(pieces: Iterable[Decisions]) -> Iterator[Rhythm]:
    """The labels of one record, as soon as each is known, and at last the closing ``UNK``."""
    changes, fs, is_closed = _Changes(), None, False
    for piece in pieces:
        fs = piece.series.fs
        if piece.series.silent_until and changes.state in (AF, OTHER):  # a live lead has fallen off
            yield changes.closing(fs)
            changes.state, is_closed = UNKNOWN, True
        if not len(piece):
            continue
        is_closed = False
        rows, old_end, between, start = changes.find(piece)
        changes.advance(piece)
        if len(rows):
            extra = np.flatnonzero(between)
            time = np.insert(start, extra, old_end[extra])
            label = STATE_NAMES[np.insert(piece.state[rows], extra, UNKNOWN)]
            yield Rhythm(time, label, fs, int(time[-1]))
    if fs is not None and not is_closed:
        yield changes.closing(fs)


def with_unread_end(changes: Iterable[Rhythm], end: int) -> Iterator[Rhythm]:
    """The labels, and one more ``UNK`` at the `end` of an ECG that goes on long after its beats."""
    last = None
    for last in changes:
        yield last
    if last is not None and end - last.end > _UNREADABLE * last.fs:
        yield Rhythm(np.array([end]), STATE_NAMES[[UNKNOWN]], last.fs, end)


def to_rhythm(pieces: Iterable[Decisions]) -> Rhythm:
    """All the labels of one record."""
    parts = list(rhythm_changes(pieces))
    time, label = np.concatenate([p.time for p in parts]), np.concatenate([p.label for p in parts])
    return replace(parts[-1], time=time, label=label)


def _as_other(piece: Decisions) -> Decisions:
    return replace(piece, state=np.full(len(piece), OTHER, np.int8))


def _overruled(pieces: Iterable[Decisions], state: int, seconds: float) -> Iterator[Decisions]:
    """Reverse the stretches of `state` that are shorter than `seconds`.

    One is held back until its fate is known. Non-AF is reversed only with AF on both its sides.
    """
    changes, opposite = _Changes(), np.int8(AF + OTHER - state)
    held: Decisions | None = None
    for piece in pieces:
        if piece.series.silent_until and held is not None:  # a gap seals its fate
            changes.advance(_as_other(held))
            yield _as_other(held)
            held = None
        if not len(piece) or not seconds:
            yield piece
            continue
        whole = piece if held is None else Decisions.join([held, piece])
        rows, old_end, _, start = changes.find(whole)
        end = np.append(old_end, whole.series.time[-1] + 1)[1:]
        states = whole.state[rows]
        short = (states == state) & (end - start < seconds * whole.series.fs)
        if state == OTHER:
            adjoins = ~changes.opens(whole)[rows]
            short &= adjoins & (np.append(changes.state, states)[:-1] == AF)
            short[:-1] &= (adjoins & (states == AF))[1:]
        waits = bool(len(rows) and short[-1])
        ready = int(rows[-1]) if waits else len(whole)
        held = whole[ready:] if waits else None
        if ready:
            flips = np.repeat(np.append(False, short), np.diff(rows, prepend=0, append=len(whole)))
            changes.advance(whole[:ready])
            yield replace(whole, state=np.where(flips, opposite, whole.state))[:ready]
    if held is not None:
        yield _as_other(held)


def drop_short(pieces: Iterable[Decisions], seconds: float) -> Iterator[Decisions]:
    """Make AF episodes shorter than `seconds` non-AF."""
    return _overruled(pieces, AF, seconds)


def join_close(pieces: Iterable[Decisions], seconds: float) -> Iterator[Decisions]:
    """Join AF episodes that are less than `seconds` apart, but never across unknown time."""
    return _overruled(pieces, OTHER, seconds)
