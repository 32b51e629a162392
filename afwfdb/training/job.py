"""What `aftrain` asks of a trainer, and what it gets back."""

import importlib
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from afwfdb.core.errors import UsageError
from afwfdb.core.series import RRSeries
from afwfdb.formats.native.printing import Row
from afwfdb.inputs.source import Source

# Name: the module whose `train(job)` gives a `Trained`. It is imported only when it is used.
TRAINERS = {
    "net": "net.trainer",
    "finder": "finder.trainer",
    "ecg": "ecg.trainer",
}
FOLDS = 4


@dataclass(frozen=True)
class Job:
    """One training.

    Attributes
    ----------
    records, source
        The user's records, and how to read them.
    streams
        The user's RR streams.
    public
        Whether to train on the databases of the shipped model too, from the WFDB path.
    adapt
        Whether to start from the weights of `model` instead of from random ones.
    model
        The file of the model to adapt and to compare with; None for the shipped one.
    fold
        Which quarter of the patients to hold out and score; None to train on all.
    patient
        What it finds in a record's name is the patient. Without it, each record is one.
    steps
        None leaves the number to the trainer.
    report
        Takes each line about the progress.
    teachers
        A folder of models of the same method, whose mean the new one learns beside the labels.
    """

    records: Sequence[str] = ()
    source: Source = field(default_factory=Source)
    streams: Sequence[RRSeries] = ()
    public: bool = False
    adapt: bool = False
    model: str | None = None
    fold: int | None = None
    patient: re.Pattern[str] | None = None
    steps: int | None = None
    seed: int = 0
    report: Callable[[str], object] = id
    teachers: str | None = None

    def patient_of(self, record: str) -> str:
        """The patient of one of the user's records."""
        if self.patient is None:
            return record
        if not (found := self.patient.search(record)) or not found[0]:
            raise UsageError(f"--patient finds nothing in the name of record {record}")
        return found[0]

    def held_out(self, patients: Iterable[str]) -> set[str]:
        """Every fourth patient, in order of first appearance."""
        if self.fold is None:
            return set()
        return set(list(dict.fromkeys(patients))[self.fold :: FOLDS])


@dataclass(frozen=True)
class Trained:
    """The bytes of a model file, tables of its held-out scores, and warnings about them."""

    data: bytes
    tables: Sequence[list[Row]] = ()
    warnings: Sequence[str] = ()


def trainer(method: str) -> Callable[[Job], Trained]:
    """What trains the model of a method."""
    if method not in TRAINERS:
        raise UsageError(f"there is no model {method!r} to train; choose {', '.join(TRAINERS)}")
    try:
        importlib.import_module("torch")
    except ImportError:
        raise UsageError(
            "training needs PyTorch; in afwfdb's source folder, install the train extra: "
            "pip install '.[train]'"
        ) from None
    module = importlib.import_module(f"{__package__}.{TRAINERS[method]}")
    train: Callable[[Job], Trained] = module.train
    return train
