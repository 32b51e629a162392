"""How each WFDB format packs samples into bytes.

A decoder takes whole packets, and gives every `step`-th sample from the `first`.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Digital = NDArray[Any]  # samples as they are stored: integers of any width
Decoder = Callable[[bytes, int, int], Digital]

DIFFERENCES = 8  # the format that stores each sample's change from the one before
FLAC_BITS = {508: 8, 516: 16, 524: 24}  # the compressed formats


class Packing(NamedTuple):
    """A packet of `size` bytes holds so many `samples`, of so many `bits`."""

    bits: int
    samples: int
    size: int
    decode: Decoder


def _signed(kind: str) -> Decoder:
    return lambda data, first, step: np.frombuffer(data, kind)[first::step]


def _offset_binary(kind: str) -> Decoder:
    """Two's complement, but for the highest bit."""
    return lambda data, first, step: np.frombuffer(data, kind)[first::step] ^ np.iinfo(kind).min


def three_bytes(data: bytes, first: int = 0, step: int = 1) -> Digital:
    """Format 24, which is also that of BDF: the lowest byte comes first."""
    triples = np.frombuffer(data, np.uint8).reshape(-1, 3)[first::step]
    padded = np.zeros((len(triples), 4), np.uint8)
    padded[:, 1:] = triples
    values: Digital = padded.view("<i4").ravel() >> 8
    return values


def _format_212(data: bytes, first: int, step: int) -> Digital:
    """Three bytes hold two samples; the middle one has the high halves of both."""
    pairs = np.empty((len(data) // 3, 2), np.int16)
    if step % 2 or first % 2 == 0:
        pairs[:, 0] = (np.ndarray(len(pairs), "<i2", data, 0, (3,)) << 4) >> 4
    if step % 2 or first % 2 == 1:
        swapped = np.ndarray(len(pairs), ">i2", data, 1, (3,))
        pairs[:, 1] = (swapped >> 12 << 8) | (swapped & 255)
    return pairs.ravel()[first::step]


def _format_310(data: bytes, first: int, step: int) -> Digital:
    """Two words hold a sample each in bits 1 to 10, and half of a third in their highest five."""
    one, two = np.frombuffer(data, "<i2").reshape(-1, 2).T
    three = (two >> 11 << 5) | (one >> 11 & 31)
    return np.column_stack([one << 5 >> 6, two << 5 >> 6, three]).ravel()[first::step]


def _format_311(data: bytes, first: int, step: int) -> Digital:
    """Four bytes hold three samples of ten bits, the first lowest."""
    words = np.frombuffer(data, "<i4")
    return np.column_stack([words << shift >> 22 for shift in (22, 12, 2)]).ravel()[first::step]


PACKINGS = {
    8: Packing(8, 1, 1, _signed("i1")),
    16: Packing(16, 1, 2, _signed("<i2")),
    24: Packing(24, 1, 3, three_bytes),
    32: Packing(32, 1, 4, _signed("<i4")),
    61: Packing(16, 1, 2, _signed(">i2")),
    80: Packing(8, 1, 1, _offset_binary("i1")),
    160: Packing(16, 1, 2, _offset_binary("<i2")),
    212: Packing(12, 2, 3, _format_212),
    310: Packing(10, 3, 4, _format_310),
    311: Packing(10, 3, 4, _format_311),
}
