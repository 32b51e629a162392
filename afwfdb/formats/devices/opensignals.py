"""The text of OpenSignals, from BITalino and biosignalsplux: a line of JSON, then columns."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from itertools import islice
from typing import Any

from afwfdb.core.errors import InputError
from afwfdb.formats import leads
from afwfdb.formats.content import Content
from afwfdb.formats.hints import Hints
from afwfdb.formats.peekable import Opened
from afwfdb.formats.tables import cells
from afwfdb.formats.text import skipping
from afwfdb.formats.wfdb.times import Clock

_HEADER = 10  # lines, at most


def matches(opened: Opened) -> bool:
    """Whether one of its first lines says so."""
    lines = islice(opened.lines(), _HEADER)
    return any(line.lstrip('# "').lower().startswith("opensignals text file") for line in lines)


def read(opened: Opened, hints: Hints) -> Iterator[Content]:
    """The channels whose sensor is an ECG, in the device's own counts."""
    import json

    from afwfdb.formats.tables.waveform import Channel, Waveform

    hints.refuse_layout(opened.name, "an OpenSignals export")
    try:
        lines = list(islice(opened.lines(), _HEADER))
        place = next(place for place, line in enumerate(lines) if "{" in line)
        devices = sorted(
            json.loads(lines[place].strip("# \t")).values(), key=lambda d: d.get("position", 0)
        )
        channels, fs = _channels(devices), float(devices[0]["sampling rate"])
    except (ValueError, TypeError, LookupError, AttributeError, StopIteration, RecursionError):
        raise InputError(f"{opened.name} is an OpenSignals export with a damaged header") from None
    chosen = _chosen(channels, opened.name, hints)
    separator = next((sign for sign in "\t;," if sign in lines[-1]), cells.BLANKS)
    rows = skipping(opened.blocks(), place + 1)
    waveform = Waveform(cells.Dialect(separator), [Channel(c, channels[c]) for c in chosen], fs)
    yield Content(opened.about(_start(devices[0])), leads=waveform.read(rows, opened.name, hints))


def _chosen(channels: dict[int, str], name: str, hints: Hints) -> list[int]:
    """The columns of the ECG sensors, or of the one that --signal names by any of its words."""
    names = list(channels.values())
    is_declared = hints.signal is not None or (hints.qrs and len(names) == 1)
    if not is_declared and not any(map(leads.is_lead, names)):
        listed = ", ".join(f"{index} ({label})" for index, label in enumerate(names))
        raise InputError(
            f"{name} has no ECG sensor; if a signal is one, name it with --signal: {listed}"
        )
    word = (hints.signal or "").casefold()
    places = (str(index) for index, label in enumerate(names) if word in label.casefold().split())
    found = leads.choose(names, [None] * len(names), next(places, hints.signal), name)
    return [list(channels)[index] for index in found]


def _channels(devices: list[dict[str, Any]]) -> dict[int, str]:
    """Names such as ``ECG A2`` by column. A device's sensors are the last of its columns."""
    channels, end = {}, 0
    for device in devices:
        columns, sensors = device["column"], device["sensor"]
        if not isinstance(columns, list) or not 0 < len(sensors) <= len(columns):
            raise ValueError
        end += len(columns)
        for back, sensor in zip(range(-len(sensors), 0), sensors, strict=True):
            channels[end + back] = f"{sensor} {columns[back]}"[:40]
    return channels


def _start(device: dict[str, Any]) -> Clock | None:
    for form in ("%Y-%m-%d %H:%M:%S.%f", "%Y-%m-%d %H:%M:%S"):
        with suppress(ValueError):
            return Clock(
                datetime.strptime(f"{device.get('date')} {device.get('time')}", form), True
            )
    return None
