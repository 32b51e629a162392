"""The test tables of docs/certainty.md, and the README's: ``python -m eval.reproduce.sureness``."""

import sys
from collections.abc import Iterable, Sequence

import numpy as np

from afwfdb.analysis.detection import Detection
from afwfdb.formats.content import Content
from afwfdb.inputs.path import record_list
from afwfdb.inputs.recording import Recording
from afwfdb.inputs.source import Source
from eval import answers
from eval.answers import Answer
from eval.beats.databases import folder_of
from eval.lab import BEATS, RHYTHMS, fill, percent, table
from eval.reproduce import ecg_strips
from eval.reproduce.ecg_strips import Strip

_DEFAULT = Detection.of(None, {})
_INTERVALS = ("afdb", "mitdb", "nsrdb")
_HAND, _RESTING, _HOLTER = "cinc2017", "ptbxl2", "mitdb, from the ECG"


def _of_strips(strips: Iterable[Strip]) -> list[Answer]:
    found = []
    for strip in strips:
        recording = Source().of_content(Content({}, leads=strip.leads), "strip")
        found.append(Answer.of(recording, _DEFAULT, strip.label == "A"))
    return found


def _records(database: str, source: Source) -> Iterable[Recording]:
    return map(source.of_record, record_list(f"{database}/RECORDS"))


def _row(name: str, found: Sequence[Answer], by_beat: bool) -> list[str]:
    sure = [answer for answer in found if answer.is_confident]
    right = sum((answer.finding == "af") == answer.has_af for answer in sure) / len(sure)
    if by_beat:
        tp, fn, fp, tn = np.sum([answer.beats for answer in found], axis=0)
    else:
        pairs = [(answer.has_af, answer.finding == "af") for answer in found]
        tp, fn, fp, tn = (pairs.count(pair) for pair in answers.OUTCOMES)
    shares = tp / (tp + fn), tn / (tn + fp), tp / (tp + fp), len(sure) / len(found), right
    return [name, *(percent(100 * share) for share in shares)]


def write() -> None:
    """Rewrite the tables, if the databases with signals are on the WFDB path."""
    hand, resting, holter = map(folder_of, (_HAND, _RESTING, "mitdb"))
    if not (hand and resting and holter):
        print("reproduce: some signals are missing; kept docs/certainty.md", file=sys.stderr)
        return
    labels = ecg_strips.hospital_labels(resting)
    twelve = ecg_strips.resting(labels, None)
    strips = {
        _HAND: _of_strips(ecg_strips.hand_held(hand)),
        _RESTING: _of_strips(strip for strip in twelve if strip.label != "AFL"),
    }
    long = {
        name: [
            Answer.of(one, _DEFAULT) for one in _records(name, Source(BEATS[name], RHYTHMS[name]))
        ]
        for name in _INTERVALS
    }
    from_ecg = _records(str(holter), Source(rhythm="atr", qrs=True))
    long[_HOLTER] = [Answer.of(recording, _DEFAULT) for recording in from_ecg]
    flutter = _of_strips(strip for strip in twelve if strip.label == "AFL")
    missed = sum(answer.finding == "no_af" and answer.is_confident for answer in flutter)
    blocks = {
        "findings": answers.findings(strips | long),
        "strips": answers.strips(strips),
        "episodes": answers.episodes(long),
        "flutter": f'  In ptbxl2, {missed} of {len(flutter)} get a plain "No AF found".',
    }
    fill("docs/certainty.md", blocks)
    rows = [
        _row("12-lead ECGs of 10 s (ptbxl2)", strips[_RESTING], by_beat=False),
        _row("Hand-held strips of 30 s (cinc2017)", strips[_HAND], by_beat=False),
        _row("Holter ECGs, by beat (mitdb)", long[_HOLTER], by_beat=True),
        _row("Intervals alone, by beat (afdb)", long["afdb"], by_beat=True),
    ]
    heading = ["In percent", "Se", "Sp", "+P", "Findings that are confident", "Of those, right"]
    fill("README.md", {"headline": table(heading, rows)})


if __name__ == "__main__":
    write()
