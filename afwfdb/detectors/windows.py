"""Array steps that several detectors share.

Each gives the same bits wherever a chunk starts: sums are of integers, or in a fixed order.
`running_sum` and `running_max` stay importable from here, as they were released.
"""

from functools import cache
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from afwfdb.core.arrays import Bools, Floats
from afwfdb.core.running import running_max as running_max
from afwfdb.core.running import running_sum as running_sum

T = TypeVar("T", bound=np.generic)


def earlier(values: NDArray[T], lag: int = 1) -> NDArray[T]:
    """`np.roll` along the last axis, without its cost on a record of many short runs."""
    return np.concatenate([values[..., -lag:], values[..., :-lag]], axis=-1)


def extended(values: NDArray[T], before: int, after: int) -> NDArray[T]:
    """The values with the first and the last repeated: a quick ``np.pad(mode="edge")``."""
    return np.concatenate([values[:1].repeat(before), values, values[-1:].repeat(after)])


def blocks(values: NDArray[T], width: int) -> NDArray[T]:
    """Whole consecutive blocks, one in each row."""
    return values[: len(values) // width * width].reshape(-1, width)


def row_sums(rows: Floats) -> Floats:
    """The sum of each row, from left to right."""
    return np.cumsum(rows, axis=1)[:, -1]


def row_medians(rows: Floats) -> Floats:
    """The median of each row's numbers, leaving out NaN; NaN if there are none."""
    ordered = np.sort(rows, axis=1)
    count = np.count_nonzero(ordered == ordered, axis=1)
    row = np.arange(len(rows))
    median: Floats = (ordered[row, (count - 1) // 2] + ordered[row, count // 2]) / 2
    return median


def median_of_three(values: NDArray[T]) -> NDArray[T]:
    """The median of each value and its two neighbours. The first and last stay as they are."""
    padded = extended(values, 1, 1)
    low, high = np.minimum(padded[:-2], padded[2:]), np.maximum(padded[:-2], padded[2:])
    median: NDArray[T] = np.maximum(low, np.minimum(values, high))
    return median


def ratio(top: NDArray[Any], bottom: NDArray[Any], valid: Bools) -> Floats:
    """`top / bottom`, and NaN where not `valid`."""
    quotient: Floats = np.divide(top, bottom, out=np.full(len(top), np.nan), where=valid)
    return quotient


def memory(alpha: float, remainder: float) -> int:
    """The least power of two of terms after which an average's weights sum to under `remainder`."""
    terms = 1
    while (1 - alpha) ** terms >= remainder:
        terms *= 2
    return terms


@cache
def _weight_sums(alpha: float, terms: int) -> Floats:
    return np.cumsum((1 - alpha) ** np.arange(terms))


def exponential_average(values: Floats, alpha: float, terms: int) -> Floats:
    """``y[i] = (1 - alpha) * y[i-1] + alpha * x[i]``, cut off after `terms`, a power of two.

    The weights are scaled to sum to 1, also at the start. Each pass doubles the terms summed.
    """
    total = values.copy()
    scratch = np.empty_like(total)
    lag = 1
    while lag < min(terms, len(total)):
        total[lag:] += np.multiply(total[:-lag], (1 - alpha) ** lag, out=scratch[lag:])
        lag *= 2
    weights = _weight_sums(alpha, terms)
    total[:terms] /= weights[: len(total)]
    total[terms:] /= weights[-1]
    return total
