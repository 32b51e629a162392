"""Sums and maxima over a moving window. Sums are of integers, so no chunk's start shows in them."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from afwfdb.core.arrays import Bools, Ints, Wholes

T = TypeVar("T", np.int64, np.float64)


def running_sum(values: Ints | Bools, width: int) -> Ints:
    """The sum of each `width` consecutive integers."""
    total = np.zeros(len(values) + 1, np.int64)
    np.cumsum(values, out=total[1:])
    return total[width:] - total[:-width]


def running_max(values: NDArray[T], width: int) -> NDArray[T]:
    """The greatest of each `width` consecutive values. Each pass doubles the span."""
    span = 1
    while span < width:
        shift = min(span, width - span)
        values, span = np.maximum(values[:-shift], values[shift:]), span + shift
    return values


def sums_around(values: Wholes, *spans: int) -> list[Wholes]:
    """For each span, the sums within so many places along the last axis. Totals may wrap round."""
    most, count = max(spans), values.shape[-1]
    totals = np.zeros((*values.shape[:-1], count + 2 * most + 1), np.int32)
    np.cumsum(values, axis=-1, dtype=np.int32, out=totals[..., most + 1 : most + 1 + count])
    totals[..., most + 1 + count :] = totals[..., most + count, None]
    return [
        totals[..., most + span + 1 :][..., :count] - totals[..., most - span :][..., :count]
        for span in spans
    ]
