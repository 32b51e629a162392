"""MFER's tags: definitions that hold until they are replaced, and frames of samples."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import BinaryIO, Literal

from afwfdb.core.notes import note
from afwfdb.formats.hospital.decoders.assembly import MOST_LEADS
from afwfdb.formats.hospital.decoders.samples import damaged, not_decoded

BLOCK, SEQUENCES, KIND, LEAD, TYPE, INTERVAL = 0x04, 0x06, 0x08, 0x09, 0x0A, 0x0B
RESOLUTION, OFFSET, NULL = 0x0C, 0x0D, 0x12
_OF_CHANNELS = (BLOCK, SEQUENCES, KIND, LEAD, TYPE, INTERVAL, RESOLUTION, OFFSET, NULL)
_BLANK, _BYTE_ORDER, _CHANNELS, _POINTER, _COMPRESSION, _SAMPLES = 0, 0x01, 0x05, 0x07, 0x0E, 0x1E
_CHANNEL, _GROUP, _END, _TIME = 0x3F, 0x67, 0x80, 0x85
_LONG_LENGTH = 0x80  # plus the number of bytes that hold the length; alone, it leaves it open
_LONGEST_VALUE = 64  # bytes of a definition that are looked at


@dataclass(frozen=True)
class Value:
    """The bytes of a definition, and the byte order that held for it."""

    data: bytes = b""
    order: Literal["big", "little"] = "big"

    def __bool__(self) -> bool:
        return bool(self.data)

    def number(self, start: int = 0, stop: int = 4, signed: bool = False) -> int:
        """The whole number in some of the bytes."""
        return int.from_bytes(self.data[start:stop], self.order, signed=signed)

    def quantity(self) -> tuple[int, float]:
        """The code of a unit, and the amount that an exponent and a mantissa give."""
        if len(self.data) < 3:
            raise damaged("a sampling interval or resolution is incomplete")
        mantissa = self.number(2, 6, signed=len(self.data) > 3)
        return self.data[0], float(f"{mantissa}e{self.number(1, 2, signed=True)}")


@dataclass
class Definitions:
    """What holds at some place in the file.

    Attributes
    ----------
    common, own
        The definitions for all channels by tag, and those for one by channel and tag.
    changes
        How many tags so far could have changed the layout of a frame.
    are_used
        Whether a frame has followed `own`. A new number of channels then clears them.
    """

    order: Literal["big", "little"] = "big"
    channels: int = 1
    common: dict[int, Value] = field(default_factory=dict)
    own: dict[tuple[int, int], Value] = field(default_factory=dict)
    pointer: Value = field(default_factory=Value)
    time: Value = field(default_factory=Value)
    changes: int = 0
    are_used: bool = False

    def of(self, channel: int, tag: int) -> Value:
        """A channel's own definition, or else the common one. A common lead is the first's."""
        common = Value() if tag == LEAD and channel else self.common.get(tag, Value())
        return self.own.get((channel, tag)) or common

    def define(self, tag: int, data: bytes, channel: int | None) -> None:
        """Take in one tag. Those that name the patient, like all unknown ones, are passed over."""
        value = Value(data, self.order)
        self.changes += tag in (*_OF_CHANNELS, _BYTE_ORDER, _CHANNELS)
        if tag in _OF_CHANNELS and channel is not None:
            self.own[channel, tag], self.are_used = value, False
        elif tag in _OF_CHANNELS:
            self.common[tag] = value
        elif tag == _BYTE_ORDER:
            if value.number() > 1:
                raise damaged("its byte order is unknown")
            self.order = "little" if value.number() else "big"
        elif tag == _CHANNELS:
            self.channels = value.number() if value else 1
            if not 0 < self.channels <= MOST_LEADS:
                raise damaged("its number of channels is impossible")
            self.own = {} if self.are_used else self.own
        elif tag == _POINTER:
            self.pointer = value
        elif tag == _TIME:
            self.time = value
        elif tag == _COMPRESSION and value.number(0, 2):
            raise not_decoded("compression")


def frames(file: BinaryIO, name: str) -> Iterator[tuple[Definitions, int, int]]:
    """For each frame, what holds for it until the next is taken, its first byte and its size."""
    end, defined = file.seek(0, os.SEEK_END), Definitions()
    channel, channel_end = None, 0
    file.seek(0)
    while (first := file.read(1)) and (tag := first[0]) != _END:
        if file.tell() > channel_end or (tag == _BLANK and channel_end == end):
            channel = None  # its length is used up, or was left open and is closed here
        if tag == _BLANK:
            ahead = file.read(256)
            file.seek(-len(ahead.lstrip(b"\0")), os.SEEK_CUR)
            continue
        number = _channel_number(file) if tag == _CHANNEL else None
        size, place = _length(file), file.tell()
        if tag == _CHANNEL:
            channel, channel_end = number, end if size is None else place + size
        elif tag != _GROUP:  # what a channel or a group holds is tags again
            if size is None:
                raise not_decoded("a value of indefinite length")
            if place + size > end:
                note(f"{name} is cut short; read as far as it goes")
            if tag == _SAMPLES:
                yield defined, place, min(size, end - place)
                defined.pointer, defined.are_used = Value(), True
            elif place + size <= end:
                defined.define(tag, file.read(min(size, _LONGEST_VALUE)), channel)
            file.seek(place + size)


def _channel_number(file: BinaryIO) -> int:
    """Seven bits to a byte, whose top bit says that another follows."""
    number = int.from_bytes(file.read(1), "big")
    return number if number < 0x80 else (number - 0x80) << 7 | int.from_bytes(file.read(1), "big")


def _length(file: BinaryIO) -> int | None:
    """It is big-endian, whatever the order of the values. None if it is left open."""
    first = int.from_bytes(file.read(1), "big")
    if first <= _LONG_LENGTH:
        return None if first == _LONG_LENGTH else first
    if first > _LONG_LENGTH + 5:
        raise damaged("the length of a value is impossible")
    return int.from_bytes(file.read(first - _LONG_LENGTH), "big")
