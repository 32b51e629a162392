"""AliveCor's ATC, from a Kardia: blocks of a name, a length, the data and a checksum."""

import struct
from collections.abc import Iterator

import numpy as np

from afwfdb.core import limits
from afwfdb.core.errors import InputError
from afwfdb.core.notes import note
from afwfdb.core.signal import Signal
from afwfdb.formats.content import Content
from afwfdb.formats.hints import Hints
from afwfdb.formats.peekable import Opened
from afwfdb.formats.wfdb.times import Clock

_MAGIC = b"ALIVE\0\0\0"
_FIRST_BLOCK = 12  # after the mark and the version
_LEADS = {
    b"ecg ": "I",
    b"ecg2": "II",
    b"ecg3": "III",
    b"ecg4": "aVR",
    b"ecg5": "aVL",
    b"ecg6": "aVF",
}
_FORMAT = struct.Struct("<BHH")  # 1 for 16-bit samples; Hz; nanovolts for a count


def matches(opened: Opened) -> bool:
    """Whether it starts as such a file does."""
    return opened.head(len(_MAGIC)) == _MAGIC


def read(opened: Opened, hints: Hints) -> Iterator[Content]:
    """Its one or six leads."""
    from afwfdb.formats import leads

    name = opened.name
    hints.refuse_layout(name, "a Kardia ECG")
    blocks = dict(_blocks(opened.data(limits.PACKED_BYTES), name))
    stored = {lead: blocks[key] for key, lead in _LEADS.items() if len(blocks.get(key, b"")) > 1}
    if len(blocks.get(b"fmt ", b"")) < _FORMAT.size or not stored:
        raise InputError(f"{name} is a Kardia file with no ECG in it; it may be cut short")
    coding, stated, nanovolts = _FORMAT.unpack_from(blocks[b"fmt "])
    if coding != 1 or not nanovolts:
        raise InputError(f"{name} is a Kardia file whose samples have an unknown coding")
    fs, names = hints.rate(stated, name), list(stored)
    found = [
        Signal.of(
            np.frombuffer(stored[lead], "<i2", len(stored[lead]) // 2) * (nanovolts / 1e6),
            fs,
            lead,
            "mV",
        )
        for lead in (names[i] for i in leads.choose(names, ["mV"] * len(names), hints.signal, name))
    ]
    date = blocks.get(b"info", b"")[:19].decode("latin-1")
    yield Content(opened.about(Clock.parse(date) if "T" in date else None), leads=found)


def _blocks(data: bytes, name: str) -> Iterator[tuple[bytes, bytes]]:
    place = _FIRST_BLOCK
    while place + 8 <= len(data):
        kind, length = struct.unpack_from("<4sI", data, place)
        end = place + 8 + length
        if end + 4 > len(data):
            note(f"{name} is cut short; read as far as it goes")
        elif kind in (*_LEADS, b"fmt "):
            total = int(np.frombuffer(data, np.uint8, end - place, place).sum())
            if total % 2**32 != int.from_bytes(data[end : end + 4], "little"):
                raise InputError(f"{name} is damaged: the checksum of its ECG is wrong")
        yield kind, data[place + 8 : end]
        place = end + 4
