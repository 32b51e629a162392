"""The ECGs that the typer is trained on, with the finder's own beats."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from afwfdb.core.arrays import Floats, Strings
from afwfdb.core.shapes import Singles
from afwfdb.core.signal import Signal
from afwfdb.ecg.finder import scan
from afwfdb.ecg.waves import block_samples, read_slope, samples_per_point
from afwfdb.formats.native.finder import shipped_finder
from afwfdb.inputs import path
from afwfdb.inputs.record import Record
from afwfdb.inputs.signals import open_leads
from afwfdb.scoring.beats import NONE, Pairs
from afwfdb.training.finder.corpus import table
from afwfdb.training.job import FOLDS
from afwfdb.training.net.corpus import EXCERPTS, SUSPECT
from eval.typer.labels import ANY, NOT_S, by_codes

CREDIT = (
    "svdb (Greenwald, 1990), ptbxl2 (Wagner et al., 2020), aftdb (Moody, 2004) and nstdb (Moody et "
    "al., 1984), from PhysioNet (Goldberger et al., Circulation 101:e215, 2000)"
)
_FEWEST = 5  # beats


@dataclass(frozen=True, eq=False)
class Tape:
    """An ECG with labelled beats.

    Attributes
    ----------
    slopes
        Leads × points, as in `Waves`, with usual complexes about 1 steep.
    points, seconds, labels
        For each beat: where it lies, the interval before it or NaN, and a key of `labels.RIGHT`.
    kind, fold
        What it stands for in training, and its patient's quarter of the patients.
    """

    slopes: Singles
    points: Floats
    seconds: Floats
    labels: Strings
    kind: str = ""
    fold: int = 0


def _slopes(leads: Sequence[Signal]) -> Floats:
    blocks = -(-leads[0].length // block_samples(leads[0].fs))
    return np.array([read_slope(lead, 0, blocks)[0] for lead in leads])


def _found(leads: Sequence[Signal]) -> Tape | None:
    """With the beats of the first lead, and no labels yet. None if they are few."""
    fs, pieces = leads[0].fs, list(scan(leads[:1], shipped_finder()))
    samples = np.concatenate([piece.exact for piece in pieces if piece.exact is not None])
    if len(samples) < _FEWEST:
        return None
    passed = np.vstack([piece.unreadable for piece in pieces])[:, 0].searchsorted(samples)
    seconds = np.append(np.nan, np.where(np.diff(passed) == 0, np.diff(samples) / fs, np.nan))
    slopes, points = _slopes(leads), samples / samples_per_point(fs)
    near = np.rint(points).astype(np.int64)[:, None] + np.arange(-6, 7)
    heights = np.median(np.abs(slopes.take(near, axis=1, mode="clip")).max(2), axis=1)
    scaled = slopes / np.where(heights > 0, heights, 1)[:, None]
    return Tape(scaled.astype(np.float32), points, seconds, np.full(len(points), ANY))


def _annotated(name: str, fold: int) -> Iterator[Tape]:
    """A record of svdb, with the beats of each lead in turn. A false beat is a Q."""
    leads, (times, types) = open_leads(Record(name), None), Record(name).beats("atr").beats()
    fs = leads[0].fs
    for tape in filter(None, map(_found, (leads, leads[::-1]))):
        found = tape.points * samples_per_point(fs) / fs
        truth = Pairs.of(found, tape.labels, times / fs, types).test[: len(found)]
        swaps = {NONE: "Q", "Q": ANY, "F": NOT_S} | ({"S": ANY} if name in SUSPECT else {})
        labels = np.array([swaps.get(sign, sign) for sign in truth.tolist()])
        yield replace(tape, labels=labels, kind="svdb", fold=fold)


def _resting() -> Iterator[Tape]:
    """The training list of ptbxl2, with the beats of lead II and without the derived leads."""
    patients, rhythms, others = (table("ptbxl2/labels.csv", column) for column in (1, 2, 3))
    for name in path.record_list("ptbxl2/RECORDS-train"):
        leads = open_leads(Record(name), None)
        if tape := _found([leads[1], leads[0], leads[2], *leads[6:]]):
            codes = {*rhythms[name].split(), *others[name].split()}
            labels = by_codes(codes, tape.slopes, tape.points, tape.seconds)
            kind = "ectopy" if {"V", "S"} & set(labels) else "AF" if "AFIB" in codes else "other"
            fold = int(patients[name]) % FOLDS
            yield replace(tape, labels=labels, kind=f"ptbxl {kind}", fold=fold)


def tapes() -> Iterator[Tape]:
    """All of them. No test database is read."""
    names = [name for name in path.record_list("svdb/RECORDS") if name not in EXCERPTS]
    for number, name in enumerate(names):
        yield from _annotated(name, number % FOLDS)
    yield from _resting()
    for name in path.record_list("aftdb/RECORDS"):
        if tape := _found(open_leads(Record(name), None)):
            yield replace(tape, labels=np.full(len(tape.points), NOT_S), kind="aftdb", fold=-1)


def noise() -> Singles:
    """The slopes of nstdb's records, each with a deviation of 1. Their last third is a test."""
    leads = (open_leads(Record(name), "0,1") for name in path.record_list("nstdb/RECORDS"))
    parts = (row[: len(row) * 2 // 3] for own in leads for row in _slopes(own))
    return np.concatenate([part / part.std() for part in parts], dtype=np.float32)
