"""The text export of ADInstruments' LabChart: lines like ``Interval=``, then the columns.

Columns of dates and times may stand before the channels, and a comment after them. Each time
that the recording was started anew, another block follows, with a header of its own.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, groupby, islice, pairwise, takewhile
from operator import itemgetter

from afwfdb.core.errors import InputError
from afwfdb.formats.content import Content
from afwfdb.formats.devices import channels
from afwfdb.formats.hints import Hints
from afwfdb.formats.peekable import Opened
from afwfdb.formats.tables import cells
from afwfdb.formats.tables.layout import clock_at
from afwfdb.formats.tables.waveform import Channel, Waveform
from afwfdb.formats.text import Block, skipping
from afwfdb.formats.wfdb.times import Clock

_OPENING, _LONGEST_HEADER = 16, 40  # lines
_FIRST_FIELD = re.compile(r'^"?Interval=', re.MULTILINE)
_FIELD = re.compile(r'"?([A-Za-z]+)="?')
_SECONDS = {"s": 1.0, "ms": 1e-3, "µs": 1e-6, "us": 1e-6}
_EXCEL_1970 = 25569  # days

Fields = dict[str, list[str]]


def matches(opened: Opened) -> bool:
    """Whether it gives the interval and the channels' titles in LabChart's words."""
    keys = {match[1] for match in map(_FIELD.match, islice(opened.lines(), _OPENING)) if match}
    return {"Interval", "ChannelTitle"} <= keys


def read(opened: Opened, hints: Hints) -> Iterator[Content]:
    """A recording for each block."""
    if channels.is_overruled(hints):
        yield channels.as_any_table(opened, hints)
        return
    found = []
    for number, parts in groupby(_numbered(opened.blocks()), itemgetter(0)):
        name = opened.name if number == 1 else f"{opened.name}, block {number}"
        found.append(_recording((text for _, text in parts), opened, name, hints))
    for number, content in enumerate(found, 1):
        yield content.as_part(number) if len(found) > 1 else content


def _numbered(text: Iterable[Block]) -> Iterator[tuple[int, Block]]:
    """The text in parts, each with the number of its block. Any title above the first is left."""
    number = 0
    for part in text:
        starts = [match.start() for match in _FIRST_FIELD.finditer(part.text)]
        line = part.line
        for index, (start, end) in enumerate(pairwise([0, *starts, len(part.text)])):
            number += index > 0
            if number and start < end:
                yield number, Block(line, part.text[start:end])
            line += part.text.count("\n", start, end)


def _recording(text: Iterator[Block], opened: Opened, name: str, hints: Hints) -> Content:
    seen, lines = [], list[str]()
    while len(lines) < _LONGEST_HEADER and (part := next(text, None)):
        seen.append(part)
        lines += part.text.split("\n", _LONGEST_HEADER)[:-1]
    header = list(takewhile(lambda line: _FIELD.match(line) or not line.strip(" \t,;"), lines))
    dialect = channels.dialect_of(lines[0])
    rows = dialect.rows("\n".join(lines[: len(header) + 1]) + "\n")
    fields = {row[0].rstrip("= "): row[1:] for row in rows[: len(header)]}
    first = [cell for cell in takewhile(lambda cell: "#" not in cell, rows[-1]) if cell.strip()]
    if len(header) == len(lines):
        raise InputError(f"{name} is a LabChart export with no samples")
    if len(first) == 1:  # spaces may stand for the tabs
        dialect, first = cells.Dialect(cells.BLANKS), first[0].split()
    waveform = Waveform(dialect, _channels(fields, len(first), name), _rate(fields))
    leads = channels.ecg_leads(waveform, skipping(chain(seen, text), len(header)), name, hints)
    elapsed = cells.number(first[0]) if waveform.leads[0].column == 1 else 0
    return Content(opened.about(_start(fields, elapsed)), leads=leads)


def _channels(fields: Fields, width: int, name: str) -> list[Channel]:
    """They are the last of the columns. A converted unit overrules that of the input's range."""
    titles = [title.strip()[:40] for title in fields.get("ChannelTitle", []) if title.strip()]
    if not 0 < len(titles) <= width:
        raise InputError(f"{name} is a LabChart export whose titles do not fit its columns")
    units = {n: channels.quantity(text)[1] for n, text in enumerate(fields.get("Range", []))}
    converted = enumerate(map(cells.with_micro, fields.get("UnitName", [])))
    units |= {n: unit for n, unit in converted if unit.strip(" *")}
    return [Channel(width - len(titles) + n, title, units.get(n)) for n, title in enumerate(titles)]


def _rate(fields: Fields) -> float | None:
    size, unit = channels.quantity(" ".join(fields.get("Interval", [])))
    return channels.rate_of(size * _SECONDS.get(unit, 0))


def _start(fields: Fields, elapsed: float) -> Clock | None:
    """The clock of the first row, which may lie within its block. Excel's days are unambiguous."""
    days = cells.number("".join(fields.get("ExcelDateTime", [])[:1]))
    if elapsed and "StartOfBlock" not in fields.get("TimeFormat", []):
        return None
    return clock_at((days - _EXCEL_1970) * cells.DAY + elapsed, True)
