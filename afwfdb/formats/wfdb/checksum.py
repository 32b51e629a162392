"""The checksum of a WFDB signal, added up from the stretches that happen to be read."""

import numpy as np

from afwfdb.core.notes import note
from afwfdb.formats.wfdb.packing import Digital

_MODULUS = 1 << 16


class Checksum:
    """Gives the `warning` once all of `length` samples were seen, unless they sum to `stated`."""

    def __init__(self, stated: int, length: int, warning: str) -> None:
        self._rest, self._warning = stated, warning
        self._unseen = [(0, length)]

    def add(self, start: int, samples: Digital) -> None:
        """Count those of the samples from `start` that are new. They may come in any order."""
        if not self._unseen:
            return
        stop, unseen = start + len(samples), []
        for first, last in self._unseen:
            if first < stop and start < last:
                new = samples[max(first - start, 0) : last - start]
                self._rest -= int(new.sum(dtype=np.int16))  # overflow keeps the modulus
            unseen += [(first, min(last, start)), (max(first, stop), last)]
        self._unseen = [(first, last) for first, last in unseen if first < last]
        if not self._unseen and self._rest % _MODULUS:
            note(self._warning)
