"""The text export of Bard's LabSystem Pro: ``[Header]`` with ``key: value`` lines, ``[Data]``.

The columns are 16-bit counts of the surface leads and of the catheters in the heart.
"""

import re
from collections.abc import Iterator
from itertools import islice

from afwfdb.core.errors import InputError
from afwfdb.formats.content import Content
from afwfdb.formats.devices import channels
from afwfdb.formats.hints import Hints
from afwfdb.formats.peekable import Opened
from afwfdb.formats.tables import cells
from afwfdb.formats.tables.layout import clock_at
from afwfdb.formats.tables.waveform import Channel, Waveform
from afwfdb.formats.text import skipping

_OPENING, _LONGEST_HEADER = 16, 4000  # lines
_FULL_SCALE = 1 << 15  # counts in a channel's range
_CATHETER = re.compile(r"(cs|d) ?\d.*", re.IGNORECASE)  # CS 5 would pass for a chest lead


def matches(opened: Opened) -> bool:
    """Whether it counts its channels in Bard's words."""
    return any("Channels exported:" in line for line in islice(opened.lines(), _OPENING))


def read(opened: Opened, hints: Hints) -> Iterator[Content]:
    """The surface leads, in millivolts."""
    hints.refuse_layout(opened.name, "a Bard export")
    count, (recording, *sections) = _header(opened)
    rates = {channels.quantity(part.get("sample rate", ""))[0] for part in (recording, *sections)}
    rates = {fs for fs in rates if fs > 0}
    if len(rates) != 1 or str(len(sections)) != recording.get("channels exported"):
        raise InputError(f"{opened.name} is a Bard export with a damaged header, or several rates")
    found = [_channel(column, section) for column, section in enumerate(sections)]
    first_row = next(islice(opened.lines(), count, None), "")
    waveform = Waveform(channels.dialect_of(first_row), found, rates.pop())
    stamp = cells.stamp(recording.get("start time", ""))
    leads = channels.ecg_leads(waveform, skipping(opened.blocks(), count), opened.name, hints)
    yield Content(opened.about(stamp and clock_at(stamp.seconds, False)), leads=leads)


def _header(opened: Opened) -> tuple[int, list[dict[str, str]]]:
    """How many lines it has, and its fields: those of the recording, then of each channel."""
    sections: list[dict[str, str]] = [{}]
    for count, line in enumerate(islice(opened.lines(), _LONGEST_HEADER), 1):
        key, _, value = line.strip(' \t,;"').partition(":")
        if key == "[Data]":
            return count, sections
        if key == "Channel #":
            sections.append({})
        sections[-1][key.lower()] = value.strip()
    raise InputError(f"{opened.name} is a Bard export with no [Data] section")


def _channel(column: int, fields: dict[str, str]) -> Channel:
    label = fields.get("label", "")[:40]
    name = f"{label} catheter" if _CATHETER.fullmatch(label) else label
    size, unit = channels.quantity(fields.get("range", ""))
    return Channel(column, name, unit, size / _FULL_SCALE) if size > 0 else Channel(column, name)
