"""The strips of the test databases, judged by `net` and by `ecg` on the same beats."""

import csv
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from afwfdb.analysis.detection import Detection
from afwfdb.analysis.episodes import to_rhythm
from afwfdb.core.decisions import AF, OTHER, Decisions
from afwfdb.core.series import RRSeries
from afwfdb.core.signal import Signal
from afwfdb.formats.content import Content
from afwfdb.inputs.path import record_list
from afwfdb.inputs.record import Record
from afwfdb.inputs.signals import open_leads
from afwfdb.inputs.source import Source
from afwfdb.scoring.strips import strip_tally

METHODS = ("net", "ecg")


@dataclass(frozen=True)
class Strip:
    """Some leads, and a label: ``A`` for AF, ``AFL`` for flutter, ``~`` for noise, or another."""

    leads: Sequence[Signal]
    label: str

    def changed(self, change: Callable[[Signal], Signal]) -> "Strip":
        """With something done to each lead."""
        return Strip([change(lead) for lead in self.leads], self.label)

    def first(self, seconds: float) -> "Strip":
        """Its start."""
        return self.changed(lambda s: replace(s, length=min(s.length, round(seconds * s.fs))))


@dataclass(frozen=True)
class Verdict:
    """What a method made of a strip."""

    label: str
    is_judged: bool
    is_af: bool


def hand_held(folder: Path) -> Iterator[Strip]:
    """The test strips of cinc2017."""
    with (folder / "REFERENCE-v3.csv").open(encoding="utf-8") as file:
        labels = {row[0]: row[1] for row in csv.reader(file)}
    for name in record_list(f"{folder}/RECORDS-test"):
        yield Strip(open_leads(Record(name), None), labels[name.removeprefix(f"{folder}/")])


def resting_labels(folder: Path) -> dict[str, str]:
    """The label of each record of ludb, from its header."""
    labels = {}
    for name in record_list(f"{folder}/RECORDS"):
        (rhythm,) = re.findall("#Rhythm: (.*)", Path(f"{name}.hea").read_text(encoding="utf-8"))
        labels[name] = "A" if "fibrillation" in rhythm else "AFL" if "flutter" in rhythm else "N"
    return labels


def hospital_labels(folder: Path) -> dict[str, str]:
    """The label of each test record of ptbxl2."""
    with (folder / "labels.csv").open(encoding="utf-8") as file:
        rhythms = {f"{folder}/{row['record']}": row["rhythm"] for row in csv.DictReader(file)}
    return {
        name: "AFL" if "AFLT" in rhythms[name] else "A" if "AFIB" in rhythms[name] else "N"
        for name in record_list(f"{folder}/RECORDS-test")
    }


def resting(labels: Mapping[str, str], lead: str | None) -> list[Strip]:
    """One lead of each of some labelled records, or all."""
    return [Strip(open_leads(Record(name), lead), label) for name, label in labels.items()]


def _verdict(strip: Strip, decisions: Decisions) -> Verdict:
    truth = AF if strip.label == "A" else OTHER
    counts = strip_tally(strip.label, truth, to_rhythm([decisions]), strip.leads[0].length).counts
    return Verdict(strip.label, not counts["undecided"], counts["tp"] + counts["fp"] > 0)


def judged(strips: Sequence[Strip]) -> dict[str, list[Verdict]]:
    """The verdicts of each method."""
    detections = {method: Detection.of(method, {}) for method in METHODS}
    found: dict[str, list[Verdict]] = {method: [] for method in METHODS}
    for strip in strips:
        recording = Source().of_content(Content({}, leads=strip.leads), "strip")
        series = RRSeries.join(list(recording.shaped()))
        for method, detection in detections.items():
            found[method].append(_verdict(strip, Decisions.join(list(detection.judge([series])))))
    return found
