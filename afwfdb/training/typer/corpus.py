"""The ECGs that the typer is trained on, each on one side of the split by patient."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from afwfdb.core.arrays import Floats, Strings
from afwfdb.core.errors import InputError
from afwfdb.core.rhythm import is_af
from afwfdb.core.shapes import Singles
from afwfdb.core.signal import Signal
from afwfdb.ecg.finder import scan
from afwfdb.ecg.places import on_complexes
from afwfdb.ecg.waves import Waves, block_samples, read_slope, samples_per_point
from afwfdb.formats.native.finder import shipped_finder
from afwfdb.inputs import path
from afwfdb.inputs.record import Record
from afwfdb.inputs.signals import open_leads
from afwfdb.inputs.source import Source
from afwfdb.scoring.beats import classes
from afwfdb.training.finder.corpus import table
from afwfdb.training.job import Job
from afwfdb.training.net.corpus import EXCERPTS

CREDIT = (
    "svdb (Greenwald, 1990), ptbxl2 (Wagner et al., 2020), aftdb (Moody, 2004) and nstdb (Moody et "
    "al., 1984), from PhysioNet (Goldberger et al., Circulation 101:e215, 2000)"
)
REFERENCE = Source("atr")

# A label stands for the types that are right for a beat.
NOT_S, NOT_V, ANY = "F", "v", "?"
RIGHT = {"N": "N", "V": "V", "S": "S", "Q": "Q", NOT_S: "NV", NOT_V: "NS", ANY: "NVSQ"}

_FEWEST = 5  # beats
_ECTOPY = {"PVC", "PAC", "BIGU", "TRIGU"}  # of PTB-XL's codes
_ATRIAL = {"SVARR", "SVTAC", "PSVT"}


@dataclass(frozen=True, eq=False)
class Tape:
    """An ECG with labelled beats.

    Attributes
    ----------
    slopes
        Leads × points, as in `Waves`.
    points, labels
        For each beat: where it lies, and a key of `RIGHT`.
    codes
        What its database says of the whole ECG.
    """

    slopes: Singles
    points: Floats
    labels: Strings
    codes: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Corpus:
    """What is trained on, and what is held out.

    `annotated` have a type for each beat. `resting` are PTB-XL's ECGs of 10 s, and `fibrillating`
    are longer ones in AF; their beats are the finder's. `noises` are slopes with no beats.
    """

    annotated: list[Tape] = field(default_factory=list)
    own: list[Tape] = field(default_factory=list)
    resting: list[Tape] = field(default_factory=list)
    fibrillating: list[Tape] = field(default_factory=list)
    noises: list[Singles] = field(default_factory=list)
    held_records: list[tuple[str, Source]] = field(default_factory=list)
    held_resting: list[Tape] = field(default_factory=list)


def _blocks(lead: Signal) -> int:
    return -(-lead.length // block_samples(lead.fs))


def _slopes(leads: Sequence[Signal]) -> Singles:
    alike = (lead for lead in leads if (lead.fs, lead.length) == (leads[0].fs, leads[0].length))
    return np.array([read_slope(lead, 0, _blocks(lead))[0] for lead in alike], np.float32)


def annotated(name: str, source: Source) -> Tape:
    """A record with its reference beats. In AF, an early beat is an N."""
    series, leads = source.read(name), open_leads(Record(name, source.fs), source.signal)
    if "qrs" in series.about:
        raise InputError(f"{name} has no beat file to learn the types from; name it with -a")
    first, labels = leads[0], classes(series.beat)
    labels[labels == "Q"] = ANY
    labels[(labels == "S") & is_af(series.rhythm)] = "N"
    samples = series.time * (first.fs / series.fs)
    samples, labels = samples[samples < first.length], labels[samples < first.length]
    if len(samples) < _FEWEST:
        raise InputError(f"{name} is too short to train on; it needs {_FEWEST} beats with a signal")
    waves = Waves.read(first, 0, _blocks(first))
    return Tape(_slopes(leads), on_complexes(waves, samples / samples_per_point(first.fs)), labels)


def _label(codes: frozenset[str]) -> str:
    """What the codes of a whole ECG tell of each of its beats."""
    if "PACE" in codes or codes & {"AFIB", "AFLT"}:
        return NOT_S if codes & _ECTOPY or "PACE" in codes else "N"
    if codes & (_ECTOPY - {"PAC"}):
        return ANY
    return NOT_V if codes & (_ATRIAL | {"PAC"}) else "N"


def found(name: str, codes: frozenset[str], label: str | None = None) -> Tape | None:
    """A record with the finder's beats; None if they are few, or some of it is unreadable."""
    leads = open_leads(Record(name), None)
    piece = next(scan(leads[1:2], shipped_finder()))  # of twelve, lead II
    if len(piece.beats) < _FEWEST or len(piece.unreadable) > 1 or piece.exact is None:
        return None
    points = piece.exact / samples_per_point(leads[0].fs)
    if np.any(piece.unreadable[:, 0] < piece.beats[-1]):
        return None
    return Tape(_slopes(leads), points, np.full(len(points), label or _label(codes)), codes)


def _add_public(corpus: Corpus, job: Job) -> None:
    names = [name for name in path.record_list("svdb/RECORDS") if name not in EXCERPTS]
    held_out = job.held_out(names)
    corpus.annotated.extend(annotated(name, REFERENCE) for name in names if name not in held_out)
    corpus.held_records.extend((name, REFERENCE) for name in names if name in held_out)

    patients, rhythms, others = (table("ptbxl2/labels.csv", column) for column in (1, 2, 3))
    names = path.record_list("ptbxl2/RECORDS-train")
    held_out = job.held_out(patients[name] for name in names)
    for name in names:
        codes = frozenset(f"{rhythms[name]} {others[name]}".replace(";", " ").split())
        if tape := found(name, codes):
            (corpus.held_resting if patients[name] in held_out else corpus.resting).append(tape)

    tapes = (found(name, frozenset(), NOT_S) for name in path.record_list("aftdb/RECORDS"))
    corpus.fibrillating.extend(filter(None, tapes))
    for name in ("em", "ma", "bw"):  # the last third of each is left to test on
        slopes = _slopes(open_leads(Record(f"nstdb/{name}"), "0,1"))
        corpus.noises.extend(slopes[:, : slopes.shape[1] * 2 // 3])


def gather(job: Job) -> Corpus:
    """Read the job's records."""
    corpus, held_out = Corpus(), job.held_out(map(job.patient_of, job.records))
    for name in job.records:
        if job.patient_of(name) in held_out:
            corpus.held_records.append((name, job.source))
        else:
            corpus.own.append(annotated(name, job.source))
    if job.public:
        _add_public(corpus, job)
    return corpus
