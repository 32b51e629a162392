"""The ECG leads of a record: finding its segments and signal files, and what each holds."""

import os
import posixpath
from dataclasses import dataclass, field

from afwfdb.core import limits
from afwfdb.core.errors import InputError
from afwfdb.core.notes import note
from afwfdb.core.signal import Signal
from afwfdb.formats import leads
from afwfdb.formats.files import read_bytes
from afwfdb.formats.wfdb import header
from afwfdb.formats.wfdb.signals import Channel, Part, TruncatedError, joined
from afwfdb.inputs import path
from afwfdb.inputs.record import Record
from afwfdb.inputs.truncation import cut_short

_EMPTY_FRAMES = 1 << 30  # a month at 400 Hz; a few bytes of header can claim any number


class _MissingError(InputError):
    """A file that a header names is not there."""


@dataclass(frozen=True)
class _Segment:
    """A header with signals, found at `place`, for so many `frames` from the frame `start`."""

    name: str  # of the header, as on the path
    place: str
    header: header.Header
    start: int
    frames: int | None
    files: dict[str, path.Found] = field(default_factory=dict)  # the signal files found so far


def open_leads(record: Record, wanted: str | None) -> list[Signal]:
    """The ECG leads of a record. Their remote files are fetched into the cache first."""
    if record.edf_file is not None:
        return record.edf_file.leads(wanted, record.name)
    name = f"{record.name}.hea"
    if (found := path.locate(name)) is None:
        raise InputError(path.not_found(name))
    whole = _checked(_Segment(name, found[0], record.header, 0, record.header.length))
    segments = _segments(whole) if whole.header.segment_lines else [whole]
    frames = _frames(whole, segments)
    lines = segments[0].header.signal_lines
    names, units = [line.name for line in lines], [line.unit for line in lines]
    chosen, fs = leads.choose(names, units, wanted, record.name), record.frequency()
    opened, missing = [], []
    for index in chosen:
        try:
            opened.append(_lead(segments, index, fs, frames))
        except _MissingError as error:
            missing.append(error)
    if not opened:
        raise missing[0]
    if missing:
        note(f"{missing[0]}; reading the other leads")
    return opened


def _checked(segment: _Segment) -> _Segment:
    if not segment.header.is_whole:
        with path.dropping(segment.place):
            raise InputError(f"{segment.place} lists fewer signals or segments than it announces")
    return segment


def _named_by(owner: _Segment, file: str) -> tuple[str, path.Found]:
    """A file that a header names, and where it is: beside the header, or else on the path.

    A header from a stranger must not put the user's other files into a report.
    """
    file = posixpath.normpath(file.replace("\\", "/"))
    if posixpath.isabs(file) or file.split("/")[0] == ".." or ":" in file or "\0" in file:
        raise InputError(f"{owner.place} names {file}, which is not in or under its own folder")
    name = posixpath.join(posixpath.dirname(owner.name), file)
    if path.is_url(owner.place):
        from urllib.parse import quote

        beside = f"{posixpath.dirname(owner.place)}/{quote(file)}"
        found = path.locate(beside)
    else:
        beside = os.path.join(os.path.dirname(os.path.abspath(path.from_here(owner.place))), file)
        found = path.locate(beside) or path.locate(name)
    if found is None:
        raise _MissingError(path.not_found(beside))
    return name, found


def _segments(whole: _Segment) -> list[_Segment]:
    """Those with signals. A first one of no frames is the layout: it names the record's signals."""
    headers = {name: _segment_header(whole, name) for name in whole.header.segments}
    segments, start = [], 0
    for number, (name, frames) in enumerate(whole.header.segment_lines):
        if name in headers and headers[name][2].signal_lines and (frames or not number):
            segments.append(_checked(_Segment(*headers[name], start, frames)))
        start += frames
    if not any(segment.frames and segment.header.signal_files for segment in segments):
        raise InputError(f"{whole.place} has no samples: all its segments are empty")
    return segments


def _segment_header(whole: _Segment, segment: str) -> tuple[str, str, header.Header]:
    name, (place, local) = _named_by(whole, f"{segment}.hea")
    with path.dropping(place):
        stated = header.parse(read_bytes(local, limits.DOCUMENT_BYTES), place)
    if stated.segment_lines:
        raise InputError(f"{whole.place} names {segment}, which has segments of its own")
    if stated.fs and whole.header.fs and abs(stated.fs / whole.header.fs - 1) > 1e-3:
        raise InputError(f"{whole.place} says {whole.header.fs:g} Hz but {place} {stated.fs:g}")
    return name, place, stated


def _frames(whole: _Segment, segments: list[_Segment]) -> int:
    """The length of a record, or 0 if only its signal files tell."""
    frames = sum(line.length for line in whole.header.segment_lines) or whole.frames or 0
    empty = frames - sum(part.frames or 0 for part in segments if part.header.signal_files)
    if empty > _EMPTY_FRAMES and segments[0].header.signal_lines:
        raise InputError(
            f"{whole.place} claims {empty} samples that no file holds, over the limit "
            f"of {_EMPTY_FRAMES}; read its segments as records"
        )
    if whole.frames and whole.frames != frames:
        note(f"{whole.place} states {whole.frames} samples; reading the {frames} of its segments")
    return frames


def _number_in(segment: _Segment, first: _Segment, index: int) -> int | None:
    """Where a segment has signal `index` of the first: under its name, if that is a layout."""
    lines = segment.header.signal_lines
    if first.frames != 0:
        return index if index < len(lines) else None
    names = [line.name for line in first.header.signal_lines]
    namesakes = [number for number, line in enumerate(lines) if line.name == names[index]]
    return next(iter(namesakes[names[:index].count(names[index]) :]), None)


def _channel(segment: _Segment, number: int) -> tuple[str, Channel]:
    """The place of a signal's file, and the signal."""
    file = segment.header.signal_lines[number].file
    if file not in segment.files:
        segment.files[file] = _named_by(segment, file)[1]
    place, local = segment.files[file]
    with path.dropping(place, segment.place):
        try:
            return place, Channel(local, segment.header, number, segment.frames, segment.place)
        except TruncatedError:
            if path.is_url(place):
                raise cut_short(place) from None
            raise


def _lead(segments: list[_Segment], index: int, fs: float, frames: int) -> Signal:
    line = segments[0].header.signal_lines[index]
    name, parts, files = line.name or str(index), [], []
    for segment in segments:
        number, lines = _number_in(segment, segments[0], index), segment.header.signal_lines
        if number is None or segment.frames == 0 or not lines[number].is_stored:
            continue
        if lines[number].per_frame != line.per_frame:
            raise InputError(f"{segment.place} has signal {name} at another rate than its record")
        place, channel = _channel(segment, number)
        parts.append(Part(segment.start * line.per_frame, channel))
        files.append(place)
    if not parts:
        raise _MissingError(f"{segments[0].place}: no file holds signal {name}")
    length = frames * line.per_frame or parts[0].channel.length
    read = joined(parts, length)
    if remote := list(filter(path.is_url, files)):
        read = path.dropping(*remote)(read)
    unit = "mV" if leads.millivolts(line.unit) else None
    return Signal(name, fs * line.per_frame, length, read, unit)
