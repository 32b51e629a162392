"""The kinds of array that the values hold, and small operations on them."""

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Wholes = NDArray[np.int32]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]
Strings = NDArray[np.str_]


def repeated(text: str, count: int) -> Strings:
    """A read-only column of one string that takes no memory."""
    return np.broadcast_to(np.array(text), (count,))


def rescale(samples: Ints, fs: float, to: float) -> Ints:
    """Sample numbers at another frequency, with halves rounded up as the WFDB library does."""
    return samples if fs == to else np.floor(samples * to / fs + 0.5).astype(np.int64)


def whole_blocks(opens: Bools, size: int) -> Ints:
    """The indexes of each whole block of `size`, counted afresh wherever a run `opens`."""
    starts = np.flatnonzero(opens)
    lengths = np.diff(starts, append=len(opens))
    place = np.arange(len(opens)) - np.repeat(starts, lengths)
    return np.flatnonzero(place < np.repeat(lengths // size * size, lengths)).reshape(-1, size)


def starts_with(labels: Strings, prefix: str) -> Bools:
    """Which labels begin with `prefix`."""
    found: Bools = labels.astype(f"U{len(prefix)}") == prefix
    return found
