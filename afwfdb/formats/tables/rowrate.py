"""What a time column says about the rate of its rows."""

import re

import numpy as np

from afwfdb.core.arrays import Floats
from afwfdb.formats import heartbeat
from afwfdb.formats.tables.column import TIME, UNITS, Column
from afwfdb.formats.tables.layout import Timeline

_SCALES = {1e-9: re.compile(r"\b(ns|nanos\w*)\b"), 1e-6: re.compile(r"\b([uµμ]s|micros\w*)\b")}
_SCALES |= {1e-3: UNITS["ms"], 1.0: UNITS["s"], 60.0: re.compile(r"\bmin(ute)?s?\b")}
_SCALES |= {3600.0: re.compile(r"\b(h|hours?)\s*$")}
_BARE_UNIT = re.compile(r"\W*(min(ute)?s?|hours?)\W*")
_SINCE_1970 = (1e9, 4e9)  # seconds
_ECG_RATES = (49, 16_000)  # Hz; under a thousand to one, so that only one unit of time fits
_COUNTER = re.compile(r"\b(samples?|index|count\w*|n ?seq|seq\w*|frames?|n|no|nr|id)\b")


def _stated_scale(column: Column) -> float | None:
    """The seconds in a column's unit, if its name or its date leave no doubt."""
    if column.is_clock:
        return 1.0
    if not (TIME.search(column.words) or _BARE_UNIT.fullmatch(column.name.lower())):
        return None
    named = (scale for scale, pattern in _SCALES.items() if pattern.search(column.words))
    return next(named, None) or _dated_scale(column)


def _dated_scale(column: Column) -> float | None:
    fits = (
        s for s in (1.0, 1e-3, 1e-6, 1e-9) if _SINCE_1970[0] < column.known[0] * s < _SINCE_1970[1]
    )
    return next(fits, None)


def is_dated(column: Column) -> bool:
    """Whether a column of numbers counts from 1970."""
    return _dated_scale(column) is not None and _stated_scale(column) in (
        None,
        _dated_scale(column),
    )


def certain_step(column: Column) -> float:
    """The usual seconds from row to row, if this is surely a time column; else 0."""
    scale = _stated_scale(column) if column.is_numeric and len(column.known) > 2 else None
    return abs(float(np.median(np.diff(column.known)))) * scale if scale else 0.0


def is_even(column: Column) -> bool:
    """Whether the rows of a time column come at a fixed rate."""
    steps = np.diff(column.known)
    usual = np.median(steps)
    return len(steps) > 8 and bool(np.mean(np.abs(steps - usual) <= 0.1 * usual) > 0.9)


def pace_of(times: Floats) -> tuple[float, bool]:
    """The time for a row, and whether each has its own stamp rather than that of its packet."""
    steps = np.diff(times)
    usual = np.median(steps)
    lag = max(min(len(times) // 4, 1024), 1)
    slopes = (times[lag:] - times[:-lag]) / lag
    near = np.abs(steps - usual) < 0.6 * usual
    # Dropouts add a little to the time of many rows. Waits for the next packet multiply it.
    if near.mean() > 0.9 and np.quantile(slopes, 0.1) < 2 * usual:
        return float(steps[near].mean()), True
    near = np.abs(slopes - np.median(slopes)) <= 0.25 * abs(np.median(slopes))
    return (float(slopes[near].mean()) if near.any() else 0.0), False


def sample_clock(columns: list[Column], ecg: Column | None) -> Timeline | None:
    """Of some columns, the one that best times the samples of an ECG, if any does."""
    found = []
    for column in filter(_could_time_samples, columns):
        pace, is_exact = pace_of(column.known)
        if scale := _scale(column, pace, ecg):
            timeline = column.timeline(None if column.is_clock else scale)
            found.append((not is_exact, column.is_clock, column.index, timeline))
    return min(found)[-1] if found else None


def _could_time_samples(column: Column) -> bool:
    is_long = column.is_numeric and len(column.known) >= 8
    is_named_so = not _COUNTER.search(column.words)
    return bool(is_long and is_named_so and np.mean(np.diff(column.known) >= 0) >= 0.9)


def _scale(column: Column, pace: float, ecg: Column | None) -> float | None:
    """The seconds in the unit of a column that rises by `pace`, if that gives an ECG's rate."""
    scales = [1.0, 1e-3, 1e-6, 1e-9]
    if stated := _stated_scale(column):
        scales = [stated]
    elif pace == 1 and column.is_whole:  # it counts the rows
        return None
    elif ecg and _is_ecg_rate(60 * pace) and _beats_at(ecg, 60 * pace):
        return 60.0  # 200 Hz in minutes is 12,000 Hz in seconds: only the beats tell
    return next((scale for scale in scales if _is_ecg_rate(pace * scale)), None)


def _is_ecg_rate(seconds: float) -> bool:
    return 1 / _ECG_RATES[1] < seconds < 1 / _ECG_RATES[0]


def _beats_at(ecg: Column, seconds: float) -> bool:
    """Whether a heart beats in a signal, with so many seconds to a row."""
    rows = max(round(1 / (heartbeat.RATE * seconds)), 1)
    return heartbeat.shows(heartbeat.pooled(ecg.known, rows), surely=False)


def simplest(low: float, high: float) -> float:
    """The number with the fewest decimals between two."""
    middle = (low + high) / 2
    return next((r for digits in range(7) if low <= (r := round(middle, digits)) <= high), middle)
