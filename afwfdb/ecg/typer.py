"""Gives found beats their types, from every lead (docs/types.md)."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from afwfdb.core.arrays import Floats, Ints, Strings
from afwfdb.core.shapes import Singles
from afwfdb.core.signal import Signal
from afwfdb.ecg import outlines, places, timing
from afwfdb.ecg.cutting import cut
from afwfdb.ecg.finder import Found
from afwfdb.ecg.outlines import Sight
from afwfdb.ecg.timing import Timing
from afwfdb.formats.native.typer import GROUPS, REACH, TYPES, TyperModel, shipped_typer
from afwfdb.networks.forward import Planes, forward
from afwfdb.networks.layers import CEILING, UNIT

_CONTEXT = max(outlines.REACH, timing.REACH) + REACH  # beats on each side that can change a type
_SIGNS = np.array(list(TYPES))
# The probability that each type needs; without it a beat is Q. Training has far more V than most
# recordings do, so that needs odds of two to one.
_SURE = np.where(_SIGNS == "V", 2 / 3, 0.5)[:, None]


def _over_leads(model: TyperModel, seen: Singles, when: Timing, planes: Planes) -> Planes:
    """Traits × beats: their mean over the leads, by the weights that the network gives those."""
    lateness = timing.lateness(when.against_wide)
    sums, total = np.zeros((GROUPS, 1, 1)), np.zeros((GROUPS, 1, 1))
    for lead in seen:
        found = forward(model.shape, Sight.of(lead, lateness).planes(planes))
        groups = found.clip(-CEILING, CEILING).reshape(GROUPS, -1, found.shape[-1])
        weight = np.exp(groups[:, :1] / UNIT, dtype=np.float64) * outlines.shows(lead)
        sums, total = sums + weight * groups[:, 1:], total + weight
    means: Planes = np.rint(sums / np.where(total > 0, total, 1)).astype(np.float32)
    return means.reshape(-1, means.shape[-1])


def chances(model: TyperModel, seen: Singles, seconds: Floats) -> Floats:
    """`TYPES` × beats, from leads × outlines × beats and the interval before each beat."""
    when = Timing.of(seconds)
    planes = when.planes()
    inputs = np.vstack([planes, _over_leads(model, seen, when, planes)])
    logits = forward(model.rhythm, np.pad(inputs, ((0, 0), (REACH, REACH))))[:, REACH:-REACH]
    odds = np.exp((logits - logits.max(0)) / UNIT, dtype=np.float64)
    shares: Floats = odds / odds.sum(0)
    return shares


def types_of(model: TyperModel, seen: Singles, seconds: Floats) -> Strings:
    """The type of each of some consecutive beats."""
    found = chances(model, seen, seconds)
    is_told = (found > _SURE).any(0) & np.any([outlines.shows(lead) for lead in seen], axis=0)
    return np.where(is_told, _SIGNS[found.argmax(0)], "Q")


@dataclass(frozen=True, eq=False)
class Beats:
    """Consecutive beats: their samples, the number of breaks before each, and their outlines."""

    time: Ints
    breaks: Ints
    seen: Singles

    def __add__(self, later: Beats) -> Beats:
        time, breaks = np.append(self.time, later.time), np.append(self.breaks, later.breaks)
        return Beats(time, breaks, np.concatenate([self.seen, later.seen], axis=-1))

    def __getitem__(self, rows: slice) -> Beats:
        return Beats(self.time[rows], self.breaks[rows], self.seen[..., rows])

    def types(self, model: TyperModel, fs: float) -> Strings:
        """The type of each."""
        seconds = np.where(np.diff(self.breaks) == 0, np.diff(self.time) / fs, np.nan)
        return types_of(model, self.seen, np.append(np.nan, seconds))


def outlines_of(piece: Found, leads: Sequence[Signal]) -> Singles:
    """Leads × outlines × the beats of a piece."""
    found = places.of_found(piece, leads)
    return np.stack([outlines.outline(trace.slope, points) for trace, points in found])


def _looked_at(
    pieces: Iterable[Found], leads: Sequence[Signal], shaped: bool
) -> Iterator[tuple[Found, Beats]]:
    """Each piece, with `every` if it is to be `shaped`, and what the typer needs of it."""
    breaks = 0
    for piece in pieces:
        every, seen = [], []
        for trace, points in places.of_found(piece, leads):
            every += [cut(trace, points)] if shaped else []
            seen.append(outlines.outline(trace.slope, points))
        passed = breaks + piece.unreadable[:, 0].searchsorted(piece.beats)
        breaks += len(piece.unreadable)
        beats = Beats(piece.beats, passed, np.stack(seen))
        yield replace(piece, trace=None, every=np.stack(every, axis=1) if shaped else None), beats


def typed(pieces: Iterable[Found], leads: Sequence[Signal], shaped: bool = True) -> Iterator[Found]:
    """The same pieces with `types`, and if `shaped` with `every`.

    Each waits for the beats that can change it.
    """
    weights = shipped_typer()
    waiting: deque[Found] = deque()
    held: Beats | None = None
    done = 0  # of the beats that are held

    def release() -> Found:
        nonlocal held, done
        assert held is not None
        piece = waiting.popleft()
        stop = done + len(piece.beats)
        if stop == done:
            return replace(piece, types=_SIGNS[:0])
        types = held[: stop + _CONTEXT].types(weights, leads[0].fs)[done:stop]
        held, done = held[max(stop - _CONTEXT, 0) :], min(stop, _CONTEXT)
        return replace(piece, types=types)

    for piece, beats in _looked_at(pieces, leads, shaped):
        waiting.append(piece)
        held = beats if held is None else held + beats
        while waiting and len(held.time) - done - len(waiting[0].beats) >= _CONTEXT:
            yield release()
    while waiting:
        yield release()
