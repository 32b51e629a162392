"""The library's front door: the commands' work on arrays and on `wfdb.Annotation`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from afwfdb.analysis.detection import Detection
from afwfdb.analysis.episodes import to_rhythm
from afwfdb.analysis.output import check_replaceable
from afwfdb.core import logins
from afwfdb.core.decisions import Decisions
from afwfdb.core.errors import InputError, UsageError
from afwfdb.core.rhythm import Rhythm
from afwfdb.core.series import MAX_GAP, RRSeries
from afwfdb.detectors import ECG
from afwfdb.formats.content import Content
from afwfdb.formats.files import write_atomic
from afwfdb.formats.wfdb import convert, mit
from afwfdb.formats.wfdb.codes import MNEMONICS
from afwfdb.inputs.reader import recordings
from afwfdb.inputs.record import Record
from afwfdb.inputs.recording import Recording
from afwfdb.inputs.source import Source
from afwfdb.scoring.compare import Comparison
from afwfdb.scoring.protocol import Protocol
from afwfdb.scoring.tally import Tally

if TYPE_CHECKING:
    from collections.abc import Sequence
    from os import PathLike

    from numpy.typing import ArrayLike


def read(
    name: str | PathLike[str],
    annotator: str | None = None,
    *,
    rhythm: str | None = None,
    fs: float | None = None,
    qrs: bool = False,
    signal: str | int | Sequence[str | int] | None = None,
    unit: str | None = None,
    column: str | int | None = None,
    times: bool | None = None,
    finder: str | None = None,
) -> list[Recording]:
    """The recordings in a file, a record or a folder, as ``rr2dat NAME`` reads them.

    The other parameters are rr2dat's options; ``times=False`` is ``--intervals``, and `signal`
    may be a list.
    """
    if isinstance(signal, list | tuple):
        signal = ",".join(map(str, signal))
    signal, column = (None if value is None else str(value) for value in (signal, column))
    source = Source(
        annotator, rhythm, fs, qrs, signal, unit=unit, column=column, times=times, finder=finder
    )
    found = []
    for recording in recordings(logins.hide(str(name)), source):
        if not recording.finds_beats:
            recording.whole()  # a file is read once, in order
        found.append(recording)
    return found


def read_record(
    record: str, annotator: str | None = None, *, rhythm: str | None = None, fs: float | None = None
) -> RRSeries:
    """The intervals of a record on the WFDB path, as ``rr2dat -r`` reads them.

    Parameters
    ----------
    annotator
        The beat file. By default the first of atr, qrs and ecg with beats, else the signals.
    rhythm
        The annotator of the reference rhythm, if not the beat file.
    fs
        The sampling frequency, if no file states it.
    """
    return Source(annotator, rhythm, fs).read(record)


def read_text(
    path: str | PathLike[str],
    *,
    unit: str | None = None,
    column: str | None = None,
    fs: float | None = None,
    times: bool | None = None,
) -> RRSeries:
    """The intervals in a text file of one record. The keywords are rr2dat's options."""
    first, *others = read(path, unit=unit, column=column, fs=fs, times=times)
    if others:
        raise InputError(f"{path} holds several records")
    return first.intervals


def read_rhythm(record: str, annotator: str, *, fs: float | None = None) -> Rhythm:
    """The rhythm labels of a record's annotator."""
    return Record(record, fs).rhythm(annotator)


def _from_wfdb(annotation: Any) -> tuple[mit.Annotations, float]:
    if not annotation.fs:
        raise UsageError("the wfdb.Annotation has no sampling frequency; set its fs")
    known = {sign: code for code, sign in enumerate(MNEMONICS)}
    codes = np.array([known.get(sign, 0) for sign in annotation.symbol], dtype=np.int64)
    texts = {row: text.encode()[:255] for row, text in enumerate(annotation.aux_note or ()) if text}
    found = mit.Annotations.build(np.asarray(annotation.sample, dtype=np.int64), codes, texts)
    return convert.in_order(found, str(annotation.record_name)), float(annotation.fs)


def _as_series(beats: Any) -> RRSeries:
    if isinstance(beats, RRSeries):
        return beats
    if isinstance(beats, Recording):
        return beats.intervals
    if not hasattr(beats, "symbol"):
        return RRSeries.from_seconds(beats)
    found, fs = _from_wfdb(beats)
    series = convert.to_series(found, fs, str(beats.record_name))
    return convert.labelled(series, convert.to_rhythm(found, fs))


def rhythm_of(labels: Any) -> Rhythm:
    """The rhythm labels of `Decisions`, or of a `wfdb.Annotation`."""
    if isinstance(labels, Rhythm):
        return labels
    if isinstance(labels, Decisions):
        return to_rhythm([labels])
    return convert.to_rhythm(*_from_wfdb(labels))


def detect(
    beats: Any,
    method: str | None = None,
    *,
    max_gap: float = MAX_GAP,
    min_duration: float = 0.0,
    min_gap: float = 0.0,
    **parameters: Any,
) -> Decisions:
    """Decide for each interval whether it is AF.

    Parameters
    ----------
    beats
        A `Recording`, an `RRSeries`, a `wfdb.Annotation`, or an array of intervals in seconds.
    method
        One of `METHODS`, or ``ecg`` for a `Recording` with an ECG. The default is afdetect's:
        ``ecg`` for a `Recording` whose beats are found in its ECG, and else ``net``.
    max_gap, min_duration, min_gap
        In seconds, as afdetect's options.
    parameters
        The method's own, named like afdetect's options: ``window=32``, ``pvc_guard=True``.
    """
    rules = {"max_gap": max_gap, "min_gap": min_gap, "min_duration": min_duration}
    detection = Detection.of(method, parameters, **rules)
    if isinstance(beats, Recording) and detection.on(beats).detector.reads_shapes:
        return Decisions.join(list(detection.decide(beats)))
    if detection.detector.reads_shapes:
        raise UsageError("intervals have no ECG for the method ecg; use net, or detect_ecg")
    return Decisions.join(list(detection.judge([_as_series(beats)])))


def detect_ecg(
    samples: ArrayLike, fs: float, *, finder: str | None = None, **options: Any
) -> Decisions:
    """Find the beats in an ECG, and decide on each by the method ``ecg``.

    Parameters
    ----------
    samples, fs, finder
        As in `find_beats`, but the samples may also be a matrix of leads, either way round.
    options
        The keywords of `detect`, such as `threshold`, `model` and `min_duration`.

    Returns
    -------
    Decisions whose times are sample numbers, and whose series has the type of each beat.
    Unreadable stretches have no intervals.
    """
    from afwfdb.ecg.beats import checked_leads

    content = Content({}, leads=checked_leads(samples, fs))
    return detect(Source(finder=finder).of_content(content, "the ECG"), ECG, **options)


def score(reference: Any, test: Any, beats: Any = None, **protocol: Any) -> Tally:
    """Compare a test rhythm with a reference, as afscore does.

    Parameters
    ----------
    reference, test
        A `Rhythm`, `Decisions` or `wfdb.Annotation`.
    beats
        What `detect` takes; by default the beats of `test`, if that is `Decisions`.
    protocol
        ``by``, ``flutter``, ``window``, ``pure``, ``start``, ``stop``, ``shortest``, ``strict``.
    """
    if beats is None and isinstance(test, Decisions):
        beats = test.series
    series, truth = None if beats is None else _as_series(beats), rhythm_of(reference)
    fs = truth.fs if series is None else series.fs
    comparison = Comparison(truth.on_clock(fs), rhythm_of(test).on_clock(fs), Protocol(**protocol))
    return comparison.tally(series)


def write_rhythm(path: str | PathLike[str], labels: Any) -> None:
    """Write rhythm labels as a WFDB annotation file, such as ``100.af``; never over beats."""
    check_replaceable(str(path))
    write_atomic(str(path), mit.encode(convert.from_rhythm(rhythm_of(labels))))
