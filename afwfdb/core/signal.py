"""One sampled signal, read in stretches so that its length costs no memory."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from afwfdb.core.arrays import Floats

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


@dataclass(frozen=True, eq=False)
class Signal:
    """A channel of a recording.

    Attributes
    ----------
    name
        The lead, such as ``MLII``.
    fs
        Samples per second.
    length
        How many samples there are.
    read
        ``read(start, stop)`` gives those samples, with NaN where there is no signal.
    unit
        ``mV``, or None if the file does not say what its numbers mean.
    """

    name: str
    fs: float
    length: int
    read: Callable[[int, int], Floats]
    unit: str | None = "mV"

    @classmethod
    def of(
        cls, samples: ArrayLike, fs: float, name: str = "ECG", unit: str | None = None
    ) -> Signal:
        """The signal of samples that are in memory."""
        held = np.asarray(samples)
        return cls(name, fs, len(held), lambda start, stop: held[start:stop].astype(float), unit)

    @property
    def samples(self) -> Floats:
        """All the samples at once."""
        return self.read(0, self.length)


@dataclass(frozen=True, eq=False)
class Feed:
    """Leads that are still arriving. Each part is the samples lost before it, and rows × leads."""

    names: Sequence[str]
    fs: float
    parts: Iterable[tuple[int, Floats]]
