"""Arrays of numbers as the text of a table, so that they are judged as any table is."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from afwfdb.core.errors import InputError
from afwfdb.formats.peekable import Opened

Reader = Callable[[int, int], NDArray[Any]]  # from a start and a stop to those values

_ROWS = 1 << 16
_MOST_COLUMNS = 64


def columns_of(array: NDArray[Any], name: str) -> list[NDArray[Any]]:
    """The series in an array, each of which runs along its longer side."""
    array = np.atleast_1d(array.squeeze())
    if array.dtype.kind not in "iuf" or array.ndim > 2 or not array.size:
        raise InputError(f"{name} holds no row or table of real numbers")
    if array.ndim == 1:
        return [array]
    if min(array.shape) > _MOST_COLUMNS:
        raise InputError(f"{name} holds {min(array.shape)} series in one array; save one to a file")
    return list(array.T if array.shape[0] >= array.shape[1] else array)


def as_table(names: Sequence[str], columns: Sequence[NDArray[Any]], opened: Opened) -> Opened:
    """The columns, which are of one length, under their names."""
    readers = [partial(_stretch, column) for column in columns]
    return table_of(names, readers, len(columns[0]), opened)


def _stretch(column: NDArray[Any], start: int, stop: int) -> NDArray[Any]:
    return column[start:stop]


def table_of(
    names: Sequence[str], readers: Sequence[Reader], length: int, opened: Opened, title: str = ""
) -> Opened:
    """The same for columns that are read a stretch at a time, under a title."""

    def parts() -> Iterator[str]:
        yield title + ("\t".join(names) + "\n" if any(names) else "")
        for start in range(0, length, _ROWS):
            texts = (map(repr, _plain(read(start, start + _ROWS))) for read in readers)
            yield "\n".join(map("\t".join, zip(*texts, strict=True))) + "\n"

    return Opened.of_text(parts(), opened.name, opened.record)


def _plain(values: NDArray[Any]) -> Any:
    """Python's numbers. Single precision loses its false digits: 0.81, and not 0.8100000023."""
    return (
        values.astype(str).astype(float)
        if values.dtype.itemsize < 8 and values.dtype.kind == "f"
        else values
    ).tolist()
