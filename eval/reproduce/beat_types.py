"""The tables of docs/types.md: ``python -m eval.reproduce.beat_types FOLDER``."""

import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from unittest.mock import patch

import numpy as np

from afwfdb import detect, read
from afwfdb.core.notes import listen
from afwfdb.core.rhythm import is_af
from afwfdb.core.stretches import common, inside
from afwfdb.ecg import fastwide
from afwfdb.inputs.path import record_list
from afwfdb.inputs.record import Record
from afwfdb.scoring.beats import Confusion, Pairs
from eval.beats.databases import folder_of
from eval.fast import corpus
from eval.fast.corpus import flutter_marks
from eval.fast.examples import all_examples
from eval.fast.fitting import fitted
from eval.lab import Lab, fill, pair, percent, table

_PAGE = "docs/types.md"
_PACED = ("102", "104", "107", "217")
_LEARNING = 300  # seconds at the start that EC57 leaves out
_SICK_SINUS = "232"


def compared(names: Sequence[str], signal: str | None = None) -> list[Confusion]:
    """The types of found beats against the reference: all, outside AF, and that without 232."""
    confusions = [Confusion(), Confusion(), Confusion()]
    for name in names:
        record, (recording,) = Record(name), read(name, qrs=True, signal=signal)
        (times, types), fs = record.beats("atr").beats(), recording.intervals.fs
        found, found_types = recording.intervals.beats()
        pairs = Pairs.of(times / fs, types, found / fs, found_types)
        samples = np.rint(pairs.time * fs).astype(np.int64)
        waves = flutter_marks(record, recording.leads[0].length)
        counts = (pairs.time >= _LEARNING) & ~inside(samples, waves)
        outside_af = counts & ~is_af(record.rhythm("atr").at(samples))
        chosen = counts, outside_af, outside_af & (not name.endswith(_SICK_SINUS))
        for confusion, rows in zip(confusions, chosen, strict=True):
            confusion.add(pairs.reference[rows], pairs.test[rows])
    return confusions


def _types(names: Sequence[str]) -> str:
    rows, unpaced = [], [name for name in names if not name.endswith(_PACED)]
    for title, signal in (("Both leads", None), ("First lead", "0")):
        cells = (
            f"{percent(confusion.sensitivity(kind))} / {percent(confusion.predictivity(kind))}"
            for confusion, kind in zip(compared(unpaced, signal), "VSS", strict=True)
        )
        rows.append([title, *cells])
    return table(["Se / +P", "V", "S outside AF", "The same without record 232"], rows)


def _papers(lab: Lab, records: str) -> str:
    rows = []
    for method in ("laplace", "gauss"):
        sources = {f"{method}_found": "--qrs", f"{method}_given": "-a atr"}
        for annotator, options in sources.items():
            lab.run(f"afdetect -R {records} {options} -m {method} -o {annotator} -j 0")
        tests = lab.json(f"afscore -R {records} -a atr {' '.join(sources)} --bootstrap 0")["tests"]
        cells = (f"{pair(test['gross'])} / {percent(test['gross']['f1'])}" for test in tests)
        rows.append([f"`{method}`", *cells])
    return table(["mitdb, Se / Sp / F1", "From the ECG", "From the reference beats"], rows)


def flutter_seconds(name: str) -> list[float]:
    """Of a record's ventricular flutter and fibrillation: all, that marked fast, that called AF."""
    (recording,) = read(name, qrs=True)
    decisions, lead = detect(recording), recording.leads[0]
    marked, fast = flutter_marks(Record(name), lead.length), np.reshape(recording.fast, (-1, 2))
    called = np.column_stack([decisions.series.onset, decisions.series.time])[decisions.af]
    parts = marked, common(marked, fast.astype(np.int64)), common(marked, called)
    return [float(np.diff(part).sum() / lead.fs) for part in parts]


def _held_out_flutter() -> Iterator[list[float]]:
    """The same for each record of cudb, with a rule that was fitted without its fold."""
    examples, leads = all_examples(), list(corpus.cudb())
    for fold in range(corpus.FOLDS):
        with patch.object(fastwide, "shipped_rule", return_value=fitted(examples, fold)):
            found = [flutter_seconds(lead.record) for lead in leads if lead.fold == fold]
        yield from found


def _flutter(groups: Mapping[str, Iterable[list[float]]]) -> str:
    sums = {title: np.sum(list(records), 0) for title, records in groups.items()}
    rows = [[title, *(f"{seconds:,.0f}" for seconds in found)] for title, found in sums.items()]
    return table(["Ventricular flutter and fibrillation", "Seconds", "Fast, wide", "AF"], rows)


def write(lab: Lab) -> None:
    """Rewrite the tables, if the databases with signals are on the WFDB path."""
    mitdb, cudb = folder_of("mitdb"), folder_of("cudb")
    if mitdb is None or cudb is None:
        print(f"reproduce: no signals of mitdb or cudb; kept {_PAGE}", file=sys.stderr)
        return
    groups: dict[str, Iterable[list[float]]] = {
        "mitdb 207": map(flutter_seconds, [f"{mitdb}/207"]),
        "cudb, fitted on": map(flutter_seconds, record_list(f"{cudb}/RECORDS")),
        "cudb, each third held out": _held_out_flutter(),
    }
    with listen(lambda _: None):
        blocks = {"types": _types(record_list(f"{mitdb}/RECORDS")), "flutter": _flutter(groups)}
    fill(_PAGE, blocks | {"papers": _papers(lab, f"{mitdb}/RECORDS")})


if __name__ == "__main__":
    write(Lab(sys.argv[1]))
