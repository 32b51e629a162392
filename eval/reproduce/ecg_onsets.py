"""The table of docs/ecg.md on the episodes of long records."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from afwfdb import Rhythm, read_rhythm
from afwfdb.core.rhythm import is_af
from afwfdb.core.stretches import Spans
from afwfdb.inputs.path import record_list
from eval.lab import Lab, pair, percent, table
from eval.reproduce.ecg_strips import METHODS

_LASTING, _NEAR = 10, 5  # seconds


def _edges(rhythm: Rhythm) -> Spans:
    return Spans.where(rhythm, is_af(rhythm.label), rhythm.end)


def _errors(reference: Rhythm, test: Rhythm) -> Iterator[float]:
    """Seconds from each change between two lasting rhythms to the test's nearest of its kind."""
    true, found = _edges(reference), _edges(test)
    times = np.column_stack([true.start, true.stop]).ravel()
    lasts = np.diff(times, prepend=0, append=reference.end) >= _LASTING * reference.fs
    for row in np.flatnonzero(lasts[:-1] & lasts[1:]):
        apart = np.abs((found.stop if row % 2 else found.start) - times[row]) / reference.fs
        yield float(apart.min(initial=np.inf))


def block(lab: Lab, records: str, both: str, first: str) -> str:
    """For the annotators whose names are one of two prefixes and a method."""
    rows, titles = [], {both: "", first: ", first lead"}
    for prefix, method in product(titles, METHODS):
        scoring = f"afscore -R {records} -a atr {prefix}{method} --by episode -f 0 --bootstrap 0"
        episodes, errors = lab.json(scoring)["tests"][0]["gross"], list[float]()
        for name in record_list(records):
            reference = read_rhythm(name, "atr")
            written = str(lab.folder / name.rpartition("/")[2])
            errors += _errors(reference, read_rhythm(written, prefix + method, fs=reference.fs))
        near = percent(100 * float(np.mean(np.array(errors) <= _NEAR)))
        timing = len(errors), f"{np.median(errors):.1f}", near
        rows.append([f"`{method}`{titles[prefix]}", pair(episodes, "se", "ppv"), *timing])
    heading = ["mitdb", "Episode Se / +P", "Changes", "Median error, s", f"% within {_NEAR} s"]
    return table(heading, rows)
