"""The Huffman codes of SCP-ECG: the standard's own table, or those that a file brings."""

import struct
from dataclasses import dataclass

import numpy as np

from afwfdb.core.arrays import Ints
from afwfdb.formats.hospital.decoders.samples import damaged

_DEFAULT = 19999  # in place of the number of tables
_ENTRY = struct.Struct("<BBBhI")  # bits of the prefix and of the whole; mode; value; prefix
_LONGEST = 32  # bits of a prefix, and of the number after it


@dataclass(frozen=True)
class Code:
    """What a prefix stands for: a value, a number in the next bits, or a change of table."""

    value: int = 0
    bits: int = 0
    is_switch: bool = False


Table = dict[str, Code]  # by the prefix in 0 and 1, which is empty for numbers of a fixed width


def default_table() -> Table:
    """The table that nearly every file uses."""
    table = {"0": Code(), "1111111110": Code(bits=8), "1111111111": Code(bits=16)}
    for size in range(1, 9):
        table["1" * size + "00"], table["1" * size + "01"] = Code(size), Code(-size)
    return table


def tables(section: bytes) -> list[Table]:
    """The tables of section 2."""
    (count,), place = struct.unpack_from("<H", section), 2
    if count == _DEFAULT:
        return [default_table()]
    found = []
    for _ in range(count):
        (entries,), table = struct.unpack_from("<H", section, place), Table()
        place += 2
        for _ in range(entries):
            length, whole, mode, value, prefix = _ENTRY.unpack_from(section, place)
            place += _ENTRY.size
            if not (length <= _LONGEST and max(length, 1) <= whole <= length + _LONGEST):
                raise damaged("a Huffman table is impossible")
            first_bit_first = f"{prefix:032b}"[::-1][:length]
            table[first_bit_first] = Code(value, whole - length, is_switch=mode == 0 and length > 0)
        found.append(table)
    return found


def decode(data: bytes, known: list[Table]) -> Ints:
    """All the values in a lead's bytes. The bits that fill the last bytes can add a few."""
    bits = (np.unpackbits(np.frombuffer(data, np.uint8)) + ord("0")).tobytes().decode()
    table, values, start, end = known[0], [], 0, 0
    while end <= len(bits):
        code = table.get(bits[start:end])
        if code is None:
            if end - start >= _LONGEST:
                raise damaged("a lead holds a code that its Huffman table lacks")
            end += 1
            continue
        if code.is_switch:
            if not 1 <= code.value <= len(known):
                raise damaged("a lead asks for a Huffman table that it lacks")
            table = known[code.value - 1]
        elif not code.bits:
            values.append(code.value)
        elif (end := end + code.bits) <= len(bits):
            written = bits[end - code.bits : end]
            values.append(int(written, 2) - (int(written[0]) << code.bits))
        start = end
    return np.array(values, np.int64)
