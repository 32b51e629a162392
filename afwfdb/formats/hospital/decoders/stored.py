"""A channel of a long binary file, read a stretch at a time."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from afwfdb.core.errors import InputError, reason

_BATCH = 1 << 22  # bytes that are read at once


@dataclass(frozen=True)
class File:
    """A file that can be read in any order. `kept` holds on to the copy of a pipe."""

    name: str
    path: str
    kept: object

    @contextmanager
    def open(self) -> Iterator[BinaryIO]:
        """Its bytes."""
        try:
            with open(self.path, "rb") as file:
                yield file
        except OSError as error:
            raise InputError(f"cannot read {self.name}: {reason(error)}") from None


@dataclass(frozen=True)
class Interleaved:
    """Where a channel lies among others: in rows that each hold one block of every channel.

    Attributes
    ----------
    dtype
        The type of a sample.
    block
        The channel's samples in a row.
    offset, row
        The bytes before its block, and those of a whole row.
    """

    dtype: np.dtype[Any]
    block: int
    offset: int
    row: int

    def count(self, size: int) -> int:
        """How many of its samples lie in the first `size` bytes."""
        rows, rest = divmod(size, self.row)
        return rows * self.block + min(
            max(rest - self.offset, 0) // self.dtype.itemsize, self.block
        )

    def read(self, file: BinaryIO, origin: int, start: int, stop: int) -> NDArray[Any]:
        """The samples from `start` up to `stop`, of rows that begin at the byte `origin`."""
        parts, width = [np.zeros(0, self.dtype)], self.dtype.itemsize
        while start < stop:
            row, within = divmod(start, self.block)
            columns = min(self.block - within, stop - start)
            rows = 1 if within else max(min((stop - start) // self.block, _BATCH // self.row), 1)
            size = (rows - 1) * self.row + columns * width
            file.seek(origin + row * self.row + self.offset + within * width)
            if len(data := file.read(size)) < size:
                raise OSError("it became shorter while it was read")
            own = np.ndarray((rows, columns), self.dtype, data, strides=(self.row, width))
            parts.append(own.flatten())
            start += rows * columns
        return np.concatenate(parts)
