"""ISHNE 1.0: a header of fixed size, a block of remarks, and rows of 16-bit samples.

Real files have a wrong checksum and a wrong count of samples, so the file's length decides.
"""

import os
import struct

import numpy as np

from afwfdb.core.arrays import Floats
from afwfdb.core.notes import note
from afwfdb.core.signal import Signal
from afwfdb.formats.hospital.decoders import labels
from afwfdb.formats.hospital.decoders.assembly import Ecg, Stretch
from afwfdb.formats.hospital.decoders.samples import Scale, Unreadable, damaged
from afwfdb.formats.hospital.decoders.stored import File, Interleaved
from afwfdb.formats.peekable import Opened

_HEADER = 522  # bytes
_MOST_LEADS = 12
_SAMPLE = np.dtype("<i2")
# Where the fields lie. The first four numbers are of 32 bits, and all others of 16.
_SIZES, _DATE, _TIME, _LEAD_COUNT, _LEAD_CODES, _NANOVOLTS, _RATE = 10, 138, 150, 156, 158, 206, 272
_NAMES = labels.numbered(2, "X Y Z I II III aVR aVL aVF V1 V2 V3 V4 V5 V6 ES AS AI")


def ecgs(opened: Opened) -> list[Ecg]:
    """Its one recording, whose samples stay in the file."""
    header = opened.head(_HEADER)
    if header.startswith(b"ANN"):
        raise Unreadable("of beat annotations, which are not read; name the ECG file beside it")
    if len(header) < _HEADER:
        raise damaged("its header is incomplete")

    def field(place: int, count: int = 1) -> tuple[int, ...]:
        return struct.unpack_from(f"<{count}h", header, place)

    (count,), (fs,) = field(_LEAD_COUNT), field(_RATE)
    if not 1 <= count <= _MOST_LEADS:
        raise damaged("its number of leads is impossible")
    file, row = File(opened.name, *opened.file_path()), count * _SAMPLE.itemsize
    origin, length = _extent(header, file, row)

    def lead(index: int, name: str) -> Stretch:
        own = Interleaved(_SAMPLE, 1, index * _SAMPLE.itemsize, row)
        scale = Scale(max(field(_NANOVOLTS, count)[index], 0) / 1e6)

        def read(start: int, stop: int) -> Floats:
            with file.open() as data:
                return scale.apply(own.read(data, origin, start, min(stop, length)))

        return Stretch(Signal(name, float(fs), length, read, scale.unit))

    names = labels.lead_names(_NAMES.get(code, "") for code in field(_LEAD_CODES, count))
    start = labels.clock_of(reversed(field(_DATE, 3)), field(_TIME, 3))
    return [Ecg([lead(index, name) for index, name in enumerate(names)], start)]


def _extent(header: bytes, file: File, row: int) -> tuple[int, int]:
    """The byte at which the samples begin, and how many each lead has."""
    remarks, stated, _, offset = struct.unpack_from("<4i", header, _SIZES)
    with file.open() as data:
        size = data.seek(0, os.SEEK_END)
    # The header says it in two ways. If they differ, whole rows up to the end tell which is right.
    origins = {place for place in (_HEADER + remarks, offset) if _HEADER <= place < size}
    if len(origins) > 1:
        origins = {place for place in origins if (size - place) % row == 0}
    if not origins:
        raise damaged("it has no samples, or does not say where they begin")
    origin = max(origins)
    length = (size - origin) // row
    if stated > length and stated != length * row // _SAMPLE.itemsize:  # some count all leads
        note(f"{file.name} has {length} of the {stated} samples it states; read as far as it goes")
    return origin, length
