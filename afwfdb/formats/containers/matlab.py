"""MATLAB's ``.mat`` up to version 7, read by scipy."""

import io
import struct
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from afwfdb.core import limits
from afwfdb.core.errors import InputError
from afwfdb.core.notes import counted
from afwfdb.formats import leads
from afwfdb.formats.containers.arrays import as_table, columns_of
from afwfdb.formats.files import through_library, too_large
from afwfdb.formats.hints import Hints
from afwfdb.formats.peekable import Opened
from afwfdb.formats.tables.column import TIME, names_intervals, words_of

_HEADER = 128  # bytes
_COMPRESSED = 15  # the type of such an element
_RATES = ("fs", "sr", "srate", "samplerate", "samplingrate", "samplingfrequency", "freq")


def matches(opened: Opened) -> bool:
    """Whether it says so; version 4 has no mark, and is known by its name."""
    head = opened.head(10)
    return head == b"MATLAB 5.0" or (opened.extension == ".mat" and b"\0\0" in head)


def read(opened: Opened, hints: Hints) -> Iterator[Opened]:
    """The variable of the intervals or the ECG as a table, with any that gives its times."""
    from scipy.io import loadmat

    data = opened.data(limits.PACKED_BYTES)
    with through_library(f"{opened.name} is a damaged MATLAB file"):
        _check_expansion(data, opened.name)
        variables = dict(_arrays(loadmat(io.BytesIO(data), simplify_cells=True), ""))
    rates = [
        v.item()
        for n, v in variables.items()
        if v.size == 1 and _last(n).replace("_", "").lower() in _RATES
    ]
    series = {name: array for name, array in variables.items() if array.size > 1}
    chosen = _choose(list(series), opened.name, hints)
    columns = columns_of(series[chosen], f"{opened.name}: {chosen}")
    names = [_last(chosen) + (f"{n + 1}" if len(columns) > 1 else "") for n in range(len(columns))]
    for name, array in series.items():
        if (
            name != chosen
            and TIME.search(words_of(_last(name)))
            and array.shape == columns[0].shape
        ):
            names, columns = [*names, _last(name)], [*columns, array]
    yield as_table(names, columns, opened, f"# fs = {rates[0]} Hz\n" if len(rates) == 1 else "")


def _last(name: str) -> str:
    return name.rpartition(".")[2]


def _arrays(fields: dict[str, Any], prefix: str) -> Iterator[tuple[str, NDArray[Any]]]:
    """Each array of real numbers, with those inside structures named like ``data.rr``."""
    for key, value in fields.items():
        if isinstance(value, dict):
            yield from _arrays(value, f"{prefix}{key}.")
        elif isinstance(value, np.ndarray | int | float) and np.asarray(value).dtype.kind in "iuf":
            yield prefix + " ".join(key.split()), np.asarray(value)


def _choose(names: list[str], file: str, hints: Hints) -> str:
    """The variable that the user names, or else the only one that is named like an ECG or RR."""
    wanted = (hints.signal or hints.column or "").casefold()
    kinds = [leads.is_lead] if hints.wants_signal else [names_intervals, leads.is_lead]
    choices = [[name for name in names if _last(name).casefold() == wanted]]
    choices += [[name for name in names if kind(_last(name))] for kind in kinds]
    choices += [[name for name in names if not TIME.search(words_of(_last(name)))], names]
    found = next(filter(None, choices), [])
    if len(found) != 1:
        listed = f"; choose with --column from: {', '.join(found[:12])}" if found else ""
        raise InputError(f"{file} has {counted(len(found), 'variable')} that could be read{listed}")
    return found[0]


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
