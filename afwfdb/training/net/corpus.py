"""The labelled records that training draws from, split by patient."""

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from afwfdb.core.arrays import Bools, Floats, Ints
from afwfdb.core.decisions import States
from afwfdb.core.errors import InputError
from afwfdb.core.notes import counted, note
from afwfdb.core.rhythm import UNLABELLED, is_af, is_unknown
from afwfdb.core.running import running_sum
from afwfdb.core.series import MAX_GAP, RRSeries
from afwfdb.formats.wfdb.codes import among
from afwfdb.inputs.path import record_list
from afwfdb.inputs.source import Source

OWN = "own"  # the group of a user's records
IGNORE = -1  # the label of an interval whose rhythm is unknown; AF is 1 and the rest 0

# The ltafdb records whose unaudited beats are too far from the audited ones to share their labels.
DISAGREEING = {"45", "56", "110", "112", "122", "208"}
# Records whose labels a network contradicted at length, with tachograms that bear it out: hours of
# regular rhythm labelled AF in ltafdb/39, and what looks like unlabelled AF in the others. That
# verdict is model-labelled, so they are left out rather than labelled anew.
SUSPECT = {
    "ltafdb/39",
    "ltdb/14149",
    "nsr2db/nsr014",
    *(f"svdb/{number}" for number in (804, 842)),
}
# Half-hour excerpts of afdb, which is a test set.
EXCERPTS = {
    f"svdb/{number}"
    for number in (824, 826, 828, 829, 841, 843, 844, 845, 849, 866, 867, 876, 877, 886, 890)
}
_BRIEF = 8  # intervals; the labels of ltafdb flicker on this scale
_STEADY_CHANGE, _STEADY_WINDOW = 0.033, 31
_STEADY_SECONDS = 0.016  # two samples of ltafdb, which in a fast rhythm are over `_STEADY_CHANGE`
CREDIT = (
    "Trained on ltafdb, nsr2db, svdb and ltdb from PhysioNet (Goldberger et al., Circulation "
    "101:e215, 2000), as labelled by the authors of each database, and on simulated rhythms."
)


@dataclass(frozen=True)
class Tape:
    """A record, with the kind of source that it is and its patient."""

    group: str
    series: RRSeries
    patient: str = ""

    @cached_property
    def truth(self) -> States:
        """For each interval. A record with no rhythm label at all is non-AF, as in afscore."""
        rhythm = self.series.rhythm
        if np.all(rhythm == UNLABELLED):
            return np.zeros(len(rhythm), np.int8)
        return np.where(is_unknown(rhythm), IGNORE, is_af(rhythm)).astype(np.int8)

    @cached_property
    def label(self) -> States:
        """The `truth`, without the labels that intervals cannot bear out.

        Those are labels that last only a few beats, and AF where most intervals equal the one
        before (ltafdb has no label for flutter).
        """
        af = self.truth == 1
        lengths = np.diff(np.flatnonzero(np.diff(af, prepend=~af[0], append=~af[-1])))
        brief = np.repeat(lengths < _BRIEF, lengths)
        same = np.abs(np.diff(np.log(self.seconds), prepend=0)) < _STEADY_CHANGE
        same |= np.abs(np.diff(self.seconds, prepend=0)) < _STEADY_SECONDS
        steady = (
            running_sum(np.pad(same, _STEADY_WINDOW // 2), _STEADY_WINDOW) > 0.7 * _STEADY_WINDOW
        )
        return np.where(brief | (af & steady), IGNORE, self.truth).astype(np.int8)

    @cached_property
    def seconds(self) -> Floats:
        """The intervals, with gaps cut down to the longest that a detector ever sees."""
        return self.series.seconds.clip(max=MAX_GAP)

    @cached_property
    def ectopic(self) -> Bools:
        """Where at least an eighth of the beats nearby are typed as premature or escape beats.

        Types only say where to draw examples from; the network never sees them.
        """
        return running_sum(np.pad(among(self.series.beat, "VErFASaJ"), 32), 65) > 8

    @cached_property
    def places(self) -> dict[str, Ints]:
        """Rows to centre a crop on, by what is found there."""
        label = self.label
        rows = np.arange(0, len(label), 16)
        change = np.abs(np.diff(np.log(self.seconds), prepend=0)) * (label == 0)

        def most(changes: Bools) -> Ints:
            count = running_sum(np.pad(changes, 32), 65)[rows]
            return rows[count >= max(np.quantile(count, 0.9), 6)]

        return {
            "any": rows[label[rows] != IGNORE],
            "ectopy": rows[self.ectopic[rows] & (label[rows] == 0)],
            "ectopy in AF": rows[self.ectopic[rows] & (label[rows] == 1)],
            "change": np.flatnonzero((label[1:] == 1) != (label[:-1] == 1)),
            "irregular": most(change > 0.08),
            "lively": most((change > 0.025) & (change < 0.2)),
        }

    @cached_property
    def af(self) -> Floats:
        """All its intervals in AF, end to end."""
        return self.seconds.compress(self.label == 1)

    @cached_property
    def other(self) -> Floats:
        """All its intervals in other rhythms, end to end."""
        return self.seconds.compress(self.label == 0)


def _trusted(database: str) -> list[str]:
    return [name for name in record_list(f"{database}/RECORDS") if name not in SUSPECT | EXCERPTS]


def physionet_tapes() -> list[Tape]:
    """The four training databases, from the WFDB path. afdb, mitdb and nsrdb are never read."""
    tapes = []
    for name in _trusted("ltafdb"):
        tapes.append(Tape("ltafdb", Source("atr").read(name), name))
        if os.path.basename(name) not in DISAGREEING:
            audited = tapes[-1].series
            unaudited = Source("qrs", rhythm="atr").read(name)
            stop = int(unaudited.time.searchsorted(audited.time[-1]))
            tapes.append(Tape("ltafdb qrs", unaudited[:stop], name))
    for database, annotator in (("nsr2db", "ecg"), ("svdb", "atr"), ("ltdb", "atr")):
        tapes += [Tape(database, Source(annotator).read(name), name) for name in _trusted(database)]
    return tapes


def own_tapes(records: Iterable[RRSeries], patient_of: Callable[[str], str] = str) -> list[Tape]:
    """A user's labelled records. One that has no name is a patient of its own."""
    tapes = [
        Tape(OWN, series, f"#{place}" if series.record == "-" else patient_of(series.record))
        for place, series in enumerate(records, 1)
        if len(series) > 1
    ]
    if not any(np.any(tape.truth == 1) for tape in tapes):
        raise InputError("no interval is labelled AFIB; --rhythm names the file of the labels")
    if bare := [tape.series.record for tape in tapes if np.all(tape.series.rhythm == UNLABELLED)]:
        note(f"{counted(len(bare), 'record')} with no labels taken as non-AF, such as {bare[0]}")
    return tapes


def split(
    tapes: list[Tape], held_out: Callable[[Iterable[str]], set[str]]
) -> tuple[list[Tape], list[Tape]]:
    """Training and validation tapes, with all those of a patient on one side."""
    held = held_out(tape.patient for tape in tapes)
    return (
        [tape for tape in tapes if tape.patient not in held],
        [tape for tape in tapes if tape.patient in held],
    )
