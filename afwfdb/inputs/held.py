"""Recordings of what a Python user holds: arrays, tables, and the objects of `wfdb`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from os import PathLike
from typing import Any

import numpy as np

from afwfdb.core.arrays import Floats
from afwfdb.core.decisions import Decisions
from afwfdb.core.errors import InputError, UsageError
from afwfdb.core.rhythm import Rhythm
from afwfdb.core.series import MAX_GAP, RRSeries
from afwfdb.core.signal import Signal
from afwfdb.formats import leads
from afwfdb.formats.content import Content
from afwfdb.formats.peekable import Opened
from afwfdb.formats.tables import guard
from afwfdb.formats.wfdb import convert, mit
from afwfdb.formats.wfdb.codes import MNEMONICS
from afwfdb.formats.wfdb.times import Clock
from afwfdb.inputs.recording import Recording
from afwfdb.inputs.source import Source

_RISING = 12  # values, each over the one before it, are times rather than intervals or samples
_CHECKED = 1 << 15  # values that are looked at to tell a signal from intervals
_GIVE_FS = "for an ECG, give its sampling frequency as in fs=250"


def _annotations(annotation: Any) -> tuple[mit.Annotations, float]:
    if not annotation.fs:
        raise UsageError("the wfdb.Annotation has no sampling frequency; set its fs")
    known = {sign: code for code, sign in enumerate(MNEMONICS)}
    codes = np.array([known.get(sign, 0) for sign in annotation.symbol], dtype=np.int64)
    texts = {row: text.encode()[:255] for row, text in enumerate(annotation.aux_note or ()) if text}
    found = mit.Annotations.build(np.asarray(annotation.sample, dtype=np.int64), codes, texts)
    return convert.in_order(found, str(annotation.record_name)), float(annotation.fs)


def rhythm_in(annotation: Any) -> Rhythm:
    """The labels of a `wfdb.Annotation`."""
    if not hasattr(annotation, "symbol"):
        raise UsageError(
            f"a {type(annotation).__name__} holds no rhythm labels; give a report, Decisions, a "
            "wfdb.Annotation or what read_rhythm returns"
        )
    return convert.to_rhythm(*_annotations(annotation))


def only(held: Any) -> Any:
    """The one recording in what `read` returns. Anything else stays as it is."""
    if not (isinstance(held, list | tuple) and held and isinstance(held[0], Recording)):
        return held
    if len(held) > 1:
        raise UsageError(
            f"these are {len(held)} recordings, such as {held[0].name}; pass one, or loop over them"
        )
    return held[0]


def _numbers(held: Any) -> Floats:
    """pandas has missing values of its own."""
    try:
        if hasattr(held, "to_numpy"):
            return np.asarray(held.to_numpy(dtype=np.float64, na_value=np.nan))
        if isinstance(held, np.ndarray) and held.dtype.kind in "iuf":
            return held
        if not isinstance(held, str | bytes) and np.ndim(held) and not np.iscomplexobj(held):
            return np.asarray(held, dtype=np.float64)
    except (TypeError, ValueError):
        pass
    hint = "; read it with afwfdb.read" if isinstance(held, str | PathLike) else ""
    raise InputError(
        f"this {type(held).__name__} is no row or matrix of real numbers, and no recording{hint}"
    )


def _are_rising(values: Floats) -> bool:
    return len(values) >= _RISING and bool(np.all(np.diff(values[:_CHECKED]) > 0))


def series_of(beats: Any) -> RRSeries:
    """The intervals of a `Recording`, of a `wfdb.Annotation`, or in a row of seconds."""
    beats = only(beats)
    if isinstance(beats, RRSeries):
        return beats
    if isinstance(beats, Recording):
        return beats.intervals
    if not hasattr(beats, "symbol") or hasattr(beats, "to_numpy"):
        values = _numbers(beats)
        return RRSeries.from_seconds(values.ravel() if 1 in values.shape[1:] else values)
    found, fs = _annotations(beats)
    series = convert.to_series(found, fs, str(beats.record_name))
    return convert.labelled(series, convert.to_rhythm(found, fs))


def _intervals(held: Any, unit: str | None) -> RRSeries:
    """A row of numbers as intervals, unless it looks like anything else."""
    if unit not in (None, "s", "ms"):
        raise UsageError(f"the unit of intervals is s or ms, not {unit!r}; {_GIVE_FS}")
    values = np.atleast_1d(np.squeeze(_numbers(held)))
    if values.ndim != 1 or (unit is None and guard.is_sampled(values[:_CHECKED].astype(float))):
        raise UsageError(f"these values are not one row of RR intervals; {_GIVE_FS}")
    if not len(values):
        raise InputError("there are no intervals: the input is empty")
    if np.isnan(values).any():
        raise InputError("the intervals hold NaN; drop those, or pass RRSeries.from_beats")
    if unit is None and _are_rising(values):
        raise InputError("these values rise like beat times; pass their differences, in seconds")
    if unit is None and np.median(values) > MAX_GAP:
        raise InputError(
            f'intervals are in seconds; these look like milliseconds, so give unit="ms"; {_GIVE_FS}'
        )
    return RRSeries.from_seconds(values / 1000 if unit == "ms" else values)


def _chosen(
    columns: Sequence[Any], names: Sequence[str], units: Sequence[str | None], source: Source
) -> list[Signal]:
    """The leads among named columns, in millivolts where their unit is known."""
    from afwfdb.ecg.beats import checked_signal

    places = leads.choose(names, units, source.signal, "the ECG")
    signals = []
    for place in places:
        scale, values = leads.millivolts(units[place]), _numbers(columns[place])
        if _are_rising(values):
            raise InputError(
                "these values rise like times, not like an ECG; for beat samples, pass "
                "RRSeries.from_beats(samples, fs)"
            )
        signal = checked_signal(values if scale in (None, 1) else values * scale, source.fs)
        signals.append(replace(signal, name=names[place], unit="mV" if scale else None))
    return signals


def _of_samples(held: Any, source: Source, unit: str | None) -> list[Signal]:
    from afwfdb.ecg.beats import rows_of

    if unit is not None and leads.millivolts(unit) is None:
        raise UsageError(f"with fs the values are an ECG, whose unit is mV, uV or V, not {unit!r}")
    if hasattr(held, "columns") and any(leads.is_lead(str(name)) for name in held.columns):
        names, columns = zip(*((str(name), column) for name, column in held.items()), strict=True)
        return _chosen(columns, names, [unit] * len(names), source)
    rows = rows_of(_numbers(held))
    names = [str(number) for number in range(len(rows))] if len(rows) > 1 else ["ECG"]
    if len(rows) > 1 and source.signal is None:  # every row but one of times
        kept = [name for name, row in zip(names, rows, strict=True) if not _are_rising(row)]
        source = replace(source, signal=",".join(kept or names))
    return _chosen(list(rows), names, [unit] * len(rows), source)


def _of_wfdb(samples: Any, fields: dict[str, Any], source: Source) -> Content:
    if samples is None:
        raise InputError("the wfdb.Record has no physical signals; read it with wfdb.rdrecord")
    if source.fs not in (None, fields["fs"]):
        raise UsageError(f"the record says {fields['fs']:g} Hz, not {source.fs}; leave out fs")
    names = [name or f"signal {number}" for number, name in enumerate(fields["sig_name"])]
    about = {"record": fields["record_name"]} if fields.get("record_name") else {}
    if time := fields.get("base_time"):
        day = fields.get("base_date")
        seconds = (datetime.combine(datetime.min, time) - datetime.min).total_seconds()
        about["start"] = str(Clock.of(day, seconds))
    source = replace(source, fs=fields["fs"])
    return Content(about, leads=_chosen(list(samples.T), names, fields["units"], source))


def is_wfdb_record(held: Any) -> bool:
    """Whether it comes from `wfdb.rdrecord` or `wfdb.rdsamp`."""
    is_pair = isinstance(held, tuple) and len(held) == 2 and isinstance(held[1], dict)
    return is_pair or hasattr(held, "p_signal")


def recording_of(held: Any, source: Source) -> Recording:
    """Numbers are an ECG if the source has an `fs`, and else intervals."""
    held, unit, source = only(held), source.unit, replace(source, unit=None)
    if isinstance(held, Recording):
        return held
    if is_wfdb_record(held) and isinstance(held, tuple):
        content = _of_wfdb(held[0], held[1], source)
    elif is_wfdb_record(held):
        is_digital = held.p_signal is None and held.d_signal is not None
        content = _of_wfdb(held.dac() if is_digital else held.p_signal, vars(held), source)
    elif isinstance(held, Signal):
        content = Content({}, leads=[held])
    elif isinstance(held, RRSeries | Decisions):
        content = Content((held.series if isinstance(held, Decisions) else held).about, [held])
    elif hasattr(held, "aux_note") and hasattr(held, "symbol"):
        about = {"record": str(held.record_name)}
        content = Content(about, [replace(series_of(held), about=about)])
    elif source.fs is None:
        content = Content({}, [_intervals(held, unit)])
    else:
        content = Content({}, leads=_of_samples(held, source, unit))
    return source.of_content(content, "the ECG" if content.leads else "the input")


def table_text(table: Any) -> Opened:
    """The text of an episode table that is a DataFrame, or rows of a start, an end and a label."""
    if hasattr(table, "to_csv"):
        return Opened.of_text([table.to_csv(index=False)], "the table", None)
    try:
        lines = [",".join(map(str, (*row, "AF")[:3])) + "\n" for row in table]
    except TypeError:
        raise UsageError(
            "a review is a file, a DataFrame or a list of (start, end, label)"
        ) from None
    return Opened.of_text(["start,end,label\n", *lines], "the table", None)
