"""The library's front door: the commands' work on arrays and on `wfdb.Annotation`."""

from __future__ import annotations

from itertools import islice
from os import PathLike, fspath
from typing import TYPE_CHECKING, Any

from afwfdb import __version__
from afwfdb.analysis.detection import Detection
from afwfdb.analysis.episodes import to_rhythm
from afwfdb.analysis.output import check_replaceable
from afwfdb.analysis.review import Review
from afwfdb.core import logins
from afwfdb.core.decisions import Decisions
from afwfdb.core.errors import InputError, UsageError
from afwfdb.core.rhythm import Rhythm
from afwfdb.core.series import MAX_GAP, RRSeries
from afwfdb.detectors import ECG
from afwfdb.formats.content import Content
from afwfdb.formats.files import write_atomic
from afwfdb.formats.peekable import Opened
from afwfdb.formats.wfdb import convert, mit
from afwfdb.formats.wfdb.times import Time
from afwfdb.inputs import held, names
from afwfdb.inputs.episodes import EpisodeTable
from afwfdb.inputs.reader import recordings
from afwfdb.inputs.record import Record
from afwfdb.inputs.recording import Recording
from afwfdb.inputs.source import Source
from afwfdb.inputs.span import Span
from afwfdb.reports.inputs import Inputs
from afwfdb.reports.result import Result
from afwfdb.reports.summary import Origin
from afwfdb.scoring.compare import Comparison
from afwfdb.scoring.protocol import Protocol
from afwfdb.scoring.tally import Tally

if TYPE_CHECKING:
    from collections.abc import Callable, Iterator, Sequence

    from numpy.typing import ArrayLike

    from afwfdb.reports.assembly import Reported


def _as_option(value: object) -> str | None:
    if isinstance(value, list | tuple):
        return ",".join(map(str, value))
    return None if value is None else str(value)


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
    signal, column = _as_option(signal), _as_option(column)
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


def rhythm_of(labels: Any) -> Rhythm:
    """The rhythm labels of a report, of `Decisions`, or of a `wfdb.Annotation`."""
    if isinstance(labels, Rhythm):
        return labels
    if isinstance(labels, Result):
        return labels.rhythm
    if isinstance(labels, Decisions):
        return to_rhythm([labels])
    return held.rhythm_in(labels)


def detect(
    beats: Any,
    method: str | Callable[[Any], Any] | None = None,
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
        What `read` returns will do, if that is one recording.
    method
        One of `METHODS`, or ``ecg`` for a `Recording` with an ECG. The default is afdetect's:
        ``ecg`` for a `Recording` whose beats are found in its ECG, and else ``net``. Or a function
        of your own, from intervals in seconds to a score for each; AF is over `threshold` (0.5).
    max_gap, min_duration, min_gap
        In seconds, as afdetect's options.
    parameters
        The method's own, named like afdetect's options: ``window=32``, ``pvc_guard=True``.
    """
    rules = {"max_gap": max_gap, "min_gap": min_gap, "min_duration": min_duration}
    detection = Detection.of(method, parameters, **rules)
    beats = held.recording_of(beats, Source()) if held.is_wfdb_record(beats) else held.only(beats)
    if isinstance(beats, Recording) and detection.on(beats).detector.reads_shapes:
        return Decisions.join(list(detection.decide(beats)))
    if detection.detector.reads_shapes:
        raise UsageError("intervals have no ECG for the method ecg; use net, or detect_ecg")
    return Decisions.join(list(detection.judge([held.series_of(beats)])))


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


def _review(table: Any) -> Review | None:
    if table is None:
        return None
    if isinstance(table, str | PathLike):
        return Review(EpisodeTable.of(Opened.file(fspath(table))))
    return Review(EpisodeTable.of(held.table_text(table)))


def report(
    recording: Any,
    fs: float | None = None,
    *,
    method: str | Callable[[Any], Any] | None = None,
    review: Any = None,
    reference: str | PathLike[str] | None = None,
    annotator: str | None = None,
    labels: str | PathLike[str] | None = None,
    qrs: bool = False,
    signal: str | int | Sequence[str | int] | None = None,
    unit: str | None = None,
    column: str | int | None = None,
    times: bool | None = None,
    finder: str | None = None,
    start: str | float = 0,
    stop: str | float = "e",
    min_gap: float = 0.0,
    min_duration: float = 0.0,
    **parameters: Any,
) -> Result:
    """The report on one recording, as ``afreport`` makes it.

    Parameters
    ----------
    recording
        A file or record; a `Recording`, or what `read` returns; a `wfdb.Record` or
        `wfdb.Annotation`; intervals; or with `fs` an ECG, as one lead or a matrix either way round.
    method, min_gap, min_duration, parameters
        As in `detect`.
    review
        An episode table: a file, a DataFrame, or a list of ``(start, end, label)``.
    reference, labels
        An annotator or an episode table, to set beside the result or to report in its place.
    annotator, qrs, signal, unit, column, times, finder
        As in `read`. In an array, `unit` is ``s`` or ``ms``, or for an ECG ``mV``, ``uV`` or ``V``.
    start, stop
        The part to report, in seconds or as -f and -t take it.
    """
    rules = {"min_gap": min_gap, "min_duration": min_duration}
    span = Span(Time.parse(str(start)), Time.parse(str(stop)))
    how = annotator, None, fs, qrs, _as_option(signal), span, unit, _as_option(column), times
    inputs = Inputs(
        Source(*how, finder=finder, beats_option="annotator="),
        Detection.of(method, parameters, **rules).decide,
        bool(method or parameters or qrs or finder),
        Origin(
            labels=_as_option(labels),
            min_gap=min_gap,
            min_duration=min_duration,
            version=__version__,
        ),
        _as_option(reference),
        _review(review),
    )
    if isinstance(recording, str | PathLike):
        name = logins.hide(fspath(recording))
        inside = names.in_folder(name, inputs.source) or [name]
        reports: Iterator[Reported] = (r for one in inside for r in inputs.named(one, False))
    elif labels or annotator:
        raise UsageError("labels and annotator name files of a record; pass the record's name")
    else:
        reports = inputs.held(held.recording_of(recording, inputs.source))
    found = list(islice(reports, 2))
    if len(found) != 1:
        count = "several recordings" if found else "no recording"
        raise UsageError(f"{recording} holds {count}; report on each of afwfdb.read(...) in turn")
    return Result(*found[0])


def score(reference: Any, test: Any, beats: Any = None, **protocol: Any) -> Tally:
    """Compare a test rhythm with a reference, as afscore does.

    Parameters
    ----------
    reference, test
        A report, a `Rhythm`, `Decisions` or a `wfdb.Annotation`.
    beats
        What `detect` takes; by default the beats of `test`, if it has any.
    protocol
        ``by``, ``flutter``, ``window``, ``pure``, ``start``, ``stop``, ``shortest``, ``strict``.
    """
    decisions = test.decisions if isinstance(test, Result) else test
    if beats is None and isinstance(decisions, Decisions):
        beats = decisions.series
    series, truth = None if beats is None else held.series_of(beats), rhythm_of(reference)
    fs = truth.fs if series is None else series.fs
    comparison = Comparison(truth.on_clock(fs), rhythm_of(test).on_clock(fs), Protocol(**protocol))
    return comparison.tally(series)


def write_rhythm(path: str | PathLike[str], labels: Any) -> None:
    """Write rhythm labels as a WFDB annotation file, such as ``100.af``; never over beats."""
    check_replaceable(str(path))
    write_atomic(str(path), mit.encode(convert.from_rhythm(rhythm_of(labels))))
