"""What a time column says about the rate of its rows."""

import re

import numpy as np

from afwfdb.core.arrays import Floats
from afwfdb.formats.tables.column import TIME, UNITS, Column
from afwfdb.formats.tables.layout import Timeline

_SCALES = {1e-9: re.compile(r"\b(ns|nanos\w*)\b"), 1e-6: re.compile(r"\b([uµμ]s|micros\w*)\b")}
_SCALES |= {1e-3: UNITS["ms"], 1.0: UNITS["s"], 60.0: re.compile(r"\bmin(ute)?s?\b")}
_SINCE_1970 = (1e9, 4e9)  # seconds
_ECG_RATES = (49, 16_000)  # Hz; under a thousand to one, so that only one unit of time fits
_COUNTER = re.compile(r"\b(samples?|index|count\w*|n ?seq|seq\w*|frames?|n|no|nr|id)\b")


def _stated_scale(column: Column) -> float | None:
    """The seconds in a column's unit, if its name or its date leave no doubt."""
    if column.is_clock:
        return 1.0
    if not TIME.search(column.words):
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


def sample_clock(columns: list[Column]) -> Timeline | None:
    """Of some columns, the one that best times the samples of an ECG, if any does."""
    found = []
    for column in columns:
        if not column.is_numeric or len(column.known) < 8 or _COUNTER.search(column.words):
            continue
        (pace, is_exact), stated = pace_of(column.known), _stated_scale(column)
        is_counter = pace == 1 and column.is_whole and not stated
        if is_counter or np.mean(np.diff(column.known) >= 0) < 0.9:
            continue
        for scale in [stated] if stated else (1.0, 1e-3, 1e-6, 1e-9):
            if 1 / _ECG_RATES[1] < pace * scale < 1 / _ECG_RATES[0]:
                timeline = Timeline(column.index, None if column.is_clock else scale)
                found.append((not is_exact, column.is_clock, column.index, timeline))
    return min(found)[-1] if found else None


def simplest(low: float, high: float) -> float:
    """The number with the fewest decimals between two."""
    middle = (low + high) / 2
    return next((r for digits in range(7) if low <= (r := round(middle, digits)) <= high), middle)
