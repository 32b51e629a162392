"""The header of an EDF, EDF+ or BDF file."""

import math
import os
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, time

from afwfdb.core.errors import InputError, reason
from afwfdb.formats.leads import millivolts
from afwfdb.formats.spelling import decoded, plain_unit

_BLOCK = 256  # bytes of header for the file, and again for each signal
_BDF = b"\xffBIOSEMI"
# Label, sensor, unit, lowest and highest value, the same as stored, filter, samples in a record.
_WIDTHS = (16, 80, 8, 8, 8, 8, 8, 80, 8)
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_FIRST_DAY = date(1985, 1, 1)  # two digits count from here, and it stands for a hidden date


@dataclass(frozen=True)
class Channel:
    """One signal: where its samples lie in each data record, and their scale.

    The scale is to millivolts if the `unit` is a voltage, and NaN if the header gives none.
    """

    name: str
    fs: float
    first: int
    count: int
    gain: float
    offset: float
    unit: str


@dataclass(frozen=True)
class EdfHeader:
    """What a header states, and how much of that its file holds."""

    channels: tuple[Channel, ...]
    size: int  # in bytes
    width: int  # bytes in a word
    words: int  # in each data record
    stated: int  # data records; a recorder that was not stopped states -1
    held: int  # whole data records
    spare: int  # bytes after them
    has_gaps: bool
    day: date | None
    second: int | None  # of that day


def read_header(path: str, name: str) -> EdfHeader:
    """The header of the file at `path`; `name` is for messages."""
    try:
        with open(path, "rb") as file:
            head = file.read(_BLOCK).decode("latin-1")
            width = 3 if head.startswith(_BDF.decode("latin-1")) else 2
            if width == 2 and head[:8].strip(" \0") != "0":
                raise ValueError("it does not start like one")
            stated, signals = (int(text.strip("\0")) for text in (head[236:244], head[252:256]))
            table = file.read(_BLOCK * max(signals, 0))
            size, file_size = file.tell(), os.fstat(file.fileno()).st_size
        channels = _channels(table, signals, _number(head[244:252]))
        words = sum(channel.count for channel in channels)
        held, spare = divmod(file_size - size, width * words)
    except OSError as error:
        raise InputError(f"cannot read {name}: {reason(error)}") from None
    except (ValueError, ZeroDivisionError) as error:
        raise InputError(f"{name} is no EDF file, or is damaged: {error}") from None
    is_plus, has_gaps = head[195:197] in ("+C", "+D"), head[195:197] == "+D"
    day, second = _day(head[88:168], head[168:176], is_plus), _second(head[176:184])
    return EdfHeader(channels, size, width, words, stated, held, spare, has_gaps, day, second)


def _number(text: str) -> float:
    try:
        return float(text.strip("\0").replace(",", "."))
    except ValueError:
        return math.nan


def _channels(table: bytes, signals: int, seconds: float) -> tuple[Channel, ...]:
    """The table has each field for all the signals, and then the next field."""
    if signals < 1 or len(table) < _BLOCK * signals or not 0 <= seconds < 1e6:
        raise ValueError("its header is incomplete")
    columns, place = [], 0
    for width in _WIDTHS:
        starts = range(place, place + width * signals, width)
        columns.append([decoded(table[at : at + width].strip(b" \0")) for at in starts])
        place += width * signals
    channels, first = list[Channel](), 0
    for label, _, unit, *ranges, _, samples in zip(*columns, strict=True):
        if not 0 <= (count := _number(samples)) < 1e8:
            raise ValueError(f"signal {len(channels)} has an impossible number of samples")
        low, high, digital_low, digital_high = map(_number, ranges)
        is_ranged = high != low and digital_high != digital_low
        gain = (high - low) / (digital_high - digital_low) if is_ranged else math.nan
        fs, offset = count / seconds if seconds else 0, low - gain * digital_low
        scale = millivolts(unit := plain_unit(unit)) or 1
        channels.append(Channel(label, fs, first, int(count), gain * scale, offset * scale, unit))
        first += int(count)
    return tuple(channels)


def _day(recording: str, short: str, is_plus: bool) -> date | None:
    """EDF+ has ``Startdate 02-MAR-2021``, or ``Startdate X``, which overrule ``02.03.21``."""
    words = recording.upper().replace("\0", " ").split()
    if is_plus and words[:2] == ["STARTDATE", "X"]:
        return None
    with suppress(ValueError, IndexError, OverflowError):
        number, name, full_year = words[1].split("-")
        if words[0] == "STARTDATE" and len(full_year) == 4:
            return date(int(full_year), _MONTHS.index(name) + 1, int(number))
    with suppress(ValueError):
        day, month, year = map(int, re.findall(r"\d\d?", short))
        found = date(year + (1900 if year >= _FIRST_DAY.year % 100 else 2000), month, day)
        return None if found == _FIRST_DAY else found
    return None


def _second(text: str) -> int | None:
    try:
        hour, minute, second = map(int, re.findall(r"\d\d?", text))
        time(hour, minute, second)  # checks their ranges
    except ValueError:
        return None
    return (hour * 60 + minute) * 60 + second
