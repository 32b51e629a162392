"""The recordings among the variables of a MATLAB or HDF5 file."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from afwfdb.core import limits
from afwfdb.core.arrays import Floats
from afwfdb.core.errors import InputError
from afwfdb.core.notes import counted, note
from afwfdb.core.signal import Signal
from afwfdb.formats import leads
from afwfdb.formats.containers.arrays import table_of
from afwfdb.formats.containers.variables import (
    MOST_SERIES,
    Array,
    Place,
    Variables,
    harmless,
    is_generic,
    words,
)
from afwfdb.formats.content import Content
from afwfdb.formats.hints import Hints
from afwfdb.formats.peekable import Opened
from afwfdb.formats.tables.column import TIME, names_intervals, words_of

_SUMMARY = re.compile(r"\b(median|mean|avg|average|templates?|beats?|r ?peaks?|qrs|ann\w*|gain)\b")
_GLANCE = 1000  # values that show whether a series only rises, as times do
_LISTED = 12  # names in a message
_TIME_UNITS = (1.0, 1e3, 1e6, 1e9)  # in a second
_SLACK = 0.04  # seconds by which the times may differ from the rate with no sample lost
_LARGEST = 1e30  # beyond this a value is no sample, and its square would overflow


@dataclass(frozen=True)
class Series:
    """One column of an array, with a name that may be shown."""

    array: Array
    column: int
    name: str
    unit: str | None = None

    def signal(self, fs: float, file: str) -> Signal:
        """It as a lead, which is read a stretch at a time."""
        if self.array.length > fs * limits.SIGNAL_SECONDS:
            raise InputError(f"{file} is longer than the limit of {limits.SIGNAL_DAYS} days")
        scale = leads.millivolts(self.unit)

        def read(start: int, stop: int) -> Floats:
            with np.errstate(all="ignore"):
                samples = self.array.read(self.column, start, stop).astype(np.float64)
                return np.where(np.abs(samples) < _LARGEST, samples * (scale or 1), np.nan)

        return Signal(self.name, fs, self.array.length, read, "mV" if scale else None)


def recordings(
    found: Variables, opened: Opened, hints: Hints, prefers_ecg: bool
) -> Iterator[Content | Opened]:
    """An ECG for each group that has one; or else one variable as a table, which is judged so.

    `prefers_ecg` settles a file that has both an ECG and intervals.
    """
    arrays, hints = _candidates(found, hints, prefers_ecg)
    are_ecgs = all(_is_ecg(array, found) for array in arrays)
    is_table = bool(hints.unit) or hints.times is not None
    if not arrays or (len(arrays) > 1 and (is_table or not are_ecgs)):
        raise _undecided(arrays, opened.name)
    if names_intervals(arrays[0].place[-1]) and not are_ecgs:
        hints.refuse_signal(opened.name)
    is_sure = are_ecgs and (len(arrays) > 1 or not _may_be_intervals(arrays[0], found))
    if is_table or not (is_sure or hints.wants_signal):
        yield _table(_columns(arrays[0], found, opened.name), found, opened)
        return
    groups = _grouped(arrays, opened.name)
    for number, group in enumerate(groups, 1):
        record = f"{opened.record or 'record'}-{number}" if len(groups) > 1 else opened.record
        yield from _ecg(group, found, Opened((), opened.name, record), hints)


def _candidates(found: Variables, hints: Hints, prefers_ecg: bool) -> tuple[list[Array], Hints]:
    """The arrays that the user names, or else the likeliest. A name that is used up is dropped."""
    arrays = list(found.arrays)
    if named := [array for array in arrays if _is_called(array, hints.column)]:
        return named, replace(hints, column=None)
    if named := [array for array in arrays if _is_called(array, hints.signal)]:
        return named, replace(hints, signal="0" if named[0].width == 1 else None, qrs=True)
    ecgs = [array for array in arrays if _is_ecg(array, found)]
    # In ``reference/hr/ecg`` the ECG is only what a heart rate was taken from.
    ecgs = [a for a in ecgs if not any(map(leads.is_other, a.place[-3:]))] or ecgs
    intervals = [] if hints.wants_signal else [a for a in arrays if names_intervals(a.place[-1])]
    untimed = [array for array in arrays if not _names_time(array)]
    long = [array for array in untimed if array.length > MOST_SERIES and hints.wants_signal]
    named_kinds = (ecgs, intervals) if prefers_ecg else (intervals, ecgs)
    return next(filter(None, (*named_kinds, long, untimed)), arrays), hints


def _is_called(array: Array, wanted: str | None) -> bool:
    """By its name, or with some of the structures around it: ``s.rr`` or ``s/rr``."""
    if not wanted:
        return False
    end = "/" + wanted.casefold().replace(".", "/").strip("/")
    whole = "/" + "/".join(array.place).casefold().replace(".", "/")
    return whole.endswith(end) or (array.title.casefold() == wanted.casefold())


def _is_ecg(array: Array, found: Variables) -> bool:
    """Whether its name or its labels say so, and it is no summary and no list of times."""
    is_named = leads.is_lead(array.title) or any(map(leads.is_lead, found.labels(array)))
    is_channel = re.fullmatch(r"(ch|chan|channel)? ?\d+", words(array.title))
    if not (is_named or (is_channel and any(map(leads.says_ecg, array.place[-2:])))):
        return False
    if array.length <= MOST_SERIES or _SUMMARY.search(words(array.title)):
        return False
    return array.width > 1 or not _rises(array, 0)


def _may_be_intervals(array: Array, found: Variables) -> bool:
    """A name such as ``V1``, with no rate, can be that of any variable."""
    return not (leads.says_ecg(array.title) or found.labels(array) or found.rate(array))


def _rises(array: Array, column: int) -> bool:
    values = array.read(column, 0, _GLANCE)
    return bool(np.all(values[1:] > values[:-1]))


def _names_time(array: Array) -> bool:
    return bool(TIME.search(words_of(array.place[-1])))


def _undecided(arrays: Sequence[Array], file: str) -> InputError:
    if not arrays:
        return InputError(f"{file} itself holds no row or table of real numbers")
    names = ", ".join(dict.fromkeys(array.shown for array in arrays[:_LISTED] if array.shown))
    advice = f"; choose with --column from: {names}" if names else "; name one with --column"
    return InputError(f"{file} has {len(arrays)} variables that could be read{advice}")


def _grouped(arrays: Sequence[Array], file: str) -> list[list[Array]]:
    """The leads of each recording: the longest of the arrays that lie side by side."""
    homes: dict[Place, list[Array]] = defaultdict(list)
    for array in arrays:
        depth = max((n for n, step in enumerate(array.place) if not is_generic(step)), default=0)
        homes[array.place[:depth]].append(array)
    groups = []
    for group in homes.values():
        longest = max(array.length for array in group)
        groups.append([array for array in group if array.length == longest])
    if left := len(arrays) - sum(map(len, groups)):
        note(f"{file}: left out {counted(left, 'shorter ECG')}; --column names a variable")
    return groups


def _columns(array: Array, found: Variables, file: str) -> list[Series]:
    """Its series, named by their labels, or else after the array."""
    if array.width > MOST_SERIES:
        raise InputError(f"{file} holds {array.width} series in one array; save one to a file")
    own = array.shown.rpartition(".")[2]
    names = [f"{own}{n + 1}" if array.width > 1 else own for n in range(array.width)]
    names = list(map(harmless, found.labels(array))) or names
    return list(map(partial(Series, array), range(array.width), names, found.units(array)))


def _ecg(
    group: Sequence[Array], found: Variables, opened: Opened, hints: Hints
) -> Iterator[Content | Opened]:
    """One recording. Where times must give its rate or show its dropouts, it goes as a table."""
    every = [series for array in group for series in _columns(array, found, opened.name)]
    signals = [s for s in every if s.array.width == 1 or not _rises(s.array, s.column)] or every
    clocks = [s for s in every if s not in signals] or _times(group[0], found)
    chosen = _leads(signals, found, opened.name, hints)
    stated = found.rate(chosen[0].array)
    if clocks and not _keeps_pace(clocks[0], stated or hints.fs):
        from afwfdb.formats.tables.reading import read_table

        names = [f"ECG {n + 1}" + f" ({s.unit})" * bool(s.unit) for n, s in enumerate(chosen)]
        columns = [replace(s, name=name) for s, name in zip(chosen, names, strict=True)]
        table = _table([replace(clocks[0], name=_time_name(clocks[0])), *columns], found, opened)
        content = read_table(table.blocks(), table, Hints(fs=hints.fs, qrs=True))
        pairs = zip(content.leads, chosen, strict=False)
        yield replace(content, leads=[replace(lead, name=s.name) for lead, s in pairs])
    else:
        fs = hints.rate(stated, opened.name)
        yield Content(opened.about(), leads=[s.signal(fs, opened.name) for s in chosen])


def _time_name(clock: Series) -> str:
    return clock.name if TIME.search(words_of(clock.name)) else "time"


def _leads(signals: list[Series], found: Variables, file: str, hints: Hints) -> list[Series]:
    """The series that --signal or --column names, or else those that are ECG leads."""
    names, wanted = [_lead_name(series, found) for series in signals], hints.signal
    if wanted is None and hints.column:
        wanted = str(int(hints.column) - 1) if hints.column.isdecimal() else hints.column
    if wanted is None and len(signals) > 1 and not any(map(leads.is_lead, names)):
        listed = ", ".join(f"{index} ({name})" for index, name in enumerate(names))
        raise InputError(f"{file}: no series is named like an ECG; choose with --signal: {listed}")
    if wanted is None and len(signals) == 1 and not leads.is_other(names[0]):
        wanted = "0"
    units = [series.unit for series in signals]
    return [
        replace(signals[i], name=names[i], unit=units[i] if leads.millivolts(units[i]) else None)
        for i in leads.choose(names, units, wanted, file)
    ]


def _lead_name(series: Series, found: Variables) -> str:
    """Such as ``V5``, or ``ECG 2``. No word that could identify someone is in it."""
    array, labels = series.array, found.labels(series.array)
    title = labels[series.column] if labels else array.title
    name = re.sub(r"(?i) [mu]v$", "", harmless(title))
    if _is_ecg(array, found) and (leads.is_lead(title) or not labels) and not leads.is_lead(name):
        name = "ECG"
    name = "ECG" if name == "ecg" else name or "signal"
    return f"{name} {series.column + 1}" if array.width > 1 and not labels else name


def _times(array: Array, found: Variables) -> list[Series]:
    """The variables near an array that give the time of each of its values."""
    return [
        Series(other, 0, other.shown.rpartition(".")[2] or "time")
        for other in found.arrays
        if other is not array
        and (other.length, other.width) == (array.length, 1)
        and _names_time(other)
        and array.place[: len(other.place) - 1] == other.place[:-1]
    ]


def _keeps_pace(clock: Series, fs: float | None) -> bool:
    """Whether the first and the last time are as far apart as the rate says, in any usual unit."""
    if not fs:
        return False
    steps = clock.array.length - 1
    first, last = (float(clock.array.read(clock.column, n, n + 1)[0]) for n in (0, steps))
    return any(abs((last - first) / unit - steps / fs) < _SLACK for unit in (*_TIME_UNITS, fs))


def _table(columns: list[Series], found: Variables, opened: Opened) -> Opened:
    """Some series as a table under their rate, with any variable that gives their times."""
    array = columns[-1].array
    if not any(TIME.search(words_of(series.name)) for series in columns):
        columns = [*columns, *_times(array, found)]
    readers = [partial(series.array.read, series.column) for series in columns]
    fs = found.rate(array)
    title = f"# fs = {fs:.10g} Hz\n" if fs else ""
    return table_of([series.name for series in columns], readers, array.length, opened, title)
