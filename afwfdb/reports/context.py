"""What a record's other files add to a report: length, noise marks, ECG and reference."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from afwfdb.core.arrays import Ints
from afwfdb.core.errors import AfwfdbError, InputError
from afwfdb.core.notes import listen, note
from afwfdb.core.rhythm import Rhythm
from afwfdb.core.series import RRSeries
from afwfdb.core.signal import Signal
from afwfdb.formats.wfdb.codes import SIGNS, among
from afwfdb.inputs import path
from afwfdb.inputs.record import Record
from afwfdb.reports import labels
from afwfdb.reports.summary import Origin, Report

_NOISE = "~|["  # a change of signal quality, an artefact, and ventricular fibrillation


def noise_marks(record: Record, series: RRSeries) -> Ints:
    """When the annotator of some beats marked noise."""
    found = record.find(series.about["annotator"]) if "annotator" in series.about else None
    if found is None:
        return np.zeros(0, np.int64)
    return found.time[among(SIGNS.take(found.code), _NOISE)]


def leads_of(record: Record, wanted: str | None) -> Sequence[Signal]:
    """Its ECG leads. A report does without those that cannot be read."""
    from afwfdb.inputs.signals import open_leads

    try:
        return open_leads(record, wanted) if record.has_signals() else ()
    except InputError as error:
        note(f"no ECG strips: {error}")
        return ()


def record_of(series: RRSeries) -> Record | None:
    """The record that a stream came from, if it is on the path and still has the same beats."""
    about = series.about
    if not len(series) or path.is_url(series.record) or not {"annotator", "rhythm"} & set(about):
        return None
    with suppress(AfwfdbError), listen(lambda _: None):
        record = Record(series.record)
        whole = record.beats(about["annotator"]) if "annotator" in about else series
        times = whole.time[whole.time.searchsorted(series.time[0]) :][: len(series)]
        if whole.fs == series.fs and np.array_equal(times, series.time):
            return record
    return None


def reference_of(report: Report, rhythm: Rhythm, annotator: str | None) -> Report:
    """The report on another rhythm of the same recording."""
    origin = Origin(labels=annotator)
    return replace(report, rhythm=rhythm.on_clock(report.fs), decisions=None, origin=origin)


def carried_reference(report: Report, record: Record | None) -> Report | None:
    """The reference that the intervals carry, at its exact times if its file is at hand."""
    series = report.series
    if np.all(series.rhythm == "?"):
        return None
    annotator = series.about.get("rhythm", series.about.get("annotator"))
    with suppress(AfwfdbError), listen(lambda _: None):
        if record is not None and annotator:
            exact = record.rhythm(annotator).on_clock(series.fs)
            if np.array_equal(exact.at(series.time), series.rhythm):
                part = labels.cropped(exact, report.start, report.stop)
                return reference_of(report, part, annotator)
    found = reference_of(report, labels.of_beats(series, report.rhythm.end), annotator)
    return replace(found, origin=replace(found.origin, to_the_beat=True))
