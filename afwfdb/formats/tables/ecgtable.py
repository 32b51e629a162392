"""Whether any table holds an ECG, and in which columns."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from afwfdb.core.errors import InputError
from afwfdb.formats import leads
from afwfdb.formats.hints import Hints
from afwfdb.formats.tables import cells, guard, rowrate
from afwfdb.formats.tables.column import TIME, Column, named_column, names_intervals
from afwfdb.formats.tables.layout import Timeline, clock_at
from afwfdb.formats.tables.sample import Sample
from afwfdb.formats.tables.waveform import Channel, Waveform
from afwfdb.formats.wfdb.times import Clock

_RATE = re.compile(
    r"(?:sampl(?:e|ing)[ _-]?(?:rate|freq\w*)|abtastrate|\bfs\b)(?: ?[(\[]hz[)\]])?[\s\"':=,;]*"
    r"(\d{1,5}(?:\.\d+|,\d+(?= ?k?h))?) ?(k?hz|hertz|sps|samples|[\"',;\s]*$)",
    re.IGNORECASE,
)
_VOLTS = re.compile(
    r"(?<![^\W_])((?:[mnuµμ]|milli|micro)V(?:olts?)?|(?<=[(\[])V(?=[)\]]))(?![^\W_])", re.I
)


def may_hold(sample: Sample, hints: Hints) -> bool:
    """Whether `find` could give an ECG, by the names and the options alone."""
    is_named = any(map(leads.is_lead, sample.names)) or any(map(leads.mentions_ecg, sample.above))
    return hints.times is None and not hints.unit and (hints.wants_signal or is_named)


def find(sample: Sample, columns: list[Column], name: str, hints: Hints) -> Waveform | None:
    """The ECG among `columns`, which hold many rows; None if the table is to give intervals."""
    if hints.times is not None or hints.unit:
        hints.refuse_signal(name)
        return None
    numeric = [column for column in columns if column.is_numeric]
    if sample.is_prose and len(numeric) == 1:
        numeric = [replace(numeric[0], name="")]
    named = [column for column in numeric if leads.is_lead(column.name)]
    if not (named or hints.wants_signal or any(map(leads.mentions_ecg, sample.above))):
        return None
    return _waveform(sample, numeric, named, name, hints)


def _waveform(
    sample: Sample, numeric: list[Column], named: list[Column], name: str, hints: Hints
) -> Waveform | None:
    others = [column for column in numeric if column not in named]
    timeline = rowrate.sample_clock(others, next(iter(named + others[1:]), None))
    signals = [c for c in numeric if c in named or not _is_bookkeeping(c, timeline)]
    chosen = [named_column(numeric, hints.column, name)] if hints.column else named or signals
    if not hints.wants_signal:
        if not _is_evident(chosen, named, timeline):
            return None
    elif hints.signal or not hints.column:
        chosen = _declared(signals, name, hints)
    found = [Channel(c.index, _lead_name(c, sample), _unit(c, sample.above)) for c in chosen]
    return Waveform(sample.dialect, found, _stated_rate(sample.above), timeline)


def _is_bookkeeping(column: Column, timeline: Timeline | None) -> bool:
    """Whether a column holds times or a count, rather than a signal."""
    steps = np.diff(column.known)
    rises = len(steps) > 0 and np.mean(steps >= 0) > 0.9 and np.mean(steps > 0) > 0.5
    is_time = timeline is not None and column.index == timeline.column
    return bool(
        column.is_clock or is_time or rises or (TIME.search(column.words) and all(steps >= 0))
    )


def _is_evident(
    chosen: Sequence[Column], named: Sequence[Column], timeline: Timeline | None
) -> bool:
    """Whether columns are an ECG unasked. A title, or a name such as V1, needs their values too."""
    if not chosen or (chosen[0] not in named and (len(chosen) > 1 or _is_other(chosen[0]))):
        return False
    is_sure = chosen[0] in named and leads.says_ecg(chosen[0].name)
    return is_sure or timeline is not None or guard.is_sampled(chosen[0].values)


def _is_other(column: Column) -> bool:
    return leads.is_other(column.name) or names_intervals(column.name)


def _declared(signals: Sequence[Column], name: str, hints: Hints) -> list[Column]:
    """The columns that --qrs or --signal mean."""
    if not signals or all(names_intervals(column.name) for column in signals):
        hints.refuse_signal(name)
    names = [column.name for column in signals]
    if hints.signal is None and not any(map(leads.is_lead, names)):
        if len(signals) == 1 and not _is_other(signals[0]):
            return list(signals)
        listed = ", ".join(f"{i} (column {c.label})" for i, c in enumerate(signals[:16]))
        raise InputError(f"{name}: no column is named like an ECG; choose with --signal: {listed}")
    return [signals[i] for i in leads.choose(names, [None] * len(names), hints.signal, name)]


def _lead_name(column: Column, sample: Sample) -> str:
    """A column's name, unless that could be any text above the data, such as a person's name."""
    is_name = leads.is_lead(column.name) and not sample.is_prose and len(column.name.split()) <= 3
    return _VOLTS.sub("", column.name).strip(" _()[]") if is_name else "ECG"


def _unit(column: Column, above: Sequence[str]) -> str | None:
    stated = [cells.with_micro(line) for line in above if re.match(r"(?i)\W*units?\W", line)]
    return next((match[1] for match in map(_VOLTS.search, [column.name, *stated]) if match), None)


def _stated_rate(above: Sequence[str]) -> float | None:
    rates = {
        cells.number(match[1]) * (1000 if match[2].lower() == "khz" else 1)
        for line in above
        if (match := _RATE.search(line[:500]))
    }
    return rates.pop() if len(rates) == 1 else None


def start_of(columns: Sequence[Column], timeline: Timeline | None) -> Clock | None:
    """The clock time of the first sample, if a column gives it."""
    for column in columns:
        stamp = cells.stamp(column.cells[0]) if column.is_clock else None
        if stamp and stamp.of_day:
            return clock_at(stamp.seconds + stamp.zone, stamp.dated)
    if timeline and timeline.scale and rowrate.is_dated(columns[timeline.column]):
        return clock_at(columns[timeline.column].known[0] * timeline.scale, True)
    return None
