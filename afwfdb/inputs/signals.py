"""Finding the signal files of a record on the WFDB path."""

import os
import posixpath
from collections.abc import Iterator
from dataclasses import replace

from afwfdb.core import limits
from afwfdb.core.errors import InputError
from afwfdb.core.signal import Signal
from afwfdb.formats.files import read_bytes
from afwfdb.formats.wfdb import header, signals
from afwfdb.inputs import path
from afwfdb.inputs.record import Record
from afwfdb.inputs.truncation import cut_short

_EMPTY_FRAMES = 1 << 30  # a month at 400 Hz; a few bytes of header can claim any number


def _locate(name: str) -> path.Found:
    found = path.locate(name)
    if found is None:
        raise InputError(path.not_found(name))
    return found


def open_leads(record: Record, wanted: str | None) -> list[Signal]:
    """The ECG leads of a record. Remote files are fetched into the cache first."""
    stated = record.header
    if record.edf_file is not None:
        return record.edf_file.leads(wanted, record.name)
    place, local = _locate(f"{record.name}.hea")
    headers = {place: stated} | dict(_segments(place, stated))
    places = [*headers, *(file for part in headers.items() for file in _signal_files(*part))]
    _refuse_emptiness(place, stated, list(headers.values()))
    base = os.path.abspath(local).removesuffix(".hea")
    fs = record.frequency()
    with path.dropping(*places):
        leads = signals.open_leads(base, record.name, fs, stated.length, wanted)
    if not path.is_url(place):
        return leads
    return [replace(lead, read=path.dropping(*places)(lead.read)) for lead in leads]


def _beside(place: str, name: str) -> path.Found:
    """A file that a header names, which must lie beside it."""
    if "/" in name:
        raise InputError(f"{place} names {name}, which is no signal file beside it")
    whole = place if path.is_url(place) else os.path.abspath(path.from_here(place))
    return _locate(f"{posixpath.dirname(whole)}/{name}")


def _segments(place: str, stated: header.Header) -> Iterator[tuple[str, header.Header]]:
    for name in stated.segments:
        inner, local = _beside(place, f"{name}.hea")
        with path.dropping(inner):
            segment = header.parse(read_bytes(local, limits.DOCUMENT_BYTES), inner)
        if segment.segments:
            raise InputError(f"{place} names the segment {name}, which has segments of its own")
        yield inner, segment


def _signal_files(place: str, stated: header.Header) -> Iterator[str]:
    for name in stated.signal_files:
        file, local = _beside(place, name)
        if path.is_url(file) and os.path.getsize(local) < stated.least_bytes.get(name, 0):
            with path.dropping(file):
                raise cut_short(file)
        yield file


def _refuse_emptiness(place: str, stated: header.Header, headers: list[header.Header]) -> None:
    filled = [part.length or 0 for part in headers if part.signal_files]
    claimed = max(stated.length or 0, stated.segment_frames)
    if stated.segments and not filled:
        raise InputError(f"{place} has no samples: all its segments are empty")
    if (stated.segments or not filled) and claimed - sum(filled) > _EMPTY_FRAMES:
        raise InputError(
            f"{place} claims {claimed - sum(filled)} samples that no file holds, over the limit "
            f"of {_EMPTY_FRAMES}; read its segments as records"
        )
