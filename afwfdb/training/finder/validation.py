"""Scores of a finder on held-out strips."""

from collections.abc import Mapping, Sequence

import numpy as np

from afwfdb.core.signal import Signal
from afwfdb.core.stretches import inside
from afwfdb.ecg.lead import read_lead
from afwfdb.formats.native.finder import FinderModel
from afwfdb.formats.native.printing import Row, number
from afwfdb.training.finder.corpus import Split
from afwfdb.training.finder.labelling import unmatched
from afwfdb.training.finder.strips import FS, Strip


def _scores(model: FinderModel, strips: Sequence[Strip]) -> list[float | None]:
    """Se, +P and the unreadable share of the time, as percentages, on the first lead."""
    parts, wholes = np.zeros(3), np.zeros(3)
    for strip in strips:
        reading = read_lead(Signal.of(strip.leads[0], FS), model, 0, strip.length)
        found = reading.beats[~inside(reading.beats.astype(np.int64), strip.unsure)]
        missed, false = len(unmatched(strip.beats, found)), len(unmatched(found, strip.beats))
        parts += (
            len(strip.beats) - missed,
            len(found) - false,
            np.diff(reading.zones.unreadable).sum(),
        )
        wholes += len(strip.beats), len(found), strip.length
    return [
        100 * part / whole if whole else None for part, whole in zip(parts, wholes, strict=True)
    ]


def compared(
    new: FinderModel, old: FinderModel, splits: Mapping[str, Split]
) -> tuple[list[list[Row]], list[str]]:
    """A table of both finders' scores, and a warning if the new is worse on the user's records."""
    rows, warnings = [["Held out", "Finder", "Records", "Se", "+P", "Unreadable %"]], []
    for name, split in splits.items():
        if any(len(strip.beats) for strip in split.held_out):
            ours, theirs = (_scores(model, split.held_out) for model in (new, old))
            for label, scores in (("new", ours), ("old", theirs)):
                rows.append([name, label, str(len(split.held_out)), *map(number, scores)])
            if name == "own" and sum(filter(None, ours[:2])) < sum(filter(None, theirs[:2])):
                warnings.append("on the held-out records the new finder is worse than the old one")
    return [rows] if rows[1:] else [], warnings
