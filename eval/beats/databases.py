"""The test databases as cases, and the score of a finder on them."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from wfdb.processing import compare_annotations

from afwfdb.core.arrays import Floats, Ints, Strings
from afwfdb.core.signal import Signal
from afwfdb.core.stretches import inside, runs
from afwfdb.formats.wfdb.codes import MNEMONICS
from afwfdb.inputs import path
from afwfdb.inputs.record import Record
from afwfdb.inputs.signals import open_leads

Finder = Callable[[Floats, float], Ints]

_MATCH_SECONDS = 0.15  # as in bxb
_TELE_FS = 500
_LAST_FILES = {
    "cinc2017": "REFERENCE-v3.csv",
    "mitdb": "234.dat",
    "tele": "249.csv",
    "ludb": "200.dat",
    "nstdb": "ma.dat",
    "cudb": "RECORDS",
    "ptbxl2": "labels.csv",
}


@dataclass(frozen=True)
class Case:
    """A lead, its reference beats with their types, and the stretches that are not scored."""

    signal: Signal
    beats: Ints
    types: Strings
    masked: Ints


def folder_of(database: str) -> Path | None:
    """The first local folder on the WFDB path that has all the signals of a database."""
    files = (Path(entry, database, _LAST_FILES[database]) for entry in path.search_path())
    return next((file.resolve().parent for file in files if file.exists()), None)


def mitdb(names: Iterable[str]) -> Iterator[Case]:
    """The first lead of some records, without their ventricular flutter."""
    for name in names:
        record = Record(name)
        marks = record.annotations("atr")
        is_edge = np.isin(marks.code, [MNEMONICS.index("["), MNEMONICS.index("]")])
        masked = marks.time[is_edge].reshape(-1, 2)
        yield Case(open_leads(record, "0")[0], *record.beats("atr").beats(), masked)


def tele(files: Iterable[Path]) -> Iterator[Case]:
    """Dry-electrode strips, outside both of their masks."""
    for file in files:
        samples, is_beat, *masks = np.loadtxt(file, delimiter=",").T
        beats = np.flatnonzero(is_beat)
        masked = runs(np.any(masks, axis=0))
        yield Case(Signal.of(samples, _TELE_FS), beats, np.full(len(beats), "?"), masked)


def ludb(names: Iterable[str]) -> Iterator[Case]:
    """Each of the 12 leads, from the first beat that is marked in lead II to the last."""
    for name in names:
        record = Record(name)
        beats, types = record.beats("ii").beats()
        for signal in open_leads(record, None):
            near = int(_MATCH_SECONDS * signal.fs)
            masked = np.array([[0, beats[0] - near], [beats[-1] + near, signal.length]])
            yield Case(signal, beats, types, masked)


@dataclass
class Score:
    """Matched, missed and false beats, and the error of each interval between normal beats."""

    matched: int = 0
    missed: int = 0
    false: int = 0
    errors: list[Floats] = field(default_factory=list)

    @classmethod
    def of(cls, finder: Finder, cases: Iterable[Case]) -> "Score":
        """The gross score of a finder."""
        score = cls()
        for case in cases:
            score.add(case, finder(case.signal.samples, case.signal.fs))
        return score

    def add(self, case: Case, found: Ints) -> None:
        """Count the beats that were found in one case."""
        fs, is_scored = case.signal.fs, ~inside(case.beats, case.masked)
        beats, found = case.beats[is_scored], found[~inside(found, case.masked)]
        partner = np.full(len(beats), -1)
        if len(beats) and len(found):
            window = int(_MATCH_SECONDS * fs) + 1  # wfdb leaves out the end
            partner = compare_annotations(beats, found, window).matching_sample_nums
            is_normal = (partner >= 0) & (case.types[is_scored] == "N")
            errors = np.abs(np.diff(found[partner] - beats)) * 1000 / fs
            self.errors.append(errors[is_normal[1:] & is_normal[:-1]])
        matched = int(np.count_nonzero(partner >= 0))
        self.matched += matched
        self.missed += len(beats) - matched
        self.false += len(found) - matched

    @property
    def se(self) -> float:
        """Sensitivity, in percent."""
        return 100 * self.matched / (self.matched + self.missed)

    @property
    def ppv(self) -> float:
        """Positive predictivity, in percent."""
        return 100 * self.matched / (self.matched + self.false)

    def error(self, quantile: float = 0.5) -> float:
        """A quantile of the intervals' errors, in ms."""
        return float(np.quantile(np.concatenate(self.errors), quantile))
