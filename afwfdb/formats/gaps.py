"""A signal that was stored without its gaps, laid out in time again."""

from dataclasses import replace

import numpy as np

from afwfdb.core import limits
from afwfdb.core.arrays import Floats, Ints
from afwfdb.core.errors import InputError
from afwfdb.core.signal import Signal


def check_span(seconds: float, name: str) -> None:
    """Refuse times that span more than any recording does."""
    if not seconds < limits.SIGNAL_SECONDS:
        raise InputError(f"{name}: its times span over the limit of {limits.SIGNAL_DAYS} days")


def with_gaps(stored: Signal, rows: Ints, seconds: Floats, name: str) -> Signal:
    """The signal with so many `seconds` of NaN before each of some increasing `rows`."""
    if not len(rows):
        return stored
    check_span(stored.length / stored.fs + seconds.sum(), name)
    firsts, ends = np.append(0, rows), np.append(rows, stored.length)
    shifts = np.rint(np.cumsum(np.append(0, seconds)) * stored.fs).astype(np.int64)
    opens, closes = firsts + shifts, ends + shifts

    def read(start: int, stop: int) -> Floats:
        samples = np.full(stop - start, np.nan)
        for run in range(closes.searchsorted(start, "right"), opens.searchsorted(stop)):
            first, last = max(start, int(opens[run])), min(stop, int(closes[run]))
            shift = int(shifts[run])
            samples[first - start : last - start] = stored.read(first - shift, last - shift)
        return samples

    return replace(stored, length=int(closes[-1]), read=read)
