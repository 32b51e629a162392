"""Models of `net` from several seeds, whose mean teaches one network."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from afwfdb.core.arrays import Floats, Ints
from afwfdb.core.errors import InputError, reason
from afwfdb.detectors.net import features
from afwfdb.formats.native.model import Model, read_model
from afwfdb.networks.forward import outputs
from afwfdb.networks.layers import UNIT
from afwfdb.training.net.corpus import Tape


def records_of(model: Model) -> list[str]:
    """The records that a model says it was trained on."""
    history = model.training if isinstance(model.training, dict) else {}
    return str(history.get("records", "")).split()


def model_files(folder: str) -> list[str]:
    """The ``.json`` files of a folder, in the order of their names."""
    try:
        names = sorted(name for name in os.listdir(folder) if name.endswith(".json"))
    except OSError as error:
        raise InputError(f"cannot read the teachers in {folder}: {reason(error)}") from None
    if not names:
        raise InputError(f"{folder} holds no model to learn from; each is a .json file")
    return [os.path.join(folder, name) for name in names]


def read_teachers(folder: str) -> list[Model]:
    """The model in each of the `model_files`."""
    return [read_model(file) for file in model_files(folder)]


def blind_to(tapes: Iterable[Tape], teachers: Sequence[Model]) -> list[Model]:
    """The teachers that were trained on none of some tapes."""
    records = {tape.series.record for tape in tapes}
    return [teacher for teacher in teachers if records.isdisjoint(records_of(teacher))]


def mean_logits(teachers: Sequence[Model], tape: Tape) -> Floats:
    """What the teachers together say of each interval."""
    planes = features(tape.seconds, tape.series.joined)
    mean: Floats = np.mean([outputs(teacher.layers, planes)[0] for teacher in teachers], axis=0)
    return mean / UNIT


@dataclass(frozen=True)
class Mistakes:
    """The rows of a tape that the teachers get wrong."""

    tape: Tape
    false_af: Ints
    missed_af: Ints

    @classmethod
    def of(cls, teachers: Sequence[Model], tape: Tape) -> "Mistakes":
        """Judged by the teachers that never saw the tape, if there are any.

        Missed AF counts only amid ectopy. Elsewhere it is often flutter, which ltafdb calls AF.
        """
        called = mean_logits(blind_to([tape], teachers) or teachers, tape) > 0
        return cls(
            tape,
            false_af=np.flatnonzero(called & (tape.label == 0)),
            missed_af=np.flatnonzero(~called & (tape.label == 1) & tape.ectopic),
        )
