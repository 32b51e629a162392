"""Looks at found beats in every lead. This is the one step in which they get their types."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from afwfdb.core.signal import Signal
from afwfdb.ecg import places
from afwfdb.ecg.cutting import cut
from afwfdb.ecg.finder import Found


def typed(pieces: Iterable[Found], leads: Sequence[Signal]) -> Iterator[Found]:
    """The same pieces, with `every`."""
    for piece in pieces:
        every = np.stack([cut(*place) for place in places.of_found(piece, leads)], axis=1)
        yield replace(piece, trace=None, every=every)
