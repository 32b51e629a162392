"""The stored samples of one signal in a WFDB signal file, read a stretch at a time."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Protocol

import numpy as np

from afwfdb.core.errors import InputError, reason
from afwfdb.formats.files import through_library
from afwfdb.formats.wfdb.header import SignalLine
from afwfdb.formats.wfdb.packing import DIFFERENCES, FLAC_BITS, PACKINGS, Digital

_BLOCK = 1 << 16  # frames: between the kept values of format 8, and in one read of FLAC


class Stored(Protocol):
    """A signal in a file that has so many `frames`. The value `missing` marks no sample."""

    frames: int
    missing: int | None

    def read(self, first: int, last: int) -> Digital:
        """The samples in the frames from `first` up to `last`, at least one."""


def open_stored(path: str, lines: Sequence[SignalLine], index: int, name: str) -> Stored:
    """Signal `index` of the header called `name`, from the local file at `path`."""
    line = lines[index]
    sharing = [i for i, other in enumerate(lines) if other.file == line.file]
    group = lines[sharing[0] : sharing[-1] + 1]
    if any((other.file, other.format) != (line.file, line.format) for other in group):
        raise InputError(f"{name} must list the signals of {line.file} together, in one format")
    if line.format in FLAC_BITS:
        return _Flac(path, group, index - sharing[0])
    if line.format not in PACKINGS:
        raise InputError(f"{name}: signal {index} has no known format ({line.format})")
    packed = _Packed(path, group, index - sharing[0])
    return _Differences(packed, line.initial) if line.format == DIFFERENCES else packed


class _Packed:
    """Number `index` of a `group` of signals that take turns in each frame of their file."""

    def __init__(self, path: str, group: Sequence[SignalLine], index: int) -> None:
        counts = [line.per_frame for line in group]
        self._path, self._offset = path, group[0].offset
        self._place, self._count, self._width = sum(counts[:index]), counts[index], sum(counts)
        self._packing = packing = PACKINGS[group[0].format or 0]
        size = max(os.path.getsize(path) - self._offset, 0)
        self.frames = size * packing.samples // packing.size // self._width
        self.missing: int | None = -(1 << packing.bits - 1)

    def read(self, first: int, last: int) -> Digital:
        early = first % self._packing.samples  # frames since one that starts a packet
        data, decode = self._packets(first - early, last), self._packing.decode
        if self._count == 1:
            return decode(data, self._place, self._width)[early : early + last - first]
        frames = decode(data, 0, 1)[early * self._width :][: (last - first) * self._width]
        return frames.reshape(-1, self._width)[:, self._place : self._place + self._count].ravel()

    def _packets(self, first: int, last: int) -> bytes:
        """The bytes of some frames. A file may end within its last packet."""
        _, samples, size, _ = self._packing
        count = (last - first) * self._width
        whole = -(-count // samples) * size
        try:
            with open(self._path, "rb") as file:
                file.seek(self._offset + first * self._width // samples * size)
                data = file.read(whole)
        except OSError as error:
            raise InputError(f"cannot read {self._path}: {reason(error)}") from None
        if len(data) * samples < count * size:
            raise InputError(f"{self._path} was truncated while it was being read")
        return data.ljust(whole, b"\0")


class _Differences:
    """A signal whose samples are the sums of all the `changes` before them."""

    def __init__(self, changes: Stored, initial: int) -> None:
        self.frames, self._changes = changes.frames, changes
        self.missing: int | None = None
        self._before = [initial]  # the value before each block, as far as it is known

    def read(self, first: int, last: int) -> Digital:
        block = first // _BLOCK
        for known in range(len(self._before) - 1, block):
            self._before.append(self._before[-1] + self._sum(known * _BLOCK, (known + 1) * _BLOCK))
        values = self._changes.read(first, last).cumsum(dtype=np.int64)
        values += self._before[block] + self._sum(block * _BLOCK, first)
        return values

    def _sum(self, first: int, last: int) -> int:
        return int(self._changes.read(first, last).sum()) if first < last else 0


class _Flac:
    """Channel `index` of a FLAC file. Its offset counts samples, not bytes."""

    def __init__(self, path: str, group: Sequence[SignalLine], index: int) -> None:
        self._path, self._index = path, index
        self._offset, self._count = group[0].offset, group[0].per_frame
        self.missing: int | None = -(1 << FLAC_BITS[group[0].format or 0] - 1)
        with self._opened() as sound:
            if sound.format != "FLAC" or sound.channels != len(group):
                raise InputError(f"{path} is no FLAC file of the signals that its header lists")
            self.frames = max(int(sound.frames) - self._offset, 0) // self._count
            self._spare_bits = 32 - {"PCM_S8": 8, "PCM_16": 16, "PCM_24": 24}[sound.subtype]

    @contextmanager
    def _opened(self) -> Iterator[Any]:
        with through_library(f"cannot read {self._path}, which may be truncated or damaged"):
            import soundfile

            with soundfile.SoundFile(self._path) as sound:
                yield sound

    def read(self, first: int, last: int) -> Digital:
        samples = np.empty((last - first) * self._count, np.int32)
        with self._opened() as sound:
            sound.seek(self._offset + first * self._count)
            for part in np.split(samples, range(_BLOCK, len(samples), _BLOCK)):
                block = sound.read(len(part), "int32", always_2d=True)
                part[:] = block[:, self._index].reshape(len(part)) >> self._spare_bits
        return samples
