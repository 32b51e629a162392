"""``python -m eval.crossval FOLDER``: the held-out table of docs/model.md.

FOLDER holds the teachers of `make model`. Each left a quarter of the patients out, so four of
them together score every patient once. The table has a column for each such set of four.
"""

import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from afwfdb.core.arrays import Floats
from afwfdb.core.series import RRSeries
from afwfdb.detectors.base import Detector
from afwfdb.detectors.decoding import probabilities
from afwfdb.detectors.net import Net, features
from afwfdb.detectors.petrenas import Petrenas
from afwfdb.formats.native.model import Model
from afwfdb.networks.forward import outputs
from afwfdb.scoring.tally import Tally
from afwfdb.training.job import FOLDS, Job
from afwfdb.training.net import corpus, validate
from afwfdb.training.net.teachers import blind_to, read_teachers
from eval.lab import fill, percent, table

# A set of `validate`, its figure, and its name in the table.
_ROWS = (
    ("ltafdb", "f1", "ltafdb, F1"),
    ("2% missed, 2% false", "f1", "ltafdb with 2% of beats missed and 2% false, F1"),
    ("ltafdb as a pulse wave", "f1", "ltafdb as a pulse wave, F1"),
    ("nsr2db", "sp", "nsr2db, Sp"),
    ("svdb", "sp", "svdb, Sp"),
    ("dense ectopy, no AF", "sp", "Dense ectopy outside AF, Sp"),
    ("ectopy sped up past 120/min", "sp", "The same, sped up past 120 a minute, Sp"),
    ("dense ectopy in AF", "se", "Dense ectopy in AF, Se"),
    ("simulated AF with pacing", "se", "Simulated AF with pacing, Se"),
    ("simulated atrial runs", "sp", "Simulated atrial runs, Sp"),
    ("simulated young sinus rhythm", "sp", "Simulated young sinus rhythm, Sp"),
    ("simulated jittery tachycardia", "sp", "Simulated jittery tachycardia, Sp"),
    ("simulated paroxysms", "f1", "Simulated paroxysms, F1"),
)


@dataclass(frozen=True)
class Mean(Net):
    """The mean logit of some models of one shape, under the rule of `model`."""

    members: Sequence[Model] = ()

    def score(self, series: RRSeries) -> Floats:
        planes = features(series.seconds, series.joined)
        mean = np.mean([outputs(member.layers, planes) for member in self.members], axis=0)
        logits = np.rint(mean).astype(np.int64)
        found: Floats = probabilities(logits, series.rr[None], series.fs, self.model.rule)[0]
        return found


def _columns(blind: Sequence[Model]) -> Iterator[tuple[str, Detector]]:
    for number, teacher in enumerate(blind, 1):
        yield f"Seeds {number}", Net(teacher)
    yield "Their mean", Mean(blind[0], members=blind)
    yield "petrenas", Petrenas()


def main(folder: str) -> None:
    """Score each fold with the teachers that never saw it, and add the folds up."""
    teachers, tapes = read_teachers(folder), corpus.physionet_tapes()
    wanted = {name for name, _, _ in _ROWS}
    tallies: dict[str, dict[str, list[Tally]]] = defaultdict(lambda: defaultdict(list))
    for fold in range(FOLDS):
        held = corpus.split(tapes, Job(fold=fold).held_out)[1]
        sets = [tape for tape in (*held, *validate.hard_sets(held)) if tape.group in wanted]
        for column, detector in _columns(blind_to(held, teachers)):
            for name, (by_beat, _) in validate.summed(detector, sets, "group").items():
                tallies[column][name].append(by_beat)
    rows = [
        [title, *(percent(Tally.sum(found[name]).statistics[key], 2) for found in tallies.values())]
        for name, key, title in _ROWS
    ]
    fill("docs/model.md", {"held-out": table(["Held-out set", *tallies], rows)})


if __name__ == "__main__":
    main(*sys.argv[1:])
