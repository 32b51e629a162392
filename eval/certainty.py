"""``python -m eval.certainty NET-TEACHERS ECG-TEACHERS``: the held-out table of docs/certainty.md.

Each recording is judged by teachers that never saw its patient. The bars were chosen on these.
"""

import sys
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from afwfdb.analysis.detection import Detection
from afwfdb.detectors.ecg import Ecg
from afwfdb.formats.native.ecgmodel import read_ecg_model, shipped_ecg_model
from afwfdb.inputs.recording import Recording
from afwfdb.inputs.source import Source
from afwfdb.training.ecg.corpus import entries
from afwfdb.training.job import FOLDS, Job
from afwfdb.training.net import corpus
from afwfdb.training.net.teachers import blind_to, model_files, read_teachers
from eval import answers
from eval.answers import Answer
from eval.crossval import Mean
from eval.lab import fill

_HOLTERS = "Held-out Holters, intervals"
_STRIPS = {"cinc2017": "Held-out cinc2017", "ptbxl": "Held-out PTB-XL"}


def _of_net(folder: str) -> Iterator[tuple[str, Answer]]:
    teachers, tapes = read_teachers(folder), corpus.physionet_tapes()
    for fold in range(FOLDS):
        held = corpus.split(tapes, Job(fold=fold).held_out)[1]
        blind = blind_to(held, teachers)
        detection = Detection("net", Mean(blind[0], members=blind))
        for tape in held:
            if tape.group != "ltafdb qrs":
                yield _HOLTERS, Answer.of(Recording(tape.series.record, [tape.series]), detection)


def _of_ecg(folder: str) -> Iterator[tuple[str, Answer]]:
    """A teacher's own networks, blended as the shipped ones are."""
    for teacher in map(read_ecg_model, model_files(folder)):
        model = replace(
            shipped_ecg_model(), members=teacher.members, noise_limit=teacher.noise_limit
        )
        detection = Detection("ecg", Ecg(model))
        for entry in entries(Job(public=True, fold=teacher.training["held-out"]))[1]:
            group = _STRIPS.get(entry.kind.split()[0])
            if group and not entry.kind.endswith("flutter"):
                recording = Source(qrs=True).of_record(entry.name)
                yield group, Answer.of(recording, detection, entry.label == 1)


def main(of_net: str, of_ecg: str) -> None:
    """Rewrite the table."""
    groups = defaultdict(list)
    for group, answer in (*_of_net(of_net), *_of_ecg(of_ecg)):
        groups[group].append(answer)
    fill("docs/certainty.md", {"held-out": answers.findings(groups)})
    print(answers.strips({name: groups[name] for name in _STRIPS.values()}))
    print(answers.episodes({_HOLTERS: groups[_HOLTERS]}))


if __name__ == "__main__":
    main(*sys.argv[1:])
