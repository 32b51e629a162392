"""The leads that the rule is fitted on, each with the class of its samples."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from afwfdb.core.arrays import Floats, Ints
from afwfdb.core.stretches import mask_of, widened
from afwfdb.formats.native.fastrule import BEATS, FAST, NOISE
from afwfdb.formats.wfdb.codes import SIGNS
from afwfdb.inputs import path
from afwfdb.inputs.record import Record
from afwfdb.inputs.signals import open_leads
from afwfdb.training.finder.corpus import table
from afwfdb.training.net.corpus import EXCERPTS

FOLDS = 3
UNSURE = -1  # the class of samples that are not fitted on
CREDIT = (
    "Fitted on cudb, ptbxl2 (PTB-XL), cinc2017, cinc2014, svdb, aftdb and nstdb from PhysioNet "
    "(Goldberger et al., Circulation 101:e215, 2000), as labelled by the authors of each database."
)
_INTERVALS = 0.36, 2.0  # seconds; cudb calls faster waves N too, and leaves noise without beats
_EDGE = 3  # seconds around flutter or fibrillation in which its marks are not trusted
_EXCERPT = 300  # seconds of a long record without it
_ORDINARY = 6  # of so many resting or hand-held ECGs with nothing special, one is taken


@dataclass(frozen=True, eq=False)
class Lead:
    """Samples, and the class of each. `group` names its kind; a patient has one `fold`."""

    group: str
    record: str
    fold: int
    samples: Floats
    fs: float
    classes: NDArray[np.int8]


def _fold(patient: str) -> int:
    return zlib.crc32(patient.encode()) % FOLDS


def _leads(name: str, group: str, patient: str, kind: int = BEATS) -> Iterator[Lead]:
    for signal in open_leads(Record(name), None):
        samples = signal.read(0, min(signal.length, int(_EXCERPT * signal.fs)))
        classes = np.full(len(samples), kind, np.int8)
        yield Lead(group, name, _fold(patient), samples, signal.fs, classes)


def flutter_marks(record: Record, length: int) -> Ints:
    """The stretches from each ``[`` to its ``]``, or to the end."""
    marks = record.annotations("atr")
    edges = marks.time[np.isin(SIGNS.take(marks.code), ["[", "]"])]
    return np.append(edges, np.full(len(edges) % 2, length)).reshape(-1, 2)


def cudb() -> Iterator[Lead]:
    """Ventricular flutter and fibrillation, and the rhythms before and after them."""
    for number, name in enumerate(path.record_list("cudb/RECORDS")):
        record = Record(name)
        signal, series = open_leads(record, None)[0], record.beats("atr")
        is_fast = mask_of(flutter_marks(record, signal.length), signal.length)
        usual = (series.seconds > _INTERVALS[0]) & (series.seconds < _INTERVALS[1])
        has_beats = mask_of(np.column_stack([series.onset, series.time])[usual], signal.length)
        has_beats &= ~widened(is_fast, int(_EDGE * signal.fs))
        classes = np.select([is_fast, has_beats], [FAST, BEATS], UNSURE).astype(np.int8)
        yield Lead("cudb", name, number % FOLDS, signal.samples, signal.fs, classes)


def resting() -> Iterator[Lead]:
    """Every lead of the training ECGs of ptbxl2, grouped by what could look like flutter."""
    patients, rhythms, others = (table("ptbxl2/labels.csv", column) for column in (1, 2, 3))
    for number, name in enumerate(path.record_list("ptbxl2/RECORDS-train")):
        codes = f"{rhythms[name]} {others[name]}"
        groups = {"AFLT": "flutter", "BBB": "block", "AFIB": "AF", "PACE": "paced", "TAC": "fast"}
        group = next((group for code, group in groups.items() if code in codes), None)
        if group or number % _ORDINARY == 0:
            yield from _leads(name, f"ptbxl2 {group or 'other'}", patients[name])


def hand_held() -> Iterator[Lead]:
    """The training strips of cinc2017."""
    labels = table("cinc2017/REFERENCE-v3.csv")
    for number, name in enumerate(path.record_list("cinc2017/RECORDS-train")):
        if labels[name] == "~":
            yield from _leads(name, "cinc2017 noisy", name, NOISE)
        elif labels[name] == "A":
            yield from _leads(name, "cinc2017 AF", name)
        elif labels[name] == "O" or number % _ORDINARY == 0:
            yield from _leads(name, "cinc2017 other", name)


def monitored() -> Iterator[Lead]:
    """Holter and bedside records."""
    for database in ("aftdb", "svdb", "cinc2014"):
        for name in path.record_list(f"{database}/RECORDS"):
            if name not in EXCERPTS:
                yield from _leads(name, database, name)


def recorded_noise() -> Iterator[Lead]:
    """The first two thirds of nstdb's records, in a part for each fold. The rest is a test."""
    for name in path.record_list("nstdb/RECORDS"):
        for signal in (open_leads(Record(name), number)[0] for number in "01"):
            parts = np.array_split(signal.read(0, signal.length * 2 // 3), FOLDS)
            for fold, part in enumerate(parts):
                classes = np.full(len(part), NOISE, np.int8)
                yield Lead("nstdb", name, fold, part, signal.fs, classes)


def leads() -> list[Lead]:
    """All of them."""
    return [*cudb(), *resting(), *hand_held(), *monitored(), *recorded_noise()]
