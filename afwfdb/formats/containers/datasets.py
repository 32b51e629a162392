"""The variables of an HDF5 file. Nothing outside the file is ever read.

Links by name are not followed, and a dataset that draws on other files is refused.
"""

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from afwfdb.core import limits
from afwfdb.core.errors import InputError
from afwfdb.formats.containers.expansion import refuse_bomb
from afwfdb.formats.containers.trial import survives
from afwfdb.formats.containers.variables import (
    MOST_SERIES,
    Array,
    Fact,
    Place,
    Variables,
    fact_of,
    harmless,
    is_fact,
)
from afwfdb.formats.files import through_library, too_large
from afwfdb.formats.peekable import Opened

_DEEPEST = 32  # groups inside one another
_FACT_BYTES = 1 << 14
# Deflate, shuffle, a checksum, szip, n-bit, scale-offset and LZF. Others need a plug-in.
_FILTERS = {1, 2, 3, 4, 5, 6, 32000}
_NOT_NUMBERS = (b"char", b"logical")  # MATLAB's classes that are stored as integers


@dataclass(frozen=True)
class _File:
    """It is opened for each read, so it is never left locked. `kept` keeps a pipe's copy alive."""

    path: str
    name: str
    kept: object
    checked: set[str]

    @contextmanager
    def open(self) -> Iterator[Any]:
        try:
            with through_library(""), h5py.File(self.path, "r") as root:
                yield root
        except InputError as error:
            if str(error).startswith(self.name):
                raise
            raise self.damaged() from None

    def damaged(self) -> InputError:
        """The error, without the library's words, which can quote names from inside the file."""
        return InputError(f"{self.name} is a damaged HDF5 file, or is cut short")


def variables(opened: Opened) -> Variables:
    """Its arrays of real numbers, none of which is read yet, and the facts about them."""
    path, kept = opened.file_path()
    file = _File(os.path.abspath(path), opened.name, kept, set())
    # One wrong byte in a text or its type can make the HDF5 library crash, or loop for ever.
    if not survives(partial(_survey, file)):
        raise file.damaged()
    found = list(_survey(file))
    arrays = [value for value in found if isinstance(value, Array)]
    return Variables(arrays, [value for value in found if isinstance(value, Fact)])


def _survey(file: _File) -> Iterator[Array | Fact | None]:
    """What is of use, with None after each group or dataset."""
    with file.open() as root:
        for place, item in _items(root, file.name):
            yield from _attributes(place, item)
            if isinstance(item, h5py.Dataset) and item.shape is not None:
                if is_fact(place) and _is_small(item):
                    yield fact_of(place, _value(item))
                yield from _arrays(place, item, file)
            yield None


def _items(root: Any, name: str) -> Iterator[tuple[Place, Any]]:
    """Each group and dataset. A group that holds itself is entered once."""
    waiting: list[Place] = [()]
    seen, count = set(), 0
    while waiting:
        place = waiting.pop()
        item = root["/" + "/".join(place)]
        is_group = isinstance(item, h5py.Group) and len(place) < _DEEPEST and item.id not in seen
        count += len(item.attrs) + (len(item) if is_group else 0)
        if count > limits.HDF5_NAMES:
            raise InputError(f"{name} has over the limit of {limits.HDF5_NAMES} named values")
        yield place, item
        if is_group:
            seen.add(item.id)
            waiting += [(*place, key) for key in reversed(_own_keys(item))]


def _own_keys(group: Any) -> list[str]:
    """The names of what lies in a group itself. MATLAB keeps the insides of cells under ``#``."""
    links: list[tuple[bytes, int]] = []
    group.id.links.iterate(lambda key, link: links.append((key, link.type)), info=True)
    keys = (key.decode(errors="replace") for key, kind in links if kind == h5py.h5l.TYPE_HARD)
    return [key for key in keys if not key.startswith("#") and not set(key) & {"/", "\ufffd"}]


def _attributes(place: Place, item: Any) -> Iterator[Fact]:
    for key in item.attrs:
        if isinstance(key, str) and is_fact((*place, key)):
            yield fact_of((*place, key), item.attrs[key])


def _is_foreign(dataset: Any) -> bool:
    return bool(dataset.is_virtual or dataset.external)


def _is_small(dataset: Any) -> bool:
    if not isinstance(dataset, h5py.Dataset) or _is_foreign(dataset) or dataset.shape is None:
        return False
    size = max(math.prod(dataset.shape), math.prod(dataset.chunks or ()))
    return bool(size * dataset.dtype.itemsize <= _FACT_BYTES) and _has_known_filters(dataset)


def _has_known_filters(dataset: Any) -> bool:
    """Each may be there once: deflate on top of deflate expands a millionfold."""
    settings = dataset.id.get_create_plist()
    used = [settings.get_filter(index)[0] for index in range(settings.get_nfilters())]
    return len(set(used) & _FILTERS) == len(used)


def _matlab_class(dataset: Any) -> bytes:
    value = dataset.attrs.get("MATLAB_class", b"")
    return value.encode() if isinstance(value, str) else bytes(value)


def _value(dataset: Any) -> Any:
    """A small dataset. MATLAB stores text as columns of 16-bit codes, and cells as references."""
    if h5py.check_ref_dtype(dataset.dtype) is h5py.Reference:
        cells = [dataset.file[cell] for cell in np.ravel(dataset[()])[: MOST_SERIES + 1]]
        is_text = all(_is_small(cell) and _matlab_class(cell) == b"char" for cell in cells)
        return ["".join(_text(cell)) for cell in cells] if is_text else []
    return _text(dataset) if _matlab_class(dataset) == b"char" else dataset[()]


def _text(dataset: Any) -> list[str]:
    if "MATLAB_empty" in dataset.attrs:
        return []
    rows = np.atleast_2d(dataset[()].T)
    return [row.astype("<u2").tobytes().decode("utf-16-le", "replace") for row in rows]


def _arrays(place: Place, dataset: Any, file: _File) -> Iterator[Array]:
    """A dataset of numbers as an array, or each field of a table as one."""
    shape, dtype = dataset.shape, dataset.dtype
    axes = sorted((n for n, size in enumerate(shape) if size != 1), key=lambda n: -shape[n])
    is_other = {"MATLAB_empty", "MATLAB_object_decode"} & set(dataset.attrs)
    if not 0 < len(axes) <= 2 or 0 in shape or is_other or _matlab_class(dataset) in _NOT_NUMBERS:
        return
    if dtype.names == ("real", "imag"):
        return
    length, width = shape[axes[0]], shape[axes[1]] if axes[1:] else 1
    for field in dtype.names or [None]:
        if (dtype[field] if field else dtype).kind in "iuf":
            own = (*place, field) if field else place
            read = partial(_read, file, "/".join(place), field, axes)
            yield Array(own, harmless(own[-1]), length, width, read)


def _read(
    file: _File, key: str, field: str | None, axes: list[int], column: int, start: int, stop: int
) -> NDArray[Any]:
    """A stretch of one series, which runs along the first of the `axes`."""
    with file.open() as root:
        dataset = root[key]
        if key not in file.checked:  # it takes a walk over all the chunks
            _check(dataset, file)
            file.checked.add(key)
        index: list[int | slice] = [0] * dataset.ndim
        index[axes[-1]] = column
        index[axes[0]] = slice(start, stop)
        return np.asarray((dataset.fields(field) if field else dataset)[tuple(index)])


def _check(dataset: Any, file: _File) -> None:
    """Refuse a dataset that lies elsewhere, or whose few bytes would cost much time or memory."""
    if _is_foreign(dataset):
        raise InputError(f"{file.name} keeps its samples in other files, which are not followed")
    if not _has_known_filters(dataset):
        raise InputError(f"{file.name} is compressed by an HDF5 plug-in; save it with gzip")
    size = math.prod(dataset.shape) * dataset.dtype.itemsize
    refuse_bomb(file.name, min(dataset.id.get_storage_size(), os.path.getsize(file.path)), size)
    if math.prod(dataset.chunks or ()) * dataset.dtype.itemsize > limits.PACKED_BYTES:
        raise too_large(f"{file.name}, in one chunk,", limits.PACKED_BYTES)
