"""Scores a model on the records that were held out, as `afdetect` would read them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from afwfdb.analysis.driver import run_detector
from afwfdb.core.decisions import AF, UNKNOWN, Decisions, States
from afwfdb.core.notes import listen
from afwfdb.core.series import RRSeries
from afwfdb.detectors.base import Detector
from afwfdb.detectors.ecg import Evidence
from afwfdb.formats.native.ecgmodel import EcgModel
from afwfdb.formats.native.printing import Row
from afwfdb.inputs.source import Source
from afwfdb.training.ecg.corpus import NOISY_KIND, Case, Entry
from afwfdb.training.net.corpus import OWN

_LOST = 0.016
_LEADS = {"ptbxl": (None, "0"), "aftdb": (None, "0"), "svdb": (None, "0")}  # all, and the first


@dataclass(frozen=True, eq=False)
class Trial:
    """One lead of a record, with the label of each interval."""

    kind: str
    series: RRSeries
    label: States


def trials(entry: Entry, case: Case, source: Source) -> Iterator[Trial]:
    """The user's record as it was read, or the beats that are found in some leads of another."""
    if entry.kind == OWN:
        sources = [source]
    else:
        leads = _LEADS.get(entry.kind.split()[0], (None,))
        sources = [Source(qrs=True, signal=lead) for lead in leads]
    for one in sources:
        with listen(lambda _: None):
            series = RRSeries.join(list(one.of_record(entry.name).shaped()))
        times = series.time * (case.series.fs / series.fs)
        label = case.label.take(case.series.time.searchsorted(times), mode="clip")
        yield Trial(entry.name if entry.kind == OWN else case.kind, series, label)


def noise_limit(model: EcgModel, strips: Iterable[Trial]) -> float:
    """The limit that leaves only `_LOST` of the strips that are not noisy unjudged."""
    levels = []
    for strip in strips:
        series, shapes = strip.series, strip.series.shapes
        if strip.kind != NOISY_KIND and shapes is not None and len(series):
            levels.append(np.median(Evidence.of(model, series, shapes).noise(shapes)))
    return round(float(np.quantile(levels, 1 - _LOST)), 2)


def _counts(trial: Trial, detector: Detector) -> list[int]:
    """Intervals in AF, those of them found, other intervals, those of them called AF, unjudged."""
    with listen(lambda _: None):
        state = Decisions.join(list(run_detector([trial.series], detector))).state
    af, other, called = trial.label == 1, trial.label == 0, state == AF
    masks = af, af & called, other, other & called, state == UNKNOWN, state >= 0
    return [int(mask.sum()) for mask in masks]


def _percent(part: int, whole: int) -> str:
    return f"{100 * part / whole:.1f}" if whole else "-"


def table(held: Iterable[Trial], detectors: Mapping[str, Detector]) -> list[Row]:
    """For each kind of record and each detector: Se, Sp and the unjudged, in percent of beats."""
    counts = defaultdict(list)
    for trial in held:
        counts[trial.kind].append([_counts(trial, detector) for detector in detectors.values()])
    names = [f"{name} {what}" for name in detectors for what in ("Se", "Sp", "UNK")]
    rows: list[Row] = [["Held out", "Leads", *names]]
    for kind, each in sorted(counts.items()):
        cells = []
        for af, found, other, false, unknown, total in np.sum(each, axis=0).tolist():
            cells += [_percent(found, af), _percent(other - false, other), _percent(unknown, total)]
        rows.append([kind, str(len(each)), *cells])
    return rows
