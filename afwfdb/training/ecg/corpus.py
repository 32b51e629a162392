"""The labelled ECGs that `ecg` is trained on, each on one side of the split by patient."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from afwfdb.core.arrays import Floats
from afwfdb.core.decisions import States
from afwfdb.core.series import RRSeries
from afwfdb.core.signal import Signal
from afwfdb.detectors.net import Net
from afwfdb.ecg.beats import series_of
from afwfdb.ecg.cutting import SMOOTHING
from afwfdb.ecg.finder import scan
from afwfdb.ecg.shapes import on_complexes
from afwfdb.ecg.waves import Waves, block_samples, samples_per_point
from afwfdb.formats.native.finder import shipped_finder
from afwfdb.inputs import path
from afwfdb.inputs.record import Record
from afwfdb.inputs.signals import open_leads
from afwfdb.inputs.source import Source
from afwfdb.training.finder.corpus import table
from afwfdb.training.job import FOLDS, Job
from afwfdb.training.net.corpus import EXCERPTS, IGNORE, OWN, SUSPECT, Tape

CREDIT = (
    "cinc2017 (Clifford et al., 2017), ptbxl and ptbxl2 (Wagner et al., 2020), "
    "aftdb (Moody, 2004), svdb (Greenwald, 1990), cinc2014 (Moody et al., 2014), "
    "nstdb (Moody et al., 1984) and the intervals of ltafdb, nsr2db and ltdb, "
    "from PhysioNet (Goldberger et al., 2000)"
)
NOISY_KIND = "cinc2017 ~"
_LEAST = 4  # intervals
# The kind of a resting ECG is the first that has one of its codes; else it is "other".
_RESTING_KINDS = {
    "AF": {"AFIB"},
    "flutter": {"AFLT"},
    "paced": {"PACE"},
    "irregular": {"PAC", "PVC", "SVARR", "SARRH", "BIGU", "TRIGU"},
    "sinus": {"SR", "SBRAD"},
}


@dataclass(frozen=True, eq=False)
class Case:
    """A recording with its intervals and their labels.

    Attributes
    ----------
    kind
        Its database and its class there, such as ``cinc2017 A``.
    traces
        Leads × points: the slopes that shapes are cut from, with usual complexes about 1 steep.
    points
        Leads × intervals: where the beat that ends each lies.
    label
        For each interval: 1 for AF, 0, or `IGNORE`.
    noisy
        Whether it is too noisy to classify; NaN if training is not to know.
    """

    kind: str
    series: RRSeries
    traces: NDArray[np.float16]
    points: Floats
    label: States
    noisy: float = 0.0

    @property
    def is_af(self) -> bool:
        """Whether most of it is AF."""
        return bool(np.mean(self.label == 1) > 0.5)


@dataclass(frozen=True)
class Entry:
    """A record that is not read yet. Its `label` is None if it has none for the whole record.

    One that `sets_limit` on noise teaches nothing about noise, here or to the finder.
    """

    name: str
    kind: str
    patient: str
    label: int | None
    sets_limit: bool = False


def trace(waves: Waves) -> Floats:
    """The slopes that shapes are cut from."""
    return np.convolve(waves.slope, SMOOTHING, "same")


def _case(kind: str, leads: Sequence[Signal], series: RRSeries, label: States) -> Case:
    traces, places = [], []
    for lead in leads:
        waves = Waves.read(lead, 0, -(-lead.length // block_samples(lead.fs)))
        marks = series.time * (lead.fs / series.fs) / samples_per_point(lead.fs)
        places.append(on_complexes(waves, marks))
        slopes = trace(waves)
        near = np.rint(places[-1]).astype(np.int64)[:, None] + np.arange(-6, 7)
        height = np.median(np.abs(slopes.take(near, mode="clip")).max(1))
        traces.append((slopes / (height or 1)).clip(-200, 200))
    return Case(kind, series, np.array(traces, np.float16), np.array(places), label)


def _by_net(series: RRSeries) -> int:
    """The label of a whole record that has none, if `net` is in no doubt."""
    share = float(np.mean(Net().score(series) > 0.5))
    return 1 if share > 0.97 else 0 if share == 0 else IGNORE


def read(entry: Entry, source: Source) -> Case | None:
    """The case of a record; None if it has too few beats. `source` reads the user's records."""
    is_own = entry.kind == OWN
    leads = open_leads(Record(entry.name, source.fs), source.signal if is_own else None)
    leads = [lead for lead in leads if (lead.fs, lead.length) == (leads[0].fs, leads[0].length)]
    if is_own or entry.kind in ("svdb", "cinc2014"):
        series = (source if is_own else Source("atr")).read(entry.name)
    else:
        order = leads[1:] if len(leads) == 12 else leads  # lead II first
        series = RRSeries.join(list(series_of(scan(order, shipped_finder()), leads[0].fs)))
    if len(series) < _LEAST:
        return None
    if is_own:
        label = Tape(OWN, series).truth
    else:
        whole = _by_net(series) if entry.label is None else entry.label
        label = np.full(len(series), whole, np.int8)
    noisy = np.nan if entry.sets_limit else float(entry.kind == NOISY_KIND)
    case = replace(_case(entry.kind, leads, series, label), noisy=noisy)
    return replace(case, kind=f"{case.kind} AF") if entry.label is None and case.is_af else case


def _aftdb_patient(name: str) -> str:
    """Records sNN and tNN are of one patient. Those of set b pair up in a way that is not told."""
    letter, number = name[-3], name[-2:]
    return {"s": f"aftdb/t{number}", "b": "aftdb/b"}.get(letter, name)


def _resting(folder: str, records: str, labels: str) -> Iterator[Entry]:
    patients, rhythms, others = (table(f"{folder}/{labels}.csv", column) for column in (1, 2, 3))
    for name in path.record_list(f"{folder}/{records}"):
        codes = {*rhythms[name].split(), *others.get(name, "").split()}
        kind = next((kind for kind, own in _RESTING_KINDS.items() if own & codes), "other")
        yield Entry(name, f"ptbxl {kind}", patients[name], int(kind == "AF"))


def _public() -> Iterator[list[Entry]]:
    classes = table("cinc2017/REFERENCE-v3.csv")
    labels = {"A": 1, "~": IGNORE}
    yield [
        Entry(name, f"cinc2017 {classes[name]}", name, labels.get(classes[name], 0), not n % FOLDS)
        for n, name in enumerate(path.record_list("cinc2017/RECORDS-train"))
    ]
    # The two parts of PTB-XL share patients, so they are split as one.
    yield [*_resting("ptbxl", "RECORDS", "rhythms"), *_resting("ptbxl2", "RECORDS-train", "labels")]
    yield [Entry(n, "aftdb", _aftdb_patient(n), 1) for n in path.record_list("aftdb/RECORDS")]
    svdb = [name for name in path.record_list("svdb/RECORDS") if name not in EXCERPTS | SUSPECT]
    yield [Entry(name, "svdb", name, 0) for name in svdb]
    yield [Entry(name, "cinc2014", name, None) for name in path.record_list("cinc2014/RECORDS")]


def entries(job: Job) -> tuple[list[Entry], list[Entry]]:
    """The records to train on, and those held out. No test database is ever read."""
    own = [Entry(name, OWN, job.patient_of(name), None) for name in job.records]
    kept: list[Entry] = []
    held: list[Entry] = []
    for group in [own, *(_public() if job.public else ())]:
        patients = job.held_out(entry.patient for entry in group)
        for entry in group:
            (held if entry.patient in patients else kept).append(entry)
    return kept, held
