"""MATLAB's ``.mat`` up to version 7, read by scipy."""

from __future__ import annotations

import io
import struct
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from afwfdb.core import limits
from afwfdb.formats.content import Content
from afwfdb.formats.files import through_library, too_large
from afwfdb.formats.hints import Hints
from afwfdb.formats.peekable import Opened

if TYPE_CHECKING:
    from afwfdb.formats.containers.variables import Array, Place

_HEADER = 128  # bytes
_COMPRESSED = 15  # the type of such an element


def matches(opened: Opened) -> bool:
    """Whether it says so; version 4 has no mark, and is known by its name."""
    head = opened.head(10)
    return head == b"MATLAB 5.0" or (opened.extension == ".mat" and b"\0\0" in head)


def read(opened: Opened, hints: Hints) -> Iterator[Content | Opened]:
    """The intervals or the ECG, by the names of the variables."""
    from scipy.io import loadmat

    from afwfdb.formats.containers import chosen
    from afwfdb.formats.containers.variables import Variables, fact_of, is_fact

    data = opened.data(limits.PACKED_BYTES)
    with through_library(f"{opened.name} is a damaged MATLAB file"):
        _check_expansion(data, opened.name)
        values = dict(_values(loadmat(io.BytesIO(data), simplify_cells=True), ()))
        facts = [fact_of(place, value) for place, value in values.items() if is_fact(place)]
    arrays = [_array(place, value) for place, value in values.items() if _is_series(value)]
    yield from chosen.recordings(Variables(arrays, facts), opened, hints, prefers_ecg=False)


def _values(fields: dict[str, Any], around: Place) -> Iterator[tuple[Place, NDArray[Any]]]:
    """Each array, number and text, also those inside structures."""
    for key, value in fields.items():
        place = (*around, " ".join(key.split()))
        if isinstance(value, dict):
            yield from _values(value, place)
        elif isinstance(value, np.ndarray | int | float | str):
            yield place, np.asarray(value).squeeze()


def _is_series(value: NDArray[Any]) -> bool:
    return value.dtype.kind in "iuf" and value.size > 1 and value.ndim <= 2


def _array(place: Place, value: NDArray[Any]) -> Array:
    from afwfdb.formats.containers.variables import Array

    table = value.reshape(len(value), -1)
    table = table if table.shape[0] >= table.shape[1] else table.T

    def stretch(column: int, start: int, stop: int) -> NDArray[Any]:
        return table[start:stop, column]

    return Array(place, ".".join(place), table.shape[0], table.shape[1], stretch)


def _check_expansion(data: bytes, name: str) -> None:
    """Refuse compressed variables that would not fit the limit, before scipy expands them."""
    import zlib

    tag = struct.Struct("<II" if data[_HEADER - 2 : _HEADER] == b"IM" else ">II")
    place, size = _HEADER, len(data)
    while data.startswith(b"MATLAB") and place + tag.size <= len(data):
        kind, length = tag.unpack_from(data, place)
        place += tag.size + length
        stream, rest = zlib.decompressobj(), data[place - length : place] * (kind == _COMPRESSED)
        while rest and not stream.eof:
            size += len(stream.decompress(rest, 1 << 24))
            rest = stream.unconsumed_tail
            if size > limits.PACKED_BYTES:
                raise too_large(f"{name}, once expanded,", limits.PACKED_BYTES)
