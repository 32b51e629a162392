"""Samples that came twice or out of order, as over Bluetooth, put right by their time stamps.

A *packet* here is a run of rows with one stamp: a single row, if each has its own. A *tangle* is
the shortest run of packets that can be sorted by itself. It is sorted only if that leaves the
stamps evenly apart. Stamps that merely jitter, or a clock that was reset, would not come out so.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from afwfdb.core.arrays import Bools, Floats, Ints
from afwfdb.core.notes import counted, note

_HELD = 1 << 14  # rows that wait for a packet which belongs before them
_LATEST = 10.0  # seconds that a packet may be late; more is a reset clock or a bad stamp
_CROWDED = 0.6  # of the shortest usual step; rows that interleave come closer than half of it
_SMALLEST = 8  # rows of a packet under one stamp; fewer may just be rounded to the same time


def in_order(tables: Iterable[Floats], name: str) -> Iterator[Floats]:
    """The rows of some tables, whose last column is the time, each once and in its place."""
    held, repeated, moved = None, 0, 0
    for table in tables:
        table = table if held is None else np.concatenate([held, table])
        if np.any(np.diff(table[:, -1]) <= 0):
            rows = _order(table)
            repeated += len(table) - len(rows)
            moved += int(np.sum(rows > np.minimum.accumulate(rows[::-1])[::-1]))
            table = table[rows]
        yield table[:-_HELD]
        held = table[-_HELD:]
    if held is not None:
        yield held
    if repeated:
        note(f"{name}: {counted(repeated, 'sample')} came again; left out")
    if moved:
        note(f"{name}: {counted(moved, 'sample')} came out of order; sorted by the time column")


def _order(table: Floats) -> Ints:
    """The rows to keep, in their right order."""
    heads = _heads(table[:, -1])
    sizes, stamps = np.diff(heads, append=len(table)), table[heads, -1]
    packet = np.repeat(np.arange(len(heads)), sizes)
    place = np.arange(len(table)) - heads[packet]
    digests = np.add.reduceat(np.nan_to_num(table[:, :-1]).sum(axis=1) * (place + 1), heads)
    order = np.argsort(stamps, kind="stable")
    is_repeat = np.zeros(len(heads), dtype=bool)
    is_repeat[order[1:]] = ~np.diff([stamps[order], sizes[order], digests[order]]).any(axis=0)
    stays = _stays(stamps, order, is_repeat)
    rank = np.where(stays, np.arange(len(heads)), np.argsort(order))
    rows = np.flatnonzero((stays | ~is_repeat)[packet])
    return rows[np.argsort(rank[packet[rows]], kind="stable")]


def _heads(times: Floats) -> Ints:
    """The first row of each packet, also of one that follows another under the same stamp."""
    heads = np.flatnonzero(np.diff(times, prepend=-np.inf))
    sizes = np.diff(heads, append=len(times))
    usual = int(np.quantile(sizes, 0.25, method="lower"))
    place = np.arange(len(times)) - np.repeat(heads, sizes)
    return np.flatnonzero(place % usual == 0) if usual >= _SMALLEST else heads


def _stays(stamps: Floats, order: Ints, is_repeat: Bools) -> Bools:
    """The packets of the tangles that sorting would not put right."""
    latest, earliest = np.maximum.accumulate(stamps), np.minimum.accumulate(stamps[::-1])[::-1]
    tangle = np.cumsum(np.append(0, latest[:-1] < earliest[1:]))
    steps = np.diff(stamps)
    shortest = np.quantile(steps[steps > 0], 0.05) if np.any(steps > 0) else np.inf
    kept = order[~is_repeat[order]]
    crowded = np.flatnonzero(np.diff(stamps[kept]) < _CROWDED * shortest)
    too_late = np.flatnonzero(~is_repeat & (latest - stamps > _LATEST))
    return np.isin(tangle, tangle[np.concatenate([kept[crowded], kept[crowded + 1], too_late])])
