"""SCP-ECG: numbered sections, of which section 0 says where the others lie."""

import binascii
import re
import struct
from dataclasses import dataclass

import numpy as np

from afwfdb.core.arrays import Ints
from afwfdb.core.notes import note
from afwfdb.formats.hospital.decoders import huffman, labels
from afwfdb.formats.hospital.decoders.assembly import Ecg, Stretch
from afwfdb.formats.hospital.decoders.samples import Scale, damaged, from_differences, not_decoded
from afwfdb.formats.peekable import Opened
from afwfdb.formats.wfdb.times import Clock

_POINTERS, _PATIENT, _TABLES, _LEADS, _RHYTHM, _LONG_TERM = 0, 1, 2, 3, 6, 12  # sections
_FIRST_SECTION = 6  # after the checksum and the length of the whole
_SECTION_HEADER = 16
_PROTOCOL = 9  # the place in that header of ten times the version
_MOST_BYTES = 64 << 20
_MOST_PACKED = 1 << 20  # bytes of Huffman code: 16 leads at the most that each can state
_SUBTRACTED, _SIMULTANEOUS = 1, 4  # flags of section 3
# Tags 25 and 26 of section 1 with their lengths. They are sought, as other lengths can be wrong.
_DATE, _TIME = rb"(?s)\x19\x04\0(.[\7\10])(..)", rb"(?s)\x1a\x03\0(...)"
_BIMODAL = 1  # the mode of section 6, before version 3
_PLAIN, _DEFAULT_TABLE, _OWN_TABLES = 0, 2, 4  # and from then on
_CALIBRATION = (*range(31, 61), *range(79, 86))  # codes of leads, before version 2.1
_FILLING = 16  # values that the bits after a lead's last code can seem to hold


@dataclass(frozen=True)
class _Lead:
    """A line of section 3: the numbers of the first and last sample, and the lead's code."""

    first: int
    last: int
    code: int

    @property
    def length(self) -> int:
        return self.last - self.first + 1


def ecgs(opened: Opened) -> list[Ecg]:
    """Its one recording."""
    try:
        sections = _sections(opened.data(_MOST_BYTES))
        if _RHYTHM in sections:
            return [Ecg(_stretches(sections, opened.name), _start(_body(sections, _PATIENT)))]
    except struct.error:
        raise damaged("a section is missing or incomplete") from None
    if _LONG_TERM in sections:
        raise not_decoded("the long-term ECG of version 3 (section 12)")
    return []


def _sections(data: bytes) -> dict[int, memoryview]:
    """Each section by its number, with its header."""
    whole = memoryview(data)
    (listed,) = struct.unpack_from("<4xI", whole, _FIRST_SECTION)
    sections = {_POINTERS: whole[_FIRST_SECTION : _FIRST_SECTION + listed]}
    pointers = _body(sections, _POINTERS)
    for number, size, place in struct.iter_unpack("<HII", pointers[: len(pointers) // 10 * 10]):
        if number != _POINTERS and size > _SECTION_HEADER and place:
            sections.setdefault(number, whole[place - 1 : place - 1 + size])
    for number in {_TABLES, _LEADS, _RHYTHM} & sections.keys():
        if struct.unpack_from("<2xH12x", sections[number]) != (number,):
            raise damaged(f"section {number} is not where it should be")
    if not pointers or _FIRST_SECTION + listed > len(data):
        raise damaged("its list of sections is incomplete")
    return sections


def _body(sections: dict[int, memoryview], number: int) -> bytes:
    return bytes(sections.get(number, b"")[_SECTION_HEADER:])


def _is_intact(section: memoryview) -> bool:
    """By the length in its header, or by that in section 0: one may count a byte of padding."""
    stated, size = struct.unpack_from("<H2xI", section)
    return stated in (binascii.crc_hqx(section[2:end], 0xFFFF) for end in (size, len(section)))


def _start(patient: bytes) -> Clock | None:
    date, time = re.search(_DATE, patient), re.search(_TIME, patient)
    day = [int.from_bytes(date[1], "little"), *date[2]] if date else []
    return labels.clock_of(day, time[1]) if time else None


def _stretches(sections: dict[int, memoryview], name: str) -> list[Stretch]:
    listed, rhythm = _body(sections, _LEADS), _body(sections, _RHYTHM)
    count, flags = struct.unpack_from("<BB", listed)
    leads = [_Lead(*struct.unpack_from("<IIB", listed, 2 + 9 * index)) for index in range(count)]
    nanovolts, microseconds, order, mode = struct.unpack_from("<HHBB", rhythm)
    version = sections[_POINTERS][_PROTOCOL] / 10
    if mode == _BIMODAL and version < 3:
        raise not_decoded("bimodal compression")
    if flags & _SUBTRACTED:
        raise not_decoded("reference-beat subtraction")
    if order > 2:
        raise not_decoded(f"differences of order {order}")
    if not microseconds or not leads:
        raise damaged("it has no leads or no sampling interval")
    tables = _tables(sections, mode if version >= 3 else _PLAIN)
    _check_sums(sections, bool(tables or order), name)
    stored = _stored(rhythm, leads, tables)
    lengths = _lengths(leads, [len(values) for values in stored], name)
    fs, scale = 1e6 / microseconds, Scale(nanovolts / 1e6)
    names = labels.lead_names(labels.LEAD_CODES.get(lead.code, "") for lead in leads)
    earliest = min(lead.first for lead in leads)
    return [
        Stretch(
            scale.signal(lead_name, fs, from_differences(values[:length], order)),
            0 if flags & _SIMULTANEOUS else (lead.first - earliest) / fs,
        )
        for lead, lead_name, values, length in zip(leads, names, stored, lengths, strict=True)
        if version > 2 or lead.code not in _CALIBRATION
    ]


def _check_sums(sections: dict[int, memoryview], is_packed: bool, name: str) -> None:
    """One wrong bit spoils the rest of a packed lead. But some writers get every sum wrong."""
    wrong = [n for n in (_TABLES, _LEADS, _RHYTHM) if n in sections and not _is_intact(sections[n])]
    if is_packed and _RHYTHM in wrong and _is_intact(sections[_POINTERS]):
        raise damaged("the checksum of its ECG is wrong")
    if wrong:
        note(f"{name}: the checksum of its ECG is wrong; it may be changed or damaged")


def _tables(sections: dict[int, memoryview], mode: int) -> list[huffman.Table]:
    """The Huffman tables, or none for plain samples."""
    if mode == _DEFAULT_TABLE:
        return [huffman.default_table()]
    if mode not in (_PLAIN, _OWN_TABLES):
        raise not_decoded(f"the encoding {mode} of version 3")
    has_tables = _TABLES in sections or mode == _OWN_TABLES
    return huffman.tables(_body(sections, _TABLES)) if has_tables else []


def _stored(rhythm: bytes, leads: list[_Lead], tables: list[huffman.Table]) -> list[Ints]:
    """The numbers that each lead's bytes hold."""
    sizes = list(struct.unpack_from(f"<6x{len(leads)}H", rhythm))
    plain_sizes = [2 * lead.length for lead in leads]
    has_overflowed = sizes == [size % 2**16 for size in plain_sizes]
    if has_overflowed and not tables and min(plain_sizes) > 0 and sum(plain_sizes) < len(rhythm):
        sizes = plain_sizes
    ends = (6 + 2 * len(leads) + np.cumsum(sizes)).tolist()
    if ends[-1] > len(rhythm):
        raise damaged("its leads end after their section")
    parts = [rhythm[end - size : end] for size, end in zip(sizes, ends, strict=True)]
    if not tables:
        return [np.frombuffer(part, "<i2", len(part) // 2).astype(np.int64) for part in parts]
    if sum(sizes) > _MOST_PACKED:
        raise not_decoded(f"over {_MOST_PACKED >> 20} MiB of Huffman code")
    return [huffman.decode(part, tables) for part in parts]


def _lengths(leads: list[_Lead], held: list[int], name: str) -> list[int]:
    """The samples in each lead. Leads that agree with each other outweigh what the file states."""
    stated = [lead.length for lead in leads]
    spare = [has - says for has, says in zip(held, stated, strict=True)]
    if 0 <= min(spare) <= _FILLING and min(stated) > 0:
        return stated
    if max(held) - min(held) <= _FILLING:
        if abs(min(spare)) > 1:  # some count from 0
            note(f"{name} has {min(held)} samples in a lead, but states {stated[0]}; all are read")
        return [min(held)] * len(leads)
    if min(spare) < -1 or min(stated) < 1:
        raise damaged("its leads have neither the lengths that it states nor the same length")
    return list(map(min, stated, held))
